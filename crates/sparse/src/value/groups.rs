//! Sums that are made one key at a time, so that a sum of any size needs no place of its own.

use std::ops::Range;

use lacunary_transform::Simd;

/// A label that the pairs of one key share, and a word with a position in each factor.
pub(crate) type Pair = (u64, u64);

/// The word for a term of the first factor and a term of the second.
#[inline(always)]
pub(crate) fn pair_word(row: u32, column: u32) -> u64 {
    u64::from(row) << 32 | u64::from(column)
}

/// A pair's positions in the two factors.
#[inline(always)]
pub(crate) fn positions(&(_, word): &Pair) -> [usize; 2] {
    [(word >> 32) as usize, word as u32 as usize]
}

pub(crate) trait GroupSummer: Sized + Sync + 'static {
    type List;
    /// One thread's working space.
    type Scratch;

    /// The summer keeps the factors in forms of its own, which take this many times their memory.
    const COPIES: f64;

    /// `bits` bounds the sums.
    fn new(factors: [&Self::List; 2], bits: u64, simd: Simd) -> Self;
    fn scratch(&self) -> Self::Scratch;
    /// Empties a list, and keeps its memory.
    fn clear(&self, sums: &mut Self::List);
    /// Whether so many pairs add nothing that they are best dropped before they are sorted.
    fn thins(&self) -> bool {
        false
    }
    /// Drops those pairs from a list of [`pair_word`]s.
    fn thin(&self, _pairs: &mut Vec<u64>) {}
    /// Appends the sum of the products of one group of a block's pairs unless it is zero, and says
    /// whether it did. A block's groups come in order, so the summer may work ahead.
    fn append_sum(
        &self,
        pairs: &[Pair],
        group: Range<usize>,
        scratch: &mut Self::Scratch,
        sums: &mut Self::List,
    ) -> bool;
}
