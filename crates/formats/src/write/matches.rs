//! The rows of a match.

use std::io::{self, Write};

use lacunary_sparse::{Int, Matches};

use super::rows::{Style, format_rows, styles};
use super::runs::write_in_runs;

/// What the rows of a match hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatchRows {
    /// One row for each match: its shift.
    Shifts,
    /// The same, and then how many points of the pattern land on the text.
    Counts,
    /// One row for each pattern point of each match: the shift, where the point lands, and 1 if the
    /// text has it, else 0.
    Points,
}

impl MatchRows {
    /// How many such rows these matches have.
    pub fn count(self, matches: &Matches<'_>) -> usize {
        if self == Self::Points { matches.point_rows() } else { matches.len() }
    }
}

/// Each column has a denominator and a list of words, which is empty if it holds numbers. No shift
/// or point is longer than `point_words` 64-bit words.
pub(crate) fn write_matches(
    out: &mut dyn Write,
    matches: &Matches<'_>,
    kind: MatchRows,
    denominators: &[Int],
    words: &[Vec<String>],
    point_words: usize,
) -> io::Result<()> {
    let mut cells: Vec<Style<'_>> = styles(denominators, denominators.len())?;
    let mut row_words = point_words + 1;
    if kind == MatchRows::Points {
        row_words += point_words;
        for (column, words) in words.iter().enumerate() {
            cells.push(if words.is_empty() { cells[column].clone() } else { Style::Words(words) });
        }
    }
    if kind != MatchRows::Shifts {
        cells.extend(styles(&[], 1)?);
    }
    row_words += cells.iter().map(Style::extra_words).sum::<usize>();
    write_in_runs(out, kind.count(matches), row_words, |rows, text| {
        let columns = match kind {
            MatchRows::Points => matches.point_columns(rows),
            _ => matches.columns(rows),
        };
        format_rows(&columns[..cells.len()], &cells, text);
    })
}
