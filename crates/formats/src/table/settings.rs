//! What the caller has said about a table.

use lacunary_sparse::MAX_DIMS;

use super::pick::Pick;
use crate::error::{Error, Result};
use crate::number::DecimalMark;

#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub(super) picks: Vec<Pick>,
    pub(super) delimiter: Option<char>,
    pub(super) mark: Option<DecimalMark>,
    pub(super) skip_rows: usize,
    pub(super) exact_exponents: bool,
    pub(super) has_values: bool,
    pub(super) is_list: bool,
    /// Whether the last column, which holds values, is read as doubles.
    pub(super) has_doubles: bool,
    /// Whether the job takes fixed columns, which are the way out for a column of labels.
    pub(super) may_fix_columns: bool,
    /// Among the columns that are read, those that may hold words.
    pub(super) word_picks: Vec<Pick>,
    /// The positions of those in which even a number is a word.
    pub(super) word_columns: Vec<usize>,
}

impl Settings {
    /// Whether a row may start with a word, which could look like a comment.
    pub(super) fn allows_labels(&self) -> bool {
        !(self.picks.is_empty() && self.word_picks.is_empty() && self.word_columns.is_empty())
    }

    /// The positions that may hold words, among `width` columns that are read and have these names.
    /// A name that they lack may be in a later file's header, and could then mean any of them.
    pub(super) fn word_candidates(&self, names: &[impl AsRef<str>], width: usize) -> Vec<usize> {
        let mut candidates = Vec::new();
        for pick in &self.word_picks {
            match (pick.position(names, width), pick) {
                (Ok(at), _) => candidates.push(at),
                (Err(_), Pick::Name(_)) => return (0..width).collect(),
                (Err(_), _) => {}
            }
        }
        candidates
    }

    /// Checks the number of columns that are to be read.
    pub(super) fn check_width(&self, width: usize) -> Result<()> {
        if width <= MAX_DIMS + usize::from(self.has_values) {
            return Ok(());
        }
        let cause = format!("{width} columns pass the limit of {MAX_DIMS}");
        Err(Error::limit(cause).suggesting("pick fewer with {}", ["columns"]))
    }
}
