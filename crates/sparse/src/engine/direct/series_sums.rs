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
        for &tile in series.tiles.of(high_rank) {
            series.for_rectangles(
                tile,
                #[inline(always)]
                |[first, second]| {
                    let mut rows = (&series.low_offsets(0)[first.clone()], &factors[0][first]);
                    let mut columns = (&series.low_offsets(1)[second.clone()], &factors[1][second]);
                    if rows.0.len() > columns.0.len() {
                        std::mem::swap(&mut rows, &mut columns);
                    }
                    for (&row, &factor) in rows.0.iter().zip(rows.1) {
                        let entries = &series.low.ranks[row as usize..];
                        for (&column, other) in columns.0.iter().zip(columns.1) {
                            let rank = entries[column as usize] as usize & mask;
                            A::add_product(&mut sums[rank], &factor, other);
                            marks[rank] = u8::MAX;
                        }
                    }
                },
            );
        }
    }
}
