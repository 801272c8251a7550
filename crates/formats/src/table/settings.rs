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
}

impl Settings {
    /// Checks the number of columns that are to be read.
    pub(super) fn check_width(&self, width: usize) -> Result<()> {
        if width <= MAX_DIMS + usize::from(self.has_values) {
            return Ok(());
        }
        let cause = format!("{width} columns pass the limit of {MAX_DIMS}");
        Err(Error::limit(cause).suggesting("pick fewer with {}", ["columns"]))
    }
}
