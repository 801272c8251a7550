//! The pairs that share a high half, summed in an array with a place for each low half.

use std::ops::Range;

use super::halves::Halves;
use crate::value::Arithmetic;

/// Where at least one place in this many has a sum, a scan finds them faster than a sort.
const SCANNED_SHARE: usize = 8;

pub(super) struct RankedSums<'a, A: Arithmetic> {
    halves: &'a Halves,
    factors: [&'a [A::Factor]; 2],
    /// By the rank of the low half.
    sums: Vec<A::Sum>,
    is_touched: Vec<bool>,
    /// The ranks that have been touched, with room for all and one more.
    ranks: Vec<u32>,
}

impl<'a, A: Arithmetic> RankedSums<'a, A> {
    pub(super) fn new(halves: &'a Halves, factors: [&'a [A::Factor]; 2]) -> Self {
        let len = halves.low.sums.len();
        Self {
            halves,
            factors,
            sums: vec![A::ZERO; len],
            is_touched: vec![false; len],
            ranks: vec![0; len + 1],
        }
    }

    /// Appends the non-zero terms whose high halves have these ranks.
    pub(super) fn add_piece(
        &mut self,
        high_ranks: Range<usize>,
        keys: &mut Vec<u64>,
        values: &mut Vec<u64>,
    ) {
        for high_rank in high_ranks {
            let touched = self.add(high_rank);
            put_in_order(&mut self.ranks, touched, &self.is_touched);
            let mut terms = 0;
            for at in 0..touched {
                let rank = self.ranks[at];
                self.is_touched[rank as usize] = false;
                let sum = std::mem::replace(&mut self.sums[rank as usize], A::ZERO);
                self.ranks[terms] = rank;
                terms += usize::from(A::emit(&sum, values));
            }
            self.halves.tiles.append_joined(
                keys,
                high_rank,
                &self.halves.low,
                &self.ranks[..terms],
            );
        }
    }

    /// Sums the pairs of one high half, and returns how many ranks they touched.
    #[inline(never)]
    fn add(&mut self, high_rank: usize) -> usize {
        let Self { halves, factors, .. } = *self;
        let sums = &mut self.sums[..];
        let is_touched = &mut self.is_touched[..sums.len()];
        let ranks = &mut self.ranks[..];
        let mut touched = 0;
        for &tile in halves.tiles.of(high_rank) {
            let [first, second] = halves.terms(tile);
            let mut rows = (&halves.low_offsets[0][first.clone()], &factors[0][first]);
            let mut columns = (&halves.low_offsets[1][second.clone()], &factors[1][second]);
            if rows.0.len() > columns.0.len() {
                std::mem::swap(&mut rows, &mut columns);
            }
            for (&row, &factor) in rows.0.iter().zip(rows.1) {
                let entries = &halves.low.ranks[row as usize..];
                for (&column, other) in columns.0.iter().zip(columns.1) {
                    let rank = entries[column as usize];
                    A::add_product(&mut sums[rank as usize], &factor, other);
                    // With no branch, as a first touch is hard to predict.
                    ranks[touched] = rank;
                    touched +=
                        usize::from(!std::mem::replace(&mut is_touched[rank as usize], true));
                }
            }
        }
        touched
    }
}

fn put_in_order(ranks: &mut [u32], touched: usize, is_touched: &[bool]) {
    if touched * SCANNED_SHARE < is_touched.len() {
        return ranks[..touched].sort_unstable();
    }
    let mut found = 0;
    for (rank, &is_touched) in (0..).zip(is_touched) {
        ranks[found] = rank;
        found += usize::from(is_touched);
    }
}
