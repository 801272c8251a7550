//! Factors and results, whatever their kind of value.

use lacunary_transform::IntVec;

use crate::storage::{Layout, PointSet, SparseVec};
use crate::value::{Piece, ValueList};

/// A factor.
pub(crate) struct Operand<'a, L> {
    pub(crate) support: &'a PointSet,
    pub(crate) values: &'a L,
}

impl<L> Clone for Operand<'_, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L> Copy for Operand<'_, L> {}

impl<L> Operand<'_, L> {
    /// Whether both borrow the same data, so that their product is a square.
    pub(crate) fn is_same(self, other: Self) -> bool {
        std::ptr::eq(self.support, other.support) && std::ptr::eq(self.values, other.values)
    }
}

impl<'a> From<&'a SparseVec> for Operand<'a, IntVec> {
    fn from(vector: &'a SparseVec) -> Self {
        Self { support: &vector.support, values: &vector.values }
    }
}

/// Points and their values, owned.
pub(crate) struct Terms<L> {
    pub(crate) support: PointSet,
    pub(crate) values: L,
}

impl<L: ValueList> Terms<L> {
    pub(crate) fn empty(dims: usize) -> Self {
        Self { support: PointSet::empty(dims), values: L::default() }
    }

    pub(crate) fn from_piece(layout: Layout, Piece { keys, values }: Piece<L>) -> Self {
        Self { support: PointSet { layout, keys }, values }
    }

    pub(crate) fn operand(&self) -> Operand<'_, L> {
        Operand { support: &self.support, values: &self.values }
    }

    pub(crate) fn bytes(&self) -> f64 {
        self.support.bytes() as f64 + self.values.bytes() as f64
    }
}
