//! The product's bounding box, with its cells numbered row by row.

use lacunary_reduce::internal::{Group, Key};

use crate::engine::Task;

/// Leaves room for the division in [`Side::rows_before`].
const MAX_CELL_BITS: u64 = 62;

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
    /// ⌈2^(63 + ⌈log₂ stride⌉) / stride⌉, and that logarithm.
    reciprocal: (u64, u32),
    /// What a step along this side adds to a key, beyond running through the next side.
    carry: u64,
}

impl Side {
    /// ⌊cell / stride⌋.
    #[inline(always)]
    fn rows_before(&self, cell: u64) -> u64 {
        (2 * cell).carrying_mul(self.reciprocal.0, 0).1 >> self.reciprocal.1
    }
}

/// The cells of two terms combine to the cell of their product.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// Last dimension first.
    sides: Vec<Side>,
    pub(crate) cells: u64,
}

impl Grid {
    /// `None` if the cells are too many to number.
    pub(crate) fn new<G: Group, K: Key>(task: Task<'_, K>) -> Option<Self> {
        let (bits, mut grid) =
            (task.largest_key::<G>().bits(), Self { sides: Vec::new(), cells: 1 });
        if G::XOR {
            grid.extend(0, u64::MAX, [0; 2], 1 << Some(bits).filter(|&bits| bits < 64)?)?;
            return Some(grid);
        }
        let fields = task.columns.iter().rev().map(|column| (column.shift, column.bits));
        let fields = fields.chain(task.columns.is_empty().then_some((0, bits)));
        for (shift, field_bits) in fields.filter(|field| field.1 > 0) {
            let mask = u64::MAX >> 64_u64.checked_sub(field_bits)?;
            let ranges = task.factors.map(|factor| {
                let field = |key: &K| key.down(shift).low() as u64 & mask;
                if shift + field_bits >= bits {
                    return (field(&factor.keys[0]), field(&factor.keys[factor.keys.len() - 1]));
                }
                let widen = |(least, most): (u64, u64), field| (least.min(field), most.max(field));
                factor.keys.iter().map(field).fold((u64::MAX, 0), widen)
            });
            let len = ranges
                .iter()
                .try_fold(1_u64, |len, (least, most)| len.checked_add(most - least))?;
            grid.extend(shift, mask, ranges.map(|range| range.0), len)?;
        }
        Some(grid)
    }

    fn extend(&mut self, shift: u64, mask: u64, least: [u64; 2], len: u64) -> Option<()> {
        let stride = self.cells;
        self.cells = stride.checked_mul(len).filter(|&cells| cells <= 1 << MAX_CELL_BITS)?;
        let log = stride.next_power_of_two().ilog2();
        let reciprocal = ((1_u128 << (63 + log)).div_ceil(stride.into()) as u64, log);
        let row = self.sides.last().map_or(0, |side| side.len.up(side.shift));
        let carry = 1_u64.up(shift).wrapping_sub(row);
        self.sides.push(Side { shift, mask, least, len, stride, reciprocal, carry });
        Some(())
    }

    /// The cells of the keys of the first or the second factor.
    pub(crate) fn cells_of<'a, K: Key>(
        &'a self,
        factor: usize,
        keys: &'a [K],
    ) -> impl Iterator<Item = u64> + 'a {
        keys.iter().map(move |key| {
            let field =
                |side: &Side| (key.down(side.shift).low() as u64 & side.mask) - side.least[factor];
            self.sides.iter().map(|side| field(side) * side.stride).sum()
        })
    }

    /// Takes a cell of the product to its key.
    pub(crate) fn key_of<K: Key>(&self) -> impl Fn(u64) -> K {
        let corner = self.key_by_fields::<K>(0).low() as u64;
        move |cell| {
            if size_of::<K>() > 8 {
                return self.key_by_fields(cell);
            }
            let step = |key: u64, side: &Side| {
                key.wrapping_add(side.rows_before(cell).wrapping_mul(side.carry))
            };
            K::from_u128(self.sides.iter().fold(corner, step).into())
        }
    }

    fn key_by_fields<K: Key>(&self, cell: u64) -> K {
        self.sides.iter().fold(K::default(), |key, side| {
            let field = side.rows_before(cell) % side.len + side.least[0] + side.least[1];
            key.xor(&K::from_u128(field.into()).up(side.shift))
        })
    }
}
