//! How many bytes columns of numbers take, before they are allocated.

use lacunary_sparse::IntVec;

use crate::error::{Error, Result};

/// An `IntVec` pads its values to one width up to this many limbs. Past that, it keeps each
/// value's own limbs and a word for its place.
const MAX_PADDED_LIMBS: u64 = 4;

/// The budget of a step that runs while `held` bytes stay in memory. The peak may pass the budget
/// by half, so holdings of up to a quarter of it are free.
pub(crate) fn room_beside(budget: u64, held: u64) -> u64 {
    budget.saturating_sub(held.saturating_sub(budget / 4))
}

pub(crate) fn padded_width(limbs: u64) -> Option<u64> {
    (limbs <= MAX_PADDED_LIMBS).then_some(limbs)
}

pub(crate) fn bytes_of(vector: &IntVec) -> u64 {
    let places = if vector.fixed().is_some() { 0 } else { vector.len() };
    8 * (vector.limb_count() + places) as u64
}

/// The size of a copy in which every value is longer by `extra_bits`.
pub(crate) fn bytes_widened(vector: &IntVec, extra_bits: u64) -> f64 {
    let len = vector.len() as f64;
    match padded_width((vector.bits() + extra_bits) / 64 + 1) {
        Some(limbs) => 8.0 * len * limbs as f64,
        None => 8.0 * (vector.limb_count() as f64 + len * (extra_bits.div_ceil(64) + 1) as f64),
    }
}

/// The memory that index columns need as they become a sorted set of points.
pub(crate) struct Packing {
    /// The most at any moment, with the columns themselves.
    peak: f64,
}

impl Packing {
    /// A key of more than two words is a vector with an allocation of its own.
    const WIDE_KEY_OVERHEAD: f64 = 40.0;
    /// Sorting gives each key its row number, and then a record of where the row went.
    const SORT_OVERHEAD: f64 = 24.0;

    pub(crate) fn of(columns: &[&IntVec], values: Option<&IntVec>) -> Self {
        let rows = columns.first().map_or(0, |column| column.len()) as f64;
        let bits: u64 = columns.iter().map(|column| range_bits(column)).sum();
        let flat_key = 8.0 * bits.div_ceil(64).max(1) as f64;
        let key = if bits <= 128 { flat_key } else { flat_key + Self::WIDE_KEY_OVERHEAD };
        let sizes = columns.iter().map(|column| bytes_of(column) as f64);
        let unpacked: f64 = sizes.clone().sum();
        let filling = unpacked + sizes.fold(rows * flat_key, f64::max);
        let finishing = if is_increasing(columns) {
            rows * (flat_key + key)
        } else {
            rows * (2.0 * key + Self::SORT_OVERHEAD)
        };
        let values = values.map_or(0, bytes_of) as f64;
        Self { peak: filling.max(finishing) + 1.5 * values }
    }

    /// For a list, whose indices count its rows.
    pub(crate) fn of_list(values: &IntVec) -> Self {
        let keys = 8.0 * values.len() as f64;
        let values = bytes_of(values) as f64;
        Self { peak: (2.0 * keys + values).max(keys + 2.0 * values) }
    }

    pub(crate) fn afford(&self, budget: u64) -> Result<()> {
        Error::unless_affordable(self.peak, budget)
    }
}

/// A bound on the bits of the distance from the least value to the greatest.
fn range_bits(column: &IntVec) -> u64 {
    let Some((1, words)) = column.fixed() else { return column.bits() + 1 };
    let signed = words.iter().map(|&word| word as i64);
    let range = signed.clone().max().unwrap_or(0).abs_diff(signed.min().unwrap_or(0));
    u64::from(u64::BITS - range.leading_zeros())
}

fn is_increasing(columns: &[&IntVec]) -> bool {
    if let [column] = columns
        && let Some((1, words)) = column.fixed()
    {
        return words.is_sorted_by(|&a, &b| (a as i64) < b as i64);
    }
    (1..columns.first().map_or(0, |column| column.len())).all(|row| {
        let differing = columns.iter().find(|column| column.limbs(row - 1) != column.limbs(row));
        differing.is_some_and(|column| column.get(row - 1) < column.get(row))
    })
}
