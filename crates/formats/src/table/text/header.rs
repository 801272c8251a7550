//! Which line names the columns, and whether the first column is only the rows' numbers.

use std::borrow::Cow;

use super::preamble::{Preamble, counts_from_zero, is_unnamed, is_words};
use super::rows::{BLANKS, Line, Row, comment_of};
use crate::error::{Error, Result};
use crate::number::parse_plain;
use crate::table::pick::Pick;
use crate::table::settings::Settings;

/// What pandas and R call the row numbers once they have become a column.
const ROW_NUMBER_NAMES: [&str; 3] = ["index", "level_0", "X"];

/// One name for each column, or none.
pub(super) type Names<'a> = Vec<Cow<'a, str>>;

pub(super) fn names<'a>(
    preamble: &Preamble<'a>,
    settings: &Settings,
    doubts: &mut Vec<Error>,
) -> Result<Names<'a>> {
    let first = &preamble.first;
    let header = find(preamble, &settings.picks)?;
    let is_short = header.as_ref().is_some_and(|header| header.width() < first.width());
    let mut names = Vec::new();
    if let Some(header) = &header {
        names.extend(is_short.then_some(Cow::Borrowed("")));
        names.extend(header.cells[..header.width()].iter().map(|name| unescaped(name)));
    }
    if settings.picks.is_empty() {
        check_row_numbers(preamble, &names, doubts)?;
    }
    check_skipped_lines(preamble, header.as_ref(), settings, doubts)?;
    if preamble.above.is_empty() && may_be_numbered_header(preamble) {
        let cause = format!("took {} for data, but pandas writes such a header", first.shown());
        doubts.push(first.fault(cause).suggesting("if it is one, pass {} 1", ["skip_rows"]));
    }
    Ok(names)
}

pub(super) fn unescaped(name: &str) -> Cow<'_, str> {
    if name.contains("\"\"") { name.replace("\"\"", "\"").into() } else { name.into() }
}

fn fits(header: &Row<'_>, first: &Row<'_>) -> bool {
    (first.width()..=first.cells.len()).contains(&header.width())
}

/// The nearest line that has the picked names and can be the header, or else the nearest that can.
fn find<'a>(preamble: &Preamble<'a>, picks: &[Pick]) -> Result<Option<Row<'a>>> {
    let first = &preamble.first;
    let mut nearest = None;
    for place in preamble.above.iter().rev() {
        let Some(row) = place.peek()? else { continue };
        let is_short = row.width() + 1 == first.width();
        if Pick::are_named_in(picks, &row.cells) && (is_short || fits(&row, first)) {
            return Ok(Some(row));
        }
        let is_last = preamble.above.last().is_some_and(|last| last.line == row.line);
        if fits(&row, first) || is_last && is_short && omits_row_names(&row, preamble) {
            nearest = nearest.or(Some(*place));
        }
    }
    let commented = commented_header(preamble)?.filter(|row| fits(row, first));
    match (commented, nearest) {
        (Some(row), Some(_)) if Pick::are_named_in(picks, &row.cells) => Ok(Some(row)),
        (_, Some(place)) => place.peek(),
        (commented, None) => Ok(commented),
    }
}

/// NumPy writes its header as a comment: the last one before the rows.
fn commented_header<'a>(preamble: &Preamble<'a>) -> Result<Option<Row<'a>>> {
    let mut rows = preamble.body;
    let mut row = Row::default();
    let mut header = None;
    while rows.line < preamble.first.line
        && let Some(line) = rows.next_line(&mut row)?
    {
        let Some(comment) = comment_of(row.first_line()).filter(|_| line == Line::Comment) else {
            continue;
        };
        let mut inside = rows.back_at(&row);
        inside.rest = comment;
        match inside.peek() {
            Ok(Some(words)) if is_words(&words) => header = Some(words),
            // This may be a row with a label such as `#1`, below the header.
            _ if !comment.starts_with(' ') => {}
            _ => header = None,
        }
    }
    Ok(header)
}

/// For a header that is one cell short: whether R or pandas surely left out the rows' names.
fn omits_row_names(header: &Row<'_>, preamble: &Preamble<'_>) -> bool {
    let first = &preamble.first;
    let is_first_name =
        first.has_quoted_name() && parse_plain(first.cells[0]).is_none_or(|n| n == 1);
    let is_quoted = header.quoted_cells > 0
        && if header.width() > 1 { first.quoted_cells > 0 } else { is_first_name };
    let is_aligned = preamble.body.delimiter == BLANKS
        && header.first_line().starts_with(' ')
        && !header.first_line().ends_with(' ')
        && header.first_line().chars().count() == first.first_line().chars().count();
    is_quoted || is_aligned
}

/// Whether the first column counts the rows, from 0 or from 1.
fn counts_rows(preamble: &Preamble<'_>) -> bool {
    let Some(start @ 0..=1) = parse_plain(preamble.first.cells[0]) else { return false };
    let rest = preamble.second.sample(0);
    !rest.is_empty() && rest.iter().zip(start + 1..).all(|(cell, n)| parse_plain(cell) == Some(n))
}

fn check_row_numbers(
    preamble: &Preamble<'_>,
    names: &Names<'_>,
    doubts: &mut Vec<Error>,
) -> Result<()> {
    let first = &preamble.first;
    let is_nameless =
        names.first().is_some_and(|name| name.is_empty()) && !first.cells[0].is_empty();
    if is_nameless {
        return Err(row_numbers(first, "the first column has no header").in_released_wording());
    }
    if let Some(at) = names.iter().position(|name| is_unnamed(name)) {
        return Err(row_numbers(first, &format!("column {} is headed `{}`", at + 1, names[at])));
    }
    let last_above = preamble.above.last().map(|place| place.peek()).transpose()?.flatten();
    let evidence = match (names.first(), last_above) {
        (Some(name), _) if names.len() > 2 && ROW_NUMBER_NAMES.contains(&&**name) => {
            counts_rows(preamble).then_some("the first column counts the rows")
        }
        (None, Some(header)) if header.width() + 1 == first.width() => {
            let is_spaced = matches!(preamble.body.delimiter, BLANKS | '\t');
            (header.width() > 1 || first.has_quoted_name() || is_spaced && counts_rows(preamble))
                .then_some("the line above has no name for the first column")
        }
        (None, _) if first.width() > 1 && first.has_quoted_name() && counts_rows(preamble) => {
            Some("the first column counts the rows in quotes")
        }
        _ => None,
    };
    doubts.extend(evidence.map(|evidence| row_numbers(first, evidence)));
    Ok(())
}

fn row_numbers(first: &Row<'_>, evidence: &str) -> Error {
    let error = first.fault(format!("{evidence}, so it may hold row numbers"));
    error.suggesting("choose the columns with {}", ["columns"])
}

/// Whether the first row is 0, 1, 2 and so on, above numbers that a program printed as floats.
/// Nothing tells such a header from data if the table holds integers in a few columns.
fn may_be_numbered_header(preamble: &Preamble<'_>) -> bool {
    /// People seldom type a number as long as this, or a row of data that counts as far as this.
    const PRINTED_FLOAT_CHARS: usize = 14;
    const TELLING_WIDTH: usize = 4;
    let cells = &preamble.first.cells;
    if !counts_from_zero(cells) {
        return false;
    }
    (0..cells.len().min(TELLING_WIDTH)).any(|column| {
        let below = preamble.second.sample(column);
        let is_printed = below.iter().all(|cell| cell.contains('.'))
            && below.iter().any(|cell| cell.ends_with(".0") || cell.len() >= PRINTED_FLOAT_CHARS);
        is_printed || cells.len() >= TELLING_WIDTH && below.len() > 1
    })
}

/// Such as `about 5` alone, `l00,O5`, or a list's first value if that is missing.
fn may_be_data(header: &Row<'_>, is_list: bool) -> bool {
    const MISSING: [&str; 6] = ["missing", "masked", "nat", "nil", "true", "false"];
    let mut with_digits =
        header.cells.iter().filter(|cell| cell.contains(|c: char| c.is_ascii_digit()));
    if header.width() == 1 && with_digits.clone().next().is_some() {
        return is_words(header);
    }
    let is_mistyped = with_digits.any(|cell| {
        cell.starts_with(['l', 'I', 'O', 'o'])
            && cell.chars().filter(|c| c.is_alphabetic()).count() == 1
    });
    let last = header.cell(header.width() - 1);
    let is_missing = !last.contains(char::is_alphanumeric)
        || MISSING.iter().any(|word| word.eq_ignore_ascii_case(last));
    is_mistyped || is_list && is_missing
}

/// Looks among the lines of words for rows of data whose numbers are missing.
fn check_skipped_lines(
    preamble: &Preamble<'_>,
    header: Option<&Row<'_>>,
    settings: &Settings,
    doubts: &mut Vec<Error>,
) -> Result<()> {
    let first = &preamble.first;
    let is_named = header.is_some_and(|header| Pick::are_named_in(&settings.picks, &header.cells));
    let header_line = header.map(|header| header.line);
    let mut is_below_full_line = false;
    for place in &preamble.above {
        let Some(row) = place.peek()? else { continue };
        let is_header = header_line == Some(row.line);
        let is_below_header = header_line.is_some_and(|line| line < row.line);
        // Without picks, a row of data has no label that could make it look like words.
        let may_be_row = row.cells.len() == first.cells.len()
            && (settings.is_list || !settings.picks.is_empty());
        // Where blanks part the cells, a label whose value is missing stands alone.
        let may_be_gap = settings.is_list
            && !settings.picks.is_empty()
            && row.width() < first.width()
            && row.first_line().contains(char::is_alphanumeric);
        let doubt = if is_header {
            let is_doubtful =
                may_be_data(&row, settings.is_list) || may_be_row && is_below_full_line;
            (is_doubtful && !is_named).then(|| format!("took {} for a header", row.shown()))
        } else if header.is_none() && Pick::are_named_in(&settings.picks, &row.cells) {
            Some(format!("{} is not as wide as the rows, so it names no columns", row.shown()))
        } else if may_be_row && (is_below_header || header.is_none() && settings.is_list) {
            if settings.is_list && is_below_header && row.width() < first.width() {
                return Err(row.fault(format!("column {}: the cell is empty", row.width() + 1)));
            }
            Some(format!("skipped {}, which has no numbers", row.shown()))
        } else if may_be_gap && (is_below_header || header.is_none() && row.width() == 1) {
            Some(format!("skipped {}, which may be a row with no value", row.shown()))
        } else {
            None
        };
        if let Some(cause) = doubt {
            doubts.push(row.fault(cause));
        }
        is_below_full_line |= fits(&row, first);
    }
    Ok(())
}
