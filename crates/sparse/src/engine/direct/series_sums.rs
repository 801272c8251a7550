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
        let Self { series, factors, .. } = *self;
        // Slices that end at the mask let the compiler drop the bounds checks.
        let mask = self.sums.sums.len() - 1;
        let sums = &mut self.sums.sums[..=mask];
        let marks = &mut self.sums.marks[..=mask];
        let mut add = |rank: u32, factor: &A::Factor, other: &A::Factor| {
            A::add_product(&mut sums[rank as usize & mask], factor, other);
            marks[rank as usize & mask] = u8::MAX;
        };
        for &tile in series.tiles.of(high_rank) {
            series.for_rectangles(
                tile,
                #[inline(always)]
                |terms| {
                    // The longer side makes the inner loop.
                    let side = usize::from(terms[0].len() > terms[1].len());
                    let [rows, columns] = [side, 1 - side].map(|side| terms[side].clone());
                    let (starts, ranks) = series.rows(side);
                    let lows = &series.lows(1 - side)[columns.clone()];
                    let others = &factors[1 - side][columns];
                    let is_dense =
                        lows[0] as usize + lows.len() == lows[lows.len() - 1] as usize + 1;
                    for (&low, &factor) in
                        series.lows(side)[rows.clone()].iter().zip(&factors[side][rows])
                    {
                        let row = &ranks[starts[low as usize] as usize..];
                        if is_dense {
                            row[lows[0] as usize..]
                                .iter()
                                .zip(others)
                                .for_each(|(&rank, other)| add(rank, &factor, other));
                        } else {
                            lows.iter()
                                .zip(others)
                                .for_each(|(&low, other)| add(row[low as usize], &factor, other));
                        }
                    }
                },
            );
        }
    }
}
