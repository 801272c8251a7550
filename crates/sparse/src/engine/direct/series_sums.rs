//! The pairs of a truncated series that share a high half, summed in an array with a place for each
//! low half.

use std::ops::Range;

use super::marked_sums::MarkedSums;
use super::series::Series;
use crate::value::Arithmetic;

pub(super) struct SeriesSums<'a, A: Arithmetic> {
    series: &'a Series,
    /// In the series' order.
    factors: [&'a [A::Factor]; 2],
    /// By the rank of the low half. Their number is a power of two.
    sums: MarkedSums<A>,
    low_ranks: Vec<u32>,
}

impl<'a, A: Arithmetic> SeriesSums<'a, A> {
    pub(super) fn new(series: &'a Series, factors: [&'a [A::Factor]; 2]) -> Self {
        let sums = MarkedSums::new(series.low.sums.len().next_power_of_two());
        Self { series, factors, sums, low_ranks: Vec::new() }
    }

    /// Appends the non-zero terms whose high halves have these ranks.
    pub(super) fn add_piece(
        &mut self,
        high_ranks: Range<usize>,
        keys: &mut Vec<u64>,
        values: &mut Vec<u64>,
    ) {
        let Series { tiles, low, .. } = self.series;
        for high_rank in high_ranks {
            self.add(high_rank);
            self.low_ranks.clear();
            self.sums.drain(0..low.sums.len(), values, |rank| self.low_ranks.push(rank as u32));
            tiles.append_joined(keys, high_rank, low, &self.low_ranks);
        }
    }

    #[inline(never)]
    fn add(&mut self, high_rank: usize) {
        let series = self.series;
        // Slices that end at the mask let the compiler drop the bounds checks.
        let mask = self.sums.sums.len() - 1;
        let sums = &mut self.sums.sums[..=mask];
        let marks = &mut self.sums.marks[..=mask];
        let mut add = |rank: u32, factor: &A::Factor, other: &A::Factor| {
            A::add_product(&mut sums[rank as usize & mask], factor, other);
            marks[rank as usize & mask] = u8::MAX;
        };
        let [first, second] = &[0, 1].map(|side| {
            let (starts, ranks) = series.rows(side);
            Side { lows: series.lows(side), values: self.factors[side], starts, ranks }
        });
        for &tile in series.tiles.of(high_rank) {
            series.for_rectangles(
                tile,
                #[inline(always)]
                |[ours, theirs]| {
                    // The longer side makes the inner loop.
                    if ours.len() <= theirs.len() {
                        first.multiply(ours, second, theirs, &mut add);
                    } else {
                        second.multiply(theirs, first, ours, &mut add);
                    }
                },
            );
        }
    }
}

/// One factor's terms, and the rows of ranks for their low halves.
struct Side<'a, F> {
    lows: &'a [u32],
    values: &'a [F],
    starts: &'a [u32],
    ranks: &'a [u32],
}

impl<F: Copy> Side<'_, F> {
    /// Calls `add` with the rank and the values of each pair of our rows and their columns.
    #[inline(always)]
    fn multiply(
        &self,
        rows: Range<usize>,
        other: &Self,
        columns: Range<usize>,
        add: &mut impl FnMut(u32, &F, &F),
    ) {
        let lows = &other.lows[columns.clone()];
        let values = &other.values[columns];
        let mut rows = self.lows[rows.clone()].iter().zip(&self.values[rows]);
        let first_low = lows[0] as usize;
        if first_low + lows.len() != lows[lows.len() - 1] as usize + 1 {
            for (&low, &factor) in rows {
                let ranks = &self.ranks[self.starts[low as usize] as usize..];
                lows.iter()
                    .zip(values)
                    .for_each(|(&low, value)| add(ranks[low as usize], &factor, value));
            }
            return;
        }
        // The columns' low halves follow one another, as in a dense series, and so do their ranks.
        let ranks_of = |low: u32| {
            &self.ranks[self.starts[low as usize] as usize + first_low..][..values.len()]
        };
        // Rows are short, so two share each loop.
        while let Some((&low, &factor)) = rows.next() {
            let pairs = ranks_of(low).iter().zip(values);
            let Some((&next_low, &next_factor)) = rows.next() else {
                return pairs.for_each(|(&rank, value)| add(rank, &factor, value));
            };
            for ((&rank, &value), &next_rank) in pairs.zip(ranks_of(next_low)) {
                add(rank, &factor, &value);
                add(next_rank, &next_factor, &value);
            }
        }
    }
}
