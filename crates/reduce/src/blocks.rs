//! Some of a product's pairs, as a sum of smaller products.

use std::ops::Range;

/// The pairs of some runs of the first factor's terms, each with one run of the second's.
///
/// No pair is in two blocks, so the values of their sum obey the bound on those of the product.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Blocks<'a> {
    pub(crate) orders: [&'a [u32]; 2],
    pub(crate) runs: &'a [[Range<usize>; 2]],
}

impl<'a> Blocks<'a> {
    /// Each order lists every position in its factor once. A run is a range of an order, and no two
    /// of the second factor's runs overlap.
    pub fn new(orders: [&'a [u32]; 2], runs: &'a [[Range<usize>; 2]]) -> Self {
        debug_assert!(runs.is_sorted_by(|a, b| a[1].end <= b[1].start));
        Self { orders, runs }
    }

    /// For each block, the positions of its terms in each factor.
    pub(crate) fn iter(self) -> impl Iterator<Item = [&'a [u32]; 2]> {
        self.runs.iter().map(move |runs| [0, 1].map(|side| &self.orders[side][runs[side].clone()]))
    }

    pub(crate) fn len(self) -> usize {
        self.runs.len()
    }

    /// The terms of all the blocks' factors.
    pub(crate) fn terms(self) -> usize {
        self.runs.iter().flatten().map(Range::len).sum()
    }

    pub(crate) fn pairs(self) -> f64 {
        self.runs.iter().map(|[ours, theirs]| ours.len() as f64 * theirs.len() as f64).sum()
    }

    /// For each term of each factor, a range of places in the first factor's order, as two half
    /// words. A pair is in a block exactly when its two ranges overlap.
    pub(crate) fn reaches(self) -> [Vec<u64>; 2] {
        let packed = |range: Range<usize>| (range.start as u64) << 32 | range.end as u64;
        let mut reaches = self.orders.map(|order| vec![0; order.len()]);
        for (place, &at) in self.orders[0].iter().enumerate() {
            reaches[0][at as usize] = packed(place..place + 1);
        }
        for [ours, theirs] in self.runs {
            for &at in &self.orders[1][theirs.clone()] {
                reaches[1][at as usize] = packed(ours.clone());
            }
        }
        reaches
    }
}

/// Whether two of the ranges that [`Blocks::reaches`] gives overlap.
#[inline(always)]
pub(crate) fn overlap(a: u64, b: u64) -> bool {
    (a >> 32).max(b >> 32) < u64::from((a as u32).min(b as u32))
}
