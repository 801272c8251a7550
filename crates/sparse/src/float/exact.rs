//! Doubles as integers times a power of two, and back.

use lacunary_transform::IntVec;

use super::wide::Wide;

/// The nearest double to an integer in two's complement times 2^`exponent`, or an infinity.
#[doc(hidden)]
#[inline]
pub fn round_scaled(limbs: &[u64], exponent: i64) -> f64 {
    Wide::from_limbs(limbs, exponent).to_double()
}

/// The shortest integers that equal some finite doubles, once multiplied by 2 to the given power.
#[doc(hidden)]
pub fn split_exactly(values: &[f64]) -> (IntVec, i64) {
    let values = values.iter().map(|&value| Wide::from(value));
    let terms = values.clone().filter(|value| !value.is_zero());
    let unit = terms.clone().map(Wide::lowest_bit).min().unwrap_or(0);
    let top = terms.map(Wide::exponent).max().unwrap_or(0);
    (integers(values.len(), values, unit, top), unit)
}

/// The limbs of an integer of this many bits, with its sign.
pub(super) fn limbs_for(bits: i64) -> usize {
    bits as usize / 64 + 1
}

/// `len` multiples of 2^`unit` that are below 2^`top` in magnitude, over 2^`unit`.
pub(super) fn integers(
    len: usize,
    values: impl Iterator<Item = Wide>,
    unit: i64,
    top: i64,
) -> IntVec {
    let width = limbs_for(top - unit);
    let mut limbs = vec![0; len * width];
    for (integer, value) in limbs.chunks_exact_mut(width).zip(values) {
        value.write_limbs(unit, integer);
    }
    IntVec::from_limbs(width, limbs)
}
