//! What comes before the numbers: titles and a header, but never a row that was meant as data.

use super::rows::{BLANKS, Line, Row, Rows, comment_of};
use crate::error::{Error, Result};
use crate::number::{is_any_number, is_digits, resembles_number};
use crate::table::pick::Pick;
use crate::table::settings::Settings;

/// More lines of words than this, and no numbers, is some other kind of file.
const MAX_LINES_WITHOUT_DATA: usize = 3;
/// Of a longer preamble, only the start and the end are searched for the header.
const MAX_KEPT_LINES: usize = 256;

pub(super) struct Preamble<'a> {
    /// Where each line starts that may be the header, in order.
    pub(super) above: Vec<Rows<'a>>,
    /// Just past the last title or header. Comments and empty lines may follow.
    pub(super) body: Rows<'a>,
    /// The first row that is surely data.
    pub(super) first: Row<'a>,
    /// Just past that row.
    pub(super) second: Rows<'a>,
}

pub(super) fn is_words(row: &Row<'_>) -> bool {
    !row.cells.iter().any(|cell| resembles_number(cell))
}

/// Words and numbers, which could be a title or a row of data with a fault.
fn starts_with_word(row: &Row<'_>) -> bool {
    let first = row.cells.iter().find(|cell| !cell.is_empty());
    first.is_some_and(|cell| cell.starts_with(char::is_alphabetic) && !resembles_number(cell))
}

/// Whether the cells are 0, 1, 2 and so on, as pandas heads columns that have no names.
pub(super) fn counts_from_zero(cells: &[&str]) -> bool {
    !cells.is_empty() && cells.iter().enumerate().all(|(at, cell)| *cell == at.to_string())
}

/// Such as `Unnamed: 0`, which is what pandas calls its own row numbers when it reads them back.
pub(super) fn is_unnamed(name: &str) -> bool {
    name.strip_prefix("Unnamed: ").is_some_and(|number| number.split('.').all(is_digits))
}

/// Whether pandas wrote this header of numbers, with no name over its own row numbers.
fn is_numbered_header(row: &Row<'_>, next: &Row<'_>, delimiter: char) -> bool {
    let cells = &row.cells[..row.width()];
    if cells[0].is_empty() || is_unnamed(cells[0]) {
        return !next.cells[0].is_empty() && counts_from_zero(&cells[1..]);
    }
    delimiter == BLANKS
        && row.first_line().starts_with(' ')
        && next.width() == cells.len() + 1
        && counts_from_zero(cells)
}

/// What a line before the first row of data is.
enum Role {
    MaybeHeader,
    Title,
    Data,
}

/// The last line of words, if it is as wide as this row.
fn header_of<'a>(row: &Row<'_>, above: &[Rows<'a>]) -> Option<Row<'a>> {
    let header = above.last()?.peek().ok()??;
    (row.width()..=row.cells.len()).contains(&header.width()).then_some(header)
}

/// Whether there are picks, and each is a position that holds a number in this row.
fn has_picked_numbers(row: &Row<'_>, picks: &[Pick]) -> bool {
    let finds_number = |pick: &Pick| matches!(*pick, Pick::Number(number @ 1..) if is_any_number(row.cell(number - 1)));
    !picks.is_empty() && picks.iter().all(finds_number)
}

fn role(
    row: &Row<'_>,
    above: &[Rows<'_>],
    after: Rows<'_>,
    picks: &[Pick],
    doubts: &mut Vec<Error>,
) -> Role {
    if is_words(row) || Pick::are_named_in(picks, &row.cells) {
        return Role::MaybeHeader;
    }
    // A fault further down is reported when its turn comes.
    let Ok(Some(next)) = after.peek() else { return Role::Data };
    if is_numbered_header(row, &next, after.delimiter) {
        if next.cells[0] != "0" && doubts.len() < MAX_KEPT_LINES {
            doubts.push(row.fault(format!("took {} for a header", row.shown())));
        }
        return Role::MaybeHeader;
    }
    if !starts_with_word(row) {
        return Role::Data;
    }
    let is_alike = next.cells.len() == row.cells.len();
    let is_doubtful = if Pick::are_named_in(picks, &next.cells) {
        false
    } else if header_of(row, above).is_some_and(|header| {
        Pick::are_named_in(picks, &header.cells) || !is_alike && has_picked_numbers(row, picks)
    }) {
        return Role::Data;
    } else if is_words(&next) {
        // With picks, these may be two labelled rows, of which the second lacks its numbers.
        if is_alike && !picks.is_empty() && next.width() < row.width() {
            return Role::Data;
        }
        is_alike && row.cells.iter().any(|cell| is_any_number(cell))
            || has_picked_numbers(row, picks)
    } else if picks.is_empty() && next.width() != row.width() && !starts_with_word(&next) {
        true
    } else {
        return Role::Data;
    };
    if is_doubtful && doubts.len() < MAX_KEPT_LINES {
        doubts.push(row.fault(format!("skipped {} as a title", row.shown())));
    }
    Role::Title
}

/// `None` if there is no row of data.
pub(super) fn read<'a>(
    mut rows: Rows<'a>,
    settings: &Settings,
    doubts: &mut Vec<Error>,
) -> Result<Option<Preamble<'a>>> {
    let mut above = Vec::new();
    let mut body = rows;
    let mut row = Row::default();
    while let Some(line) = rows.next_line(&mut row)? {
        if line == Line::Comment
            && settings.allows_labels()
            && let Some((first, second)) = marked_row(rows, &row)
            && second.line > rows.line
            && header_of(&first, &above).is_some()
        {
            // Its quoted cell runs over further lines, which are no titles.
            return Ok(Some(Preamble { above, body, first, second }));
        }
        if line != Line::Cells {
            continue;
        }
        if row.has_remark && is_remark_a_cell(rows, &row, &above, &settings.picks) {
            rows = rows.back_at(&row);
            rows.has_remarks = false;
            body.has_remarks = false;
            continue;
        }
        match role(&row, &above, rows, &settings.picks, doubts) {
            Role::Data => return Ok(Some(Preamble { above, body, first: row, second: rows })),
            Role::Title => {}
            Role::MaybeHeader => {
                if above.len() == MAX_KEPT_LINES {
                    above.drain(MAX_KEPT_LINES / 2..MAX_KEPT_LINES * 3 / 4);
                }
                above.push(rows.back_at(&row));
            }
        }
        body = rows;
    }
    if settings.allows_labels()
        && let Some((first, second)) = first_marked_row(body)?
    {
        return Ok(Some(Preamble { above, body, first, second }));
    }
    if let Some(top) = above.first() {
        if above.len() > MAX_LINES_WITHOUT_DATA {
            return Err(Error::invalid("there are no rows of numbers").on_line(top.line));
        }
        doubts.push(Error::invalid("a header, and then no rows of numbers").on_line(top.line));
    }
    Ok(None)
}

/// Whether what looks like a remark is a cell, such as the colour `#ff0000`. It is one if the row
/// is then as wide as the header, or then has what the picks ask for.
fn is_remark_a_cell<'a>(rows: Rows<'a>, row: &Row<'a>, above: &[Rows<'a>], picks: &[Pick]) -> bool {
    if picks.is_empty() {
        return false;
    }
    let Ok(Some(whole)) = rows.back_at(row).literal().peek() else { return false };
    if whole.width() == row.width() {
        return false;
    }
    if Pick::are_named_in(picks, &whole.cells) {
        return !Pick::are_named_in(picks, &row.cells);
    }
    if header_of(&whole, above).is_some_and(|header| header.width() == whole.width()) {
        return true;
    }
    picks.iter().any(|pick| {
        matches!(*pick, Pick::Number(number) if number > row.width() && is_any_number(whole.cell(number - 1)))
    })
}

/// Whether a line that starts as a comment does may start with a label, such as `#1` or
/// `% change`. A lone `#` before a blank is how people switch a row off.
pub(super) fn may_be_label(row: &Row<'_>, delimiter: char) -> bool {
    let line = row.first_line().trim_start();
    let is_apart = comment_of(line).is_some_and(|comment| comment.starts_with([' ', '\t']));
    match delimiter {
        BLANKS => !is_apart,
        _ => !line.starts_with("# "),
    }
}

/// The first row of a table in which every row starts with a label such as `#1`.
fn first_marked_row(mut rows: Rows<'_>) -> Result<Option<(Row<'_>, Rows<'_>)>> {
    let mut row = Row::default();
    while let Some(line) = rows.next_line(&mut row)? {
        if line == Line::Comment
            && let Some(found) = marked_row(rows, &row)
        {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// A comment read as a row, and the place after it, if it may be a label and has a number.
fn marked_row<'a>(rows: Rows<'a>, comment: &Row<'a>) -> Option<(Row<'a>, Rows<'a>)> {
    let mut literal = rows.back_at(comment).literal();
    let mut row = Row::default();
    let is_row = may_be_label(comment, rows.delimiter)
        && literal.next_line(&mut row).is_ok()
        && row.cells.iter().any(|cell| is_any_number(cell));
    literal.has_comments = true;
    is_row.then_some((row, literal))
}
