//! The seam between the recurrence's indices and its arithmetic.

use lacunary_transform::{Int, IntVec};

/// A later term of the base.
pub(super) struct Row {
    /// Its value, negated if the base's first value is negative.
    pub(super) value: Int,
    /// Positive.
    pub(super) weight: Int,
}

/// The numbers in the recurrence.
pub(super) struct Equation {
    /// The magnitude of the base's first value.
    pub(super) first: Int,
    pub(super) rows: Vec<Row>,
    pub(super) exponent: u64,
}

/// A row, and a term of the power by its position among those that are kept.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) row: usize,
    pub(super) term: usize,
}

/// The values and weights of the power's recent terms. It starts with the first term.
pub(super) trait Values {
    /// From the pairs that lead to an index, of which there is at least one, keeps its value and
    /// appends it to `output`, unless it is zero. Says whether it did.
    fn next(&mut self, pairs: &[Pair], output: &mut IntVec) -> bool;
    /// Drops this many of the oldest terms.
    fn forget(&mut self, terms: usize);
    fn bytes(&self) -> usize;
}
