//! A dense vector of double-doubles, and its product with a short factor.

use std::ops::Range;

use lacunary_reduce::Cpu;

/// A run of sums stays in the first cache while every term of the factor is added to it.
const RUN: usize = 1 << 10;

/// One term of a short factor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) cell: u64,
    pub(super) value: f64,
}

/// Each value is the sum of a high double, and a low one that is at most 2^-53 of it. None is
/// negative.
#[derive(Default)]
pub(super) struct Row {
    /// The cell of the first value in the buffers.
    origin: u64,
    /// The values of all other cells are zero, whatever the buffers hold.
    pub(super) cells: Range<u64>,
    high: Vec<f64>,
    low: Vec<f64>,
}

impl Row {
    /// The memory of one cell, with the room that a buffer may have to grow.
    pub(super) const CELL_BYTES: f64 = 24.0;

    /// This value in cell 0.
    pub(super) fn constant(value: f64) -> Self {
        Self { origin: 0, cells: 0..1, high: vec![value], low: vec![0.0] }
    }

    /// The high and the low doubles of some of its cells.
    #[inline(always)]
    pub(super) fn values(&self, cells: Range<u64>) -> impl Iterator<Item = (&f64, &f64)> {
        let positions = (cells.start - self.origin) as usize..(cells.end - self.origin) as usize;
        self.high[positions.clone()].iter().zip(&self.low[positions])
    }

    /// Becomes some cells of a product. With t terms, the rounding changes each value by at most
    /// 8t²·2^-106 of itself, apart from underflow.
    pub(super) fn set_product(&mut self, row: &Self, factor: &[Term], cells: Range<u64>, cpu: Cpu) {
        let len = (cells.end - cells.start) as usize;
        self.high.resize(len, 0.0);
        self.low.resize(len, 0.0);
        let runs = self.high.chunks_mut(RUN).zip(self.low.chunks_mut(RUN));
        cpu.map(
            len * factor.len(),
            runs.zip(cells.clone().step_by(RUN)),
            |((high, low), start)| {
                cpu.simd.vectorize(
                    #[inline(always)]
                    || row.write_run(factor, start, high, low),
                );
            },
        );
        self.origin = cells.start;
        self.cells = cells;
    }

    /// Writes the cells of its product from `start` on.
    #[inline(always)]
    fn write_run(&self, factor: &[Term], start: u64, high: &mut [f64], low: &mut [f64]) {
        let end = start + high.len() as u64;
        for (number, &Term { cell, value }) in factor.iter().enumerate() {
            let first = (self.cells.start + cell).clamp(start, end);
            let after = (self.cells.end + cell).clamp(start, end);
            if number == 0 && (first, after) != (start, end) {
                high.fill(0.0);
                low.fill(0.0);
            }
            if first == after {
                continue;
            }
            let skipped = (first - start) as usize;
            let sums = high[skipped..].iter_mut().zip(&mut low[skipped..]);
            let pairs = sums.zip(self.values(first - cell..after - cell));
            if number == 0 {
                for ((high, low), (&x, &y)) in pairs {
                    [*high, *low] = product(value, [x, y]);
                }
            } else {
                for ((high, low), (&x, &y)) in pairs {
                    [*high, *low] = sum([*high, *low], product(value, [x, y]));
                }
            }
        }
        for (high, low) in high.iter_mut().zip(low) {
            let total = *high + *low;
            *low -= total - *high;
            *high = total;
        }
    }

    /// Drops the values below `least` from both ends.
    pub(super) fn trim(&mut self, least: f64) {
        let is_small = |cell: u64| self.high[(cell - self.origin) as usize] < least;
        let start = self.cells.clone().find(|&cell| !is_small(cell)).unwrap_or(self.cells.end);
        let last = (start..self.cells.end).rfind(|&cell| !is_small(cell));
        self.cells = start..last.map_or(start, |last| last + 1);
    }
}

/// The fused multiply-add gives the error of the high product exactly.
#[inline(always)]
fn product(factor: f64, [high, low]: [f64; 2]) -> [f64; 2] {
    let product = factor * high;
    [product, factor.mul_add(low, factor.mul_add(high, -product))]
}

/// Knuth's two-sum gives the error of the high sum exactly.
#[inline(always)]
fn sum(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    let high = a[0] + b[0];
    let from_b = high - a[0];
    let error = (a[0] - (high - from_b)) + (b[0] - from_b);
    [high, a[1] + b[1] + error]
}
