//! What is to be matched.

use lacunary_transform::Int;
use num_bigint::BigInt;

use crate::storage::PointSet;

/// Which group the caller, or a saved index, asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ShiftRule {
    Sum,
    Xor,
}

impl ShiftRule {
    /// One coordinate after a shift.
    pub(super) fn apply(self, coordinate: &Int, shift: &Int) -> Int {
        match (self, u128::try_from(coordinate), u128::try_from(shift)) {
            (Self::Sum, ..) => coordinate + shift,
            (Self::Xor, Ok(coordinate), Ok(shift)) => (coordinate ^ shift).into(),
            (Self::Xor, ..) => (BigInt::from(coordinate) ^ BigInt::from(shift)).into(),
        }
    }
}

/// A text and a pattern, neither empty, with the same number of columns.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    pub(super) text: &'a PointSet,
    pub(super) pattern: &'a PointSet,
    /// The points that must not land on the text, if there are any.
    pub(super) absent: Option<&'a PointSet>,
    /// The columns that allow no shift.
    pub(super) fixed: &'a [usize],
}
