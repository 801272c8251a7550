//! What comes before the numbers: titles and a header, but never a row that was meant as data.

use super::rows::Rows;
use crate::error::{Result, excerpt};
use crate::number::resembles_number;
use crate::{Error, Pick};

/// More lines of words than this, and no numbers, is some other kind of file.
const MAX_LINES_WITHOUT_DATA: usize = 3;

#[derive(Default)]
pub(super) struct Preamble {
    /// One for each column, or none.
    pub(super) names: Vec<String>,
    pub(super) warnings: Vec<String>,
    /// Whether the rows now stand on the first row of numbers.
    pub(super) has_data: bool,
}

fn is_words(rows: &Rows<'_>) -> bool {
    !rows.cells.iter().any(|cell| resembles_number(cell))
}

/// Words and numbers, which could be a title or a row of data with a fault.
fn starts_with_word(rows: &Rows<'_>) -> bool {
    rows.cells
        .iter()
        .find(|cell| !cell.is_empty())
        .is_some_and(|cell| cell.starts_with(char::is_alphabetic) && !resembles_number(cell))
}

/// Such as `about 5` alone, or `l00,O5`.
fn may_be_data(header: &Rows<'_>) -> bool {
    let has_digit = |cell: &&str| cell.contains(|c: char| c.is_ascii_digit());
    let is_mistyped = |cell: &&str| {
        has_digit(cell)
            && cell.starts_with(['l', 'I', 'O', 'o'])
            && cell.chars().filter(|c| c.is_alphabetic()).count() == 1
    };
    header.width() == 1 && header.cells.iter().any(has_digit)
        || header.cells.iter().any(is_mistyped)
}

pub(super) fn read(rows: &mut Rows<'_>, picks: &[Pick], delimiter: char) -> Result<Preamble> {
    let (mut preamble, mut above) = (Preamble::default(), Vec::new());
    while rows.advance()? {
        if is_words(rows) {
            above.push(rows.clone());
            continue;
        }
        let mut next = rows.clone();
        let is_title = starts_with_word(rows)
            && next.advance()?
            && (is_words(&next)
                || next.width() != rows.width() && !starts_with_word(&next) && picks.is_empty());
        if !is_title {
            preamble.has_data = true;
            break;
        }
        if !is_words(&next) {
            preamble.warnings.push(format!(
                "line {}: skipped {} as a title",
                rows.line,
                excerpt(&rows.cells.join(" "))
            ));
        }
    }
    if !preamble.has_data {
        if above.len() > MAX_LINES_WITHOUT_DATA {
            return Err(Error::invalid("there are no rows of numbers").on_line(above[0].line));
        }
        preamble.warnings.extend(
            above
                .first()
                .map(|first| format!("line {}: a header, and then no rows of numbers", first.line)),
        );
        return Ok(preamble);
    }
    // numpy writes its header as a comment.
    let mut commented = Rows::new(rows.comment, rows.line, delimiter);
    let commented = (commented.advance() == Ok(true) && is_words(&commented)).then_some(commented);
    let fits = |header: &&Rows<'_>| (rows.width()..=rows.cells.len()).contains(&header.width());
    let names_picks = |header: &&Rows<'_>| {
        picks
            .iter()
            .any(|pick| matches!(pick, Pick::Name(name) if header.cells.contains(&name.as_str())))
    };
    let mut headers = above.iter().rev().chain(&commented).filter(fits);
    if let Some(header) = headers.clone().find(names_picks).or_else(|| headers.next()) {
        preamble.names =
            header.cells[..header.width()].iter().map(|name| name.replace("\"\"", "\"")).collect();
    }
    let is_unnamed =
        preamble.names.first().is_some_and(String::is_empty) && !rows.cells[0].is_empty();
    let is_shifted = above.last().is_some_and(|header| {
        header.has_quotes
            && rows.has_quotes
            && header.width() > 1
            && header.width() + 1 == rows.width()
    });
    if picks.is_empty() && (is_unnamed || is_shifted) {
        let cause = "the first column has no header, so it may hold row numbers; choose the columns with --columns";
        return Err(Error::invalid(cause).on_line(rows.line));
    }
    if let Some(doubtful) =
        above.last().filter(|header| header.width() == rows.width() && may_be_data(header))
    {
        preamble.warnings.push(format!(
            "line {}: took {} for a header",
            doubtful.line,
            excerpt(&doubtful.cells.join(" "))
        ));
    }
    Ok(preamble)
}
