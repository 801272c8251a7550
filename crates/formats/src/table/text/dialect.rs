//! Which delimiter and which decimal mark a table uses.

use lacunary_sparse::{Hint, Setting};

use super::preamble::may_be_label;
use super::rows::{BLANKS, Line, Row, Rows, comment_of, is_padding};
use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::number::{DecimalMark, is_any_number, is_digits, is_number};
use crate::source::split_line;
use crate::table::pick::Pick;
use crate::table::settings::Settings;

/// In order of preference where they explain the rows equally well.
const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', BLANKS];
const SAMPLE_ROWS: usize = 200;

/// The rows past the skipped lines and Excel's `sep=` line, with their delimiter.
pub(super) fn rows<'a>(mut text: &'a str, settings: &Settings, budget: u64) -> Result<Rows<'a>> {
    let mut line = 1;
    while line <= settings.skip_rows && !text.is_empty() {
        text = split_line(text).1;
        line += 1;
    }
    let (first, rest) = split_line(text.trim_start_matches('\u{feff}'));
    let declared =
        first.trim_matches('"').strip_prefix("sep=").and_then(|rest| rest.chars().next());
    if declared.is_some() {
        text = rest;
        line += 1;
    }
    let mut rows = Rows::new(text, line, ',', budget);
    let delimiter = match settings.delimiter.or(declared) {
        Some(delimiter) => delimiter,
        None => detect(rows, settings)?,
    };
    if delimiter.is_alphanumeric()
        || "\r\n\".-#".contains(delimiter)
        || is_padding(delimiter) && !matches!(delimiter, '\t' | BLANKS)
    {
        return Err(Error::invalid(format!("{delimiter:?} cannot be a delimiter")));
    }
    rows.delimiter = delimiter;
    Ok(rows)
}

/// How well one delimiter explains the first rows.
#[derive(Clone, Copy, Default)]
struct Evidence {
    /// Rows in which every cell is a number.
    whole_rows: usize,
    numbers: usize,
    /// Whether it splits a row that has a number.
    splits: bool,
    /// Whether it splits a row into cells that include every picked name.
    has_names: bool,
}

impl Evidence {
    fn note(&mut self, row: &Row<'_>, delimiter: char, picks: &[Pick]) {
        // Between bare commas, a space is no thousands separator.
        let allows_spaces = delimiter != ',' || row.quoted_cells > 0;
        let filled = row.cells.iter().filter(|cell| !cell.is_empty());
        let numbers = filled
            .clone()
            .filter(|cell| is_any_number(cell) && (allows_spaces || !cell.contains(' ')))
            .count();
        let len = if matches!(delimiter, '\t' | BLANKS) { row.width() } else { row.cells.len() };
        self.whole_rows += usize::from(numbers == filled.count());
        self.numbers += numbers;
        self.splits |= numbers > 0 && len > 1;
        self.has_names |= len > 1 && Pick::are_named_in(picks, &row.cells);
    }

    fn score(&self) -> (bool, usize, usize) {
        (self.has_names, self.whole_rows, if self.whole_rows > 0 { 0 } else { self.numbers })
    }
}

/// The delimiter that reveals the picked names; then the one under which most rows are all numbers;
/// and then the one under which most cells are.
fn detect(rows: Rows<'_>, settings: &Settings) -> Result<char> {
    // With decimal commas, a bare comma cannot also be the delimiter.
    let allows_comma = settings.mark != Some(DecimalMark::Comma) || rows.rest.contains('"');
    let mut found = best(rows, &settings.picks, allows_comma)?;
    // Every row may start with a label that looks like a comment.
    if found.is_none() && settings.allows_labels() {
        found = best(rows.literal(), &settings.picks, allows_comma)?;
    }
    Ok(found.unwrap_or(if allows_comma { ',' } else { '\t' }))
}

fn best(mut rows: Rows<'_>, picks: &[Pick], allows_comma: bool) -> Result<Option<char>> {
    let mut evidence = [Evidence::default(); DELIMITERS.len()];
    let last_header_line = rows.line + SAMPLE_ROWS;
    let mut sampled = 0;
    while sampled < SAMPLE_ROWS && !rows.rest.is_empty() {
        let start = rows.rest;
        let line = split_line(start).0;
        // A line of bare words tells nothing, unless it is the header.
        let is_mute = rows.line > last_header_line
            && !line.contains(|c: char| c.is_ascii_digit() || c == '"');
        if is_mute
            || comment_of(line).is_some_and(|comment| rows.has_comments || comment.starts_with(' '))
        {
            rows.skip_line();
            continue;
        }
        rows = try_each(rows, picks, &mut evidence)?;
        let text = &start[..start.len() - rows.rest.len()];
        sampled += usize::from(text.contains(|c: char| c.is_ascii_digit()));
    }
    let candidates = DELIMITERS.into_iter().zip(evidence).rev();
    let best = candidates
        .filter(|(delimiter, evidence)| evidence.splits && (allows_comma || *delimiter != ','))
        .max_by_key(|(_, evidence)| evidence.score());
    Ok(best.map(|(delimiter, _)| delimiter))
}

/// Splits one row under each delimiter, and returns the place after it. A quoted cell may run over
/// several lines, so the likeliest delimiter says where the row ends, and those that disagree learn
/// nothing from it.
fn try_each<'a>(mut rows: Rows<'a>, picks: &[Pick], evidence: &mut [Evidence]) -> Result<Rows<'a>> {
    let mut row = Row::default();
    let mut trials = Vec::new();
    for (at, delimiter) in DELIMITERS.into_iter().enumerate() {
        let mut after = rows;
        after.delimiter = delimiter;
        match after.next_line(&mut row) {
            Ok(Some(Line::Cells)) => {
                let mut noted = evidence[at];
                noted.note(&row, delimiter, picks);
                trials.push((at, noted, after));
            }
            Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
            _ => {}
        }
    }
    let likeliest = trials
        .iter()
        .max_by_key(|(_, noted, after)| (noted.has_names, noted.splits, noted.score(), after.line));
    match likeliest {
        Some(&(_, _, after)) => rows = after,
        None => rows.skip_line(),
    }
    for (at, noted, _) in trials.into_iter().filter(|(_, _, after)| after.line == rows.line) {
        evidence[at] = noted;
    }
    Ok(rows)
}

/// The mark that the first unmistakable cell shows, from these rows on.
pub(super) fn decimal_mark(
    mut rows: Rows<'_>,
    positions: &[usize],
    may_have_labels: bool,
) -> Result<DecimalMark> {
    let mut row = Row::default();
    let mut doubt = None;
    while let Some(line) = rows.next_line(&mut row)? {
        let is_labelled =
            line == Line::Comment && may_have_labels && may_be_label(&row, rows.delimiter);
        if is_labelled && rows.back_at(&row).literal().next_line(&mut row).is_err() {
            continue;
        }
        for cell in
            positions.iter().map(|&at| row.cell(at)).filter(|cell| cell.contains(['.', ',']))
        {
            match (is_number(cell, DecimalMark::Point), is_number(cell, DecimalMark::Comma)) {
                (true, false) => return Ok(DecimalMark::Point),
                (false, true) => return Ok(DecimalMark::Comma),
                // Semicolons are the habit of places where a point separates thousands.
                (true, true) if cell.contains(',') || rows.delimiter == ';' => {
                    doubt = doubt.or(Some((cell, row.line)))
                }
                _ => {}
            }
        }
    }
    let Some((cell, line)) = doubt else { return Ok(DecimalMark::Point) };
    let cause = format!("{} could be a decimal or have a thousands separator", excerpt(cell));
    let marks = ["point", "comma"].map(|mark| Setting::named("decimal").set_to(mark));
    let error = Error::invalid(cause).with_hint(Hint::new("pass {} or {}", marks));
    Err(error.in_released_wording().on_line(line))
}

/// Whether two neighbouring cells look like one number that was split at a thousands separator.
#[inline]
pub(super) fn is_split_number([left, right]: [&str; 2]) -> bool {
    let left = left.strip_prefix('-').unwrap_or(left);
    right.len() == 3
        && right.starts_with('0')
        && is_digits(right)
        && (1..=2).contains(&left.len())
        && !left.starts_with('0')
        && is_digits(left)
}
