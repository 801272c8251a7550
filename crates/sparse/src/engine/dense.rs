//! The dense engine: one product of the bounding box, laid out row by row.

use lacunary_field::internal::{advise_huge_pages, zeroed_vec};
use lacunary_reduce::internal::{Forecast, Group, Sorted, Terms};
use lacunary_transform::Multiplier;
use lacunary_transform::internal::{limbs, product_bytes};

use super::Task;
use crate::context::Context;
use crate::error::Result;
use crate::storage::Stored;
use crate::{Error, IntVec};

const MAX_CELLS: u64 = 1 << 31;

/// One dimension of the product's box.
struct Side {
    shift: u64,
    mask: u64,
    /// Each factor's least field.
    least: [u64; 2],
    len: u64,
}

/// The box, last dimension first.
struct Grid {
    sides: Vec<Side>,
    cells: u64,
}

impl Grid {
    fn new<G: Group, K: Stored>(task: Task<'_, K>) -> Option<Self> {
        let bits = task.largest_key::<G>().bits();
        if G::XOR {
            let cells = 1 << Some(bits).filter(|&bits| bits <= 31)?;
            return Some(Self {
                sides: vec![Side { shift: 0, mask: u64::MAX, least: [0; 2], len: cells }],
                cells,
            });
        }
        let fields = task.columns.iter().rev().map(|column| (column.shift, column.bits));
        let fields =
            fields.chain(task.columns.is_empty().then_some((0, bits))).filter(|field| field.1 > 0);
        let mut grid = Self { sides: Vec::new(), cells: 1 };
        for (shift, bits) in fields {
            let mask = u64::MAX >> 64_u64.checked_sub(bits)?;
            let ranges = task.factors.map(|factor| {
                let fields = factor.keys.iter().map(|key| key.down(shift).low() as u64 & mask);
                fields
                    .fold((u64::MAX, 0), |(least, most), field| (least.min(field), most.max(field)))
            });
            let len = ranges
                .iter()
                .try_fold(1_u64, |len, (least, most)| len.checked_add(most - least))?;
            grid.cells = grid.cells.checked_mul(len).filter(|&cells| cells <= MAX_CELLS)?;
            grid.sides.push(Side { shift, mask, least: ranges.map(|range| range.0), len });
        }
        Some(grid)
    }

    fn bytes<K: Stored>(&self, task: Task<'_, K>, value_bits: u64) -> f64 {
        let (cells, value_bytes) = (self.cells as f64, 8.0 * (value_bits / 64 + 1) as f64);
        let key_bytes = K::bytes(task.largest_key::<lacunary_reduce::internal::Xor>().bits());
        product_bytes(self.cells, value_bits) as f64
            + cells * value_bytes
            + cells.min(task.pairs()) * key_bytes
    }

    /// One factor as a dense vector.
    fn spread<K: Stored>(&self, factor: usize, terms: Terms<'_, K>) -> IntVec {
        let cell = |key: &K| {
            let field =
                |side: &Side| (key.down(side.shift).low() as u64 & side.mask) - side.least[factor];
            self.sides.iter().rev().fold(0, |cell, side| cell * side.len + field(side)) as usize
        };
        let Some((width, values)) = terms.values.fixed() else {
            let mut dense = IntVec::new();
            for (at, key) in terms.keys.iter().enumerate() {
                (dense.len()..cell(key)).for_each(|_| dense.push_limbs(&[0]));
                dense.push_limbs(terms.values.limbs(at));
            }
            return dense;
        };
        let mut dense = zeroed_vec((cell(&terms.keys[terms.keys.len() - 1]) + 1) * width);
        for (key, value) in terms.keys.iter().zip(values.chunks_exact(width)) {
            limbs::copy_signed(&mut dense[cell(key) * width..][..width], value);
        }
        IntVec::from_limbs(width, dense)
    }

    /// The key of one cell of the product.
    fn key<K: Stored>(&self, mut cell: u64) -> K {
        self.sides.iter().fold(K::default(), |key, side| {
            let field = cell % side.len + side.least[0] + side.least[1];
            cell /= side.len;
            key.xor(&K::from_u128(field.into()).up(side.shift))
        })
    }

    /// The non-zero cells.
    fn gather<K: Stored>(&self, mut dense: IntVec) -> Sorted<K> {
        let (row_len, shift) =
            self.sides.first().map_or((1, 0), |side| (side.len as usize, side.shift));
        let mut keys = Vec::with_capacity(dense.len());
        advise_huge_pages(&mut keys);
        let (mut row_end, mut row_start, mut row_key) = (0, 0, K::default());
        dense.drop_zeros(|cell| {
            if cell >= row_end {
                row_start = cell / row_len * row_len;
                (row_end, row_key) = (row_start + row_len, self.key(row_start as u64));
            }
            keys.push(row_key.plus(&K::from_u128((cell - row_start) as u128).up(shift)));
        });
        (keys, dense)
    }
}

/// The forecast and the number of cells, unless the box is too large for any budget.
pub(super) fn forecast<G: Group, K: Stored>(
    task: Task<'_, K>,
    value_bits: u64,
) -> Option<(Forecast, f64)> {
    let grid = Grid::new::<G, K>(task)?;
    let (cells, primes) = (grid.cells as f64, (value_bits as f64 + 1.5) / 49.5);
    let primes = if primes > 40.0 { 2.5 * primes } else { primes.ceil() };
    let per_layer = if G::XOR { 0.3 } else { 0.5 };
    let per_cell = primes * (per_layer * cells.log2() + 4.0 + primes.min(40.0) / 2.0) + 5.0;
    let nanoseconds = 3000.0 + cells * per_cell + 8.0 * task.input_terms();
    Some((Forecast { nanoseconds, bytes: grid.bytes(task, value_bits) }, cells))
}

pub(super) fn multiply<G: Group, K: Stored>(
    task: Task<'_, K>,
    context: &mut Context<'_>,
) -> Result<Sorted<K>> {
    let too_large = Error::MethodLimit {
        method: crate::Method::Dense,
        reason: "its bounding box has over 2^31 cells",
    };
    let grid = Grid::new::<G, K>(task).ok_or(too_large.clone())?;
    context.afford(grid.bytes(task, task.value_bits()))?;
    let cpu = context.run.cpu;
    let multiplier = Multiplier::new().simd(cpu.simd).threaded(cpu.threaded);
    let [x, y] = task.factors;
    let is_square = x.is_same(y);
    let (a, b) = cpu.join(
        grid.cells as usize,
        || grid.spread(0, x),
        || (!is_square).then(|| grid.spread(1, y)),
    );
    let product = context.run.transform(move || {
        let b = b.as_ref().unwrap_or(&a);
        if G::XOR { multiplier.xor_convolve(&a, b) } else { multiplier.convolve(&a, b) }
    });
    context.report(0.9)?;
    Ok(grid.gather(product.map_err(|_| too_large)?))
}
