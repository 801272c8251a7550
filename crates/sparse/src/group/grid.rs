//! The product's bounding box, with its cells numbered row by row.

use std::borrow::Cow;
use std::cmp::Ordering;

use lacunary_field::Simd;
use lacunary_field::memory::zeroed_vec;
use lacunary_reduce::key::{self, KeyVec, Keys};

use super::support::Support;
use crate::storage::Column;

/// Leaves room for the division in [`Side::rows_before`].
const MAX_CELL_BITS: u64 = 62;
/// Up to this many cells, the top half of a reciprocal divides exactly.
const MAX_NEAR_CELLS: u64 = 1 << 31;
/// Words are taken this many at a time, so that each side finds them in the cache.
const RUN: usize = 1 << 10;

/// How the cells of two terms give the cell of their product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellLaw {
    Sum,
    Xor,
    /// They add along each side, modulo its length.
    Torus,
}

/// One dimension of the box.
#[derive(Clone, Debug)]
struct Side {
    shift: u64,
    mask: u64,
    /// Each factor's least field.
    least: [u64; 2],
    len: u64,
    /// The cells in one step along this side.
    stride: u64,
    /// ⌈log₂ stride⌉.
    log_stride: u32,
    /// ⌈2^(63 + log_stride) / stride⌉.
    reciprocal: u64,
    /// What a step along this side adds to a key of one limb, beyond running through the next side.
    carry: u64,
}

impl Side {
    /// ⌊cell / stride⌋.
    #[inline(always)]
    fn rows_before(&self, cell: u64) -> u64 {
        debug_assert!(cell <= 1 << MAX_CELL_BITS);
        (2 * cell).carrying_mul(self.reciprocal, 0).1 >> self.log_stride
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub(crate) law: CellLaw,
    pub(crate) cells: u64,
    /// Last dimension first.
    sides: Vec<Side>,
}

impl Grid {
    pub(super) fn for_xor(key_bits: u64) -> Option<Self> {
        let mut grid = Self { law: CellLaw::Xor, cells: 1, sides: Vec::new() };
        grid.extend(0, u64::MAX, [0; 2], 1_u64.checked_shl(key_bits.try_into().ok()?)?)?;
        Some(grid)
    }

    pub(super) fn for_sums(support: Support<'_>, simd: Simd) -> Option<Self> {
        let mut grid = Self { law: CellLaw::Sum, cells: 1, sides: Vec::new() };
        let key_bits = support.input_bits();
        let fields = support.columns.iter().rev().map(|column| (column.shift, column.bits));
        let fields = fields.chain(support.columns.is_empty().then_some((0, key_bits)));
        for (shift, bits) in fields.filter(|&(_, bits)| bits > 0) {
            let mask = u64::MAX >> 64_u64.checked_sub(bits)?;
            let ranges = support.keys.map(|keys| {
                if shift + bits >= key_bits {
                    // The top field is in the order of the keys.
                    return [0, keys.len() - 1].map(|at| key::window(keys.get(at), shift) & mask);
                }
                field_range(keys, shift, mask, simd)
            });
            let len = ranges
                .iter()
                .try_fold(1_u64, |len, [least, most]| len.checked_add(most - least))?;
            grid.extend(shift, mask, ranges.map(|[least, _]| least), len)?;
        }
        Some(grid)
    }

    /// A side that no sum wraps round may be longer than its period, and takes a length that
    /// transforms quickly.
    pub(super) fn for_torus(columns: &[Column], wraps: &[bool]) -> Option<Self> {
        let mut grid = Self { law: CellLaw::Torus, cells: 1, sides: Vec::new() };
        for (column, &wraps) in
            columns.iter().zip(wraps).rev().filter(|(column, _)| column.bits > 0)
        {
            let period = u64::from(u32::try_from(&column.axis.extent).ok()?) + 1;
            let len = if wraps {
                period
            } else {
                period.next_power_of_two().min(3 * period.div_ceil(3).next_power_of_two())
            };
            grid.extend(column.shift, column.word_mask(), [0; 2], len)?;
        }
        Some(grid)
    }

    /// The lengths of the sides, first dimension first.
    pub(crate) fn lengths(&self) -> Vec<usize> {
        self.sides.iter().rev().map(|side| side.len as usize).collect()
    }

    fn extend(&mut self, shift: u64, mask: u64, least: [u64; 2], len: u64) -> Option<()> {
        let stride = self.cells;
        self.cells = stride.checked_mul(len).filter(|&cells| cells <= 1 << MAX_CELL_BITS)?;
        let log_stride = stride.next_power_of_two().ilog2();
        let reciprocal = (1_u128 << (63 + log_stride)).div_ceil(stride.into()) as u64;
        let row = self.sides.last().map_or(0, |side| raised(side.len, side.shift));
        let carry = raised(1, shift).wrapping_sub(row);
        self.sides.push(Side { shift, mask, least, len, stride, log_stride, reciprocal, carry });
        Some(())
    }

    /// The cells of the keys of the first or the second factor.
    pub(crate) fn cells_of<'a>(&self, factor: usize, keys: Keys<'a>, simd: Simd) -> Cow<'a, [u64]> {
        if let (Some(words), [only]) = (keys.words(), &self.sides[..])
            && only.shift == 0
            && only.least[factor] == 0
        {
            return Cow::Borrowed(words);
        }
        let Some(words) = keys.words().filter(|_| u32::try_from(self.cells).is_ok()) else {
            return self.far_cells_of(factor, keys).into();
        };
        let mut cells: Vec<u64> = zeroed_vec(words.len());
        simd.vectorize(
            #[inline(always)]
            || {
                for (cells, words) in cells.chunks_mut(RUN).zip(words.chunks(RUN)) {
                    for &Side { shift, mask, least, stride, .. } in &self.sides {
                        let least = least[factor];
                        for (cell, word) in cells.iter_mut().zip(words) {
                            // Vectors multiply only half words.
                            let rows = ((word >> shift & mask) - least) as u32;
                            *cell += u64::from(rows) * u64::from(stride as u32);
                        }
                    }
                }
            },
        );
        cells.into()
    }

    /// As [`Grid::cells_of`], for keys of any width and cells of any number.
    fn far_cells_of(&self, factor: usize, keys: Keys<'_>) -> Vec<u64> {
        let mut cells = vec![0; keys.len()];
        for &Side { shift, mask, least, stride, .. } in &self.sides {
            let pairs = cells.iter_mut().zip(keys.iter());
            pairs.for_each(|(cell, key)| {
                *cell += ((key::window(key, shift) & mask) - least[factor]) * stride
            });
        }
        cells
    }

    /// The first and the last cell of a run that holds every key from `least` to `most`. If no cell
    /// has such a key, it is a cell beside them.
    pub(crate) fn cells_between(&self, least: &[u64], most: &[u64]) -> [u64; 2] {
        let mut key = least.to_vec();
        let mut count_while = |end: &[u64], passes: fn(Ordering) -> bool| {
            let mut unknown = 0..self.cells;
            while !unknown.is_empty() {
                let middle = unknown.start.midpoint(unknown.end);
                key.fill(0);
                self.write_key(middle, &mut key);
                let is_passed = passes(key::compare(&key, end));
                unknown = if is_passed { middle + 1..unknown.end } else { unknown.start..middle };
            }
            unknown.start
        };
        let last = count_while(most, Ordering::is_le).saturating_sub(1);
        [count_while(least, Ordering::is_lt).min(last), last]
    }

    /// The keys, of `width` limbs, of some cells of the product. Words stay in the cells' memory.
    pub(crate) fn keys_of(&self, mut cells: Vec<u64>, width: usize, simd: Simd) -> KeyVec {
        if width > 1 {
            let mut keys = KeyVec::from_limbs(width, vec![0; cells.len() * width]);
            keys.iter_mut().zip(cells).for_each(|(key, cell)| self.write_key(cell, key));
            return keys;
        }
        let mut corner = [0];
        self.write_key(0, &mut corner);
        if corner == [0] && matches!(&self.sides[..], [only] if only.shift == 0) {
            return cells.into();
        }
        if self.cells <= MAX_NEAR_CELLS {
            simd.vectorize(
                #[inline(always)]
                || {
                    for cells in cells.chunks_mut(RUN) {
                        self.replace_near_cells(cells, corner[0]);
                    }
                },
            );
            return cells.into();
        }
        for cell in &mut cells {
            let steps =
                self.sides.iter().map(|side| side.rows_before(*cell).wrapping_mul(side.carry));
            *cell = steps.fold(corner[0], u64::wrapping_add);
        }
        cells.into()
    }

    /// Turns a run of cells into keys of one limb, with products of half words.
    #[inline(always)]
    fn replace_near_cells(&self, cells: &mut [u64], corner: u64) {
        let mut keys = [corner; RUN];
        for &Side { reciprocal, log_stride, carry, .. } in &self.sides {
            let reciprocal = u64::from(reciprocal.div_ceil(1 << 32) as u32);
            for (key, &cell) in keys.iter_mut().zip(&*cells) {
                let rows = (u64::from(cell as u32) * reciprocal) >> (31 + log_stride);
                *key = key.wrapping_add(u64::from(rows as u32).wrapping_mul(carry));
            }
        }
        cells.copy_from_slice(&keys[..cells.len()]);
    }

    fn write_key(&self, cell: u64, key: &mut [u64]) {
        let mut outer_rows = 0;
        for side in self.sides.iter().rev() {
            let rows = side.rows_before(cell);
            let field = u128::from(rows - outer_rows * side.len)
                + u128::from(side.least[0])
                + u128::from(side.least[1]);
            key::insert(key, side.shift, &[field as u64, (field >> 64) as u64]);
            outer_rows = rows;
        }
    }
}

/// word·2^shift, modulo 2^64.
fn raised(word: u64, shift: u64) -> u64 {
    word.unbounded_shl(shift.min(64) as u32)
}

/// The least and the greatest value of one field.
pub(crate) fn field_range(keys: Keys<'_>, shift: u64, mask: u64, simd: Simd) -> [u64; 2] {
    let (Some(words), Ok(mask)) = (keys.words(), u32::try_from(mask)) else {
        let fields = keys.iter().map(|key| key::window(key, shift) & mask);
        return fields
            .fold([u64::MAX, 0], |[least, most], field| [least.min(field), most.max(field)]);
    };
    // Vectors compare half words far faster than words.
    simd.vectorize(
        #[inline(always)]
        || {
            let mut least = u32::MAX;
            let mut most = 0;
            for word in words {
                let field = (word >> shift) as u32 & mask;
                least = least.min(field);
                most = most.max(field);
            }
            [least.into(), most.into()]
        },
    )
}
