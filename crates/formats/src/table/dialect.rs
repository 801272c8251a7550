//! Which delimiter and which decimal mark a table uses.

use super::rows::{BLANKS, Rows, comment_of};
use crate::error::{Result, excerpt};
use crate::number::{is_number, parse_plain};
use crate::source::lines;
use crate::{DecimalMark, Error};

/// In order of preference where they explain the rows equally well.
const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', BLANKS];
const SAMPLE_LINES: usize = 200;

/// The delimiter under which most lines are all numbers, and then most cells are numbers.
pub(super) fn delimiter(text: &str, mark: Option<DecimalMark>) -> char {
    let has_numbers =
        |line: &&str| comment_of(line).is_none() && line.contains(|c: char| c.is_ascii_digit());
    let sample: Vec<&str> =
        lines(text).map(|(_, line)| line).filter(has_numbers).take(SAMPLE_LINES).collect();
    let score = |delimiter: char| {
        let (mut whole_lines, mut numbers, mut splits) = (0, 0, false);
        for line in &sample {
            let mut rows = Rows::new(line, 1, delimiter);
            if rows.advance() != Ok(true) {
                continue;
            }
            // Between bare commas, a space is no thousands separator.
            let is_cell = |cell: &&&str| {
                is_either(cell) && (delimiter != ',' || rows.has_quotes || !cell.contains(' '))
            };
            let count = rows.cells.iter().filter(is_cell).count();
            whole_lines +=
                usize::from(count == rows.cells.iter().filter(|cell| !cell.is_empty()).count());
            numbers += count;
            splits |= count > 0
                && if matches!(delimiter, '\t' | BLANKS) {
                    rows.width() > 1
                } else {
                    rows.cells.len() > 1
                };
        }
        splits.then_some((whole_lines, if whole_lines > 0 { 0 } else { numbers }))
    };
    // With decimal commas, a bare comma cannot also be the delimiter.
    let is_allowed = |delimiter: &char| {
        *delimiter != ',' || mark != Some(DecimalMark::Comma) || text.contains('"')
    };
    let scored = DELIMITERS
        .into_iter()
        .rev()
        .filter(is_allowed)
        .filter_map(|delimiter| Some((score(delimiter)?, delimiter)));
    scored
        .max_by_key(|(score, _)| *score)
        .map_or(if is_allowed(&',') { ',' } else { '\t' }, |(_, delimiter)| delimiter)
}

fn is_either(cell: &str) -> bool {
    parse_plain(cell).is_some()
        || is_number(cell, DecimalMark::Point)
        || is_number(cell, DecimalMark::Comma)
}

/// The mark that the first unmistakable cell shows, from the current row on.
pub(super) fn decimal_mark(
    mut rows: Rows<'_>,
    positions: &[usize],
    delimiter: char,
) -> Result<DecimalMark> {
    let mut doubt = None;
    loop {
        for &cell in positions
            .iter()
            .filter_map(|&at| rows.cells.get(at))
            .filter(|cell| cell.contains(['.', ',']))
        {
            match (is_number(cell, DecimalMark::Point), is_number(cell, DecimalMark::Comma)) {
                (true, false) => return Ok(DecimalMark::Point),
                (false, true) => return Ok(DecimalMark::Comma),
                // Semicolons are the habit of places where a point separates thousands.
                (true, true) if cell.contains(',') || delimiter == ';' => {
                    doubt = doubt.or(Some((cell, rows.line)))
                }
                _ => {}
            }
        }
        if !rows.advance()? {
            break;
        }
    }
    doubt.map_or(Ok(DecimalMark::Point), |(cell, line)| {
        let cause = format!("{} could be a decimal or have a thousands separator", excerpt(cell));
        Err(Error::invalid(cause)
            .with_hint("pass --decimal point or --decimal comma")
            .on_line(line))
    })
}

/// Whether two neighbouring cells look like one number that was split at a thousands separator.
#[inline]
pub(super) fn is_split_number([left, right]: [&str; 2]) -> bool {
    let is_group = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    let left = left.strip_prefix('-').unwrap_or(left);
    right.len() == 3
        && right.starts_with('0')
        && is_group(right)
        && (1..=2).contains(&left.len())
        && !left.starts_with('0')
        && is_group(left)
}
