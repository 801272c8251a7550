//! What is to be matched.

use crate::storage::PointSet;

/// Which group the caller, or a saved index, asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ShiftRule {
    Sum,
    Xor,
}

/// A text and a pattern, neither empty, with the same number of columns.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    pub(super) text: &'a PointSet,
    pub(super) pattern: &'a PointSet,
    /// The columns that allow no shift.
    pub(super) fixed: &'a [usize],
}
