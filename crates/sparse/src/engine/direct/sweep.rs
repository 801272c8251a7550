//! A run of cells under addition, summed in an array in one pass over both factors. As the rows
//! fall, the columns that bring them into the run only rise, so there is nothing to search for.

use super::marked_sums::MarkedSums;
use crate::value::Arithmetic;

/// This many columns are compared at once, since how many of them a row passes is hard to predict.
const STRIDE: usize = 4;

pub(super) struct SweptSums<'a, A: Arithmetic> {
    /// Those of the rows, and those of the columns.
    cells: [&'a [u64]; 2],
    factors: [&'a [A::Factor]; 2],
    sums: MarkedSums<A>,
}

impl<'a, A: Arithmetic> SweptSums<'a, A> {
    /// For runs of up to `len` cells.
    pub(super) fn new(cells: [&'a [u64]; 2], factors: [&'a [A::Factor]; 2], len: usize) -> Self {
        Self { cells, factors, sums: MarkedSums::new(len) }
    }

    /// Appends the cells and values of the non-zero terms among `len` cells from `first` on.
    pub(super) fn add_run(
        &mut self,
        first: u64,
        len: usize,
        cells: &mut Vec<u64>,
        values: &mut Vec<u64>,
    ) {
        self.add(first, len);
        self.sums.drain(0..len, values, |at| cells.push(first + at as u64));
    }

    #[inline(never)]
    fn add(&mut self, first: u64, len: usize) {
        let [rows, columns] = self.cells;
        let others = &self.factors[1][..columns.len()];
        let sums = &mut self.sums.sums[..len];
        let marks = &mut self.sums.marks[..len];
        let end = rows.partition_point(|&row| row < first + len as u64);
        let mut start = 0;
        for (&row, factor) in rows[..end].iter().zip(&self.factors[0][..end]).rev() {
            start = first_from(columns, start, first.saturating_sub(row));
            let base = row.wrapping_sub(first);
            for (&column, other) in columns[start..].iter().zip(&others[start..]) {
                let cell = base.wrapping_add(column);
                if cell >= len as u64 {
                    break;
                }
                A::add_product(&mut sums[cell as usize], factor, other);
                marks[cell as usize] = u8::MAX;
            }
        }
    }
}

/// The position of the first column from `start` on that is not below `least`.
#[inline(always)]
fn first_from(columns: &[u64], mut start: usize, least: u64) -> usize {
    while let Some(next) = columns[start..].first_chunk::<STRIDE>() {
        start += next.iter().map(|&column| usize::from(column < least)).sum::<usize>();
        if next[STRIDE - 1] >= least {
            return start;
        }
    }
    start + columns[start..].partition_point(|&column| column < least)
}
