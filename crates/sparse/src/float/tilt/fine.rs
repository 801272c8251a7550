//! Positive floats of 256 bits, for the powers of a tilt.

use lacunary_reduce::key;

use crate::float::wide::{Wide, decompose};

pub(super) const LIMBS: usize = 4;
pub(super) const BITS: i64 = 64 * LIMBS as i64;

/// A value from 2^(exponent − 1) up to 2^exponent. Each operation errs by under 2^-254 of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fine {
    /// The lowest comes first, and the top bit is set.
    pub(super) mantissa: [u64; LIMBS],
    pub(super) exponent: i64,
}

impl Fine {
    const ONE: Self = Self { mantissa: [0, 0, 0, 1 << 63], exponent: 1 };

    /// The magnitude of a value other than zero.
    #[inline]
    pub(super) fn from_wide(value: Wide) -> Self {
        let [low, high] = value.words();
        Self { mantissa: [0, 0, low, high], exponent: value.exponent() }
    }

    /// An unsigned integer of at least [`BITS`] bits, times 2^`unit`.
    #[inline]
    pub(super) fn from_limbs(integer: &[u64], unit: i64) -> Self {
        let bits = key::bits(integer);
        let lowest = bits - BITS as u64;
        let mut mantissa = [0; LIMBS];
        read_from(integer, lowest, &mut mantissa);
        Self { mantissa, exponent: unit + bits as i64 }
    }

    /// A number that is about 2^`power`, and its reciprocal.
    pub(super) fn with_reciprocal(power: f64) -> [Self; 2] {
        let whole = power.floor() as i64;
        let fraction = (power - power.floor()).exp2();
        let (divisor, unit) = decompose(fraction);
        // Long division of 2^320.
        let mut quotient = [0; LIMBS + 1];
        let mut rest = 1_u128;
        for limb in quotient.iter_mut().rev() {
            *limb = ((rest << 64) / u128::from(divisor)) as u64;
            rest = (rest << 64) % u128::from(divisor);
        }
        let reciprocal = Self::from_limbs(&quotient, -(BITS + 64) - unit - whole);
        [Self::from_wide(Wide::from(fraction).scaled(whole)), reciprocal]
    }

    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        let mut product = [0; 2 * LIMBS];
        for (place, factor) in self.mantissa.into_iter().enumerate() {
            let mut carry = 0;
            for (limb, theirs) in product[place..].iter_mut().zip(other.mantissa) {
                (*limb, carry) = factor.carrying_mul_add(theirs, *limb, carry);
            }
            product[place + LIMBS] = carry;
        }
        let spare = !product[2 * LIMBS - 1] >> 63;
        let mut mantissa = [0; LIMBS];
        for (at, limb) in mantissa.iter_mut().enumerate() {
            *limb = product[LIMBS + at] << spare | product[LIMBS + at - 1] >> 63 & spare;
        }
        Self { mantissa, exponent: self.exponent + other.exponent - spare as i64 }
    }

    /// It errs by no more than a product of so many copies would.
    #[inline]
    pub(super) fn pow(self, exponent: u64) -> Self {
        let Some(top) = exponent.checked_ilog2() else { return Self::ONE };
        (0..top).rev().fold(self, |power, bit| {
            let square = power.times(power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    /// Writes the whole part of the value over 2^`unit`, which fits the limbs and [`BITS`] bits.
    #[inline]
    pub(super) fn write_limbs(self, unit: i64, integer: &mut [u64]) {
        debug_assert!(self.exponent - unit <= BITS.min(64 * integer.len() as i64));
        read_from(&self.mantissa, (BITS - (self.exponent - unit)) as u64, integer);
    }
}

/// Copies an unsigned integer's bits from position `lowest` up.
#[inline(always)]
fn read_from(integer: &[u64], lowest: u64, limbs: &mut [u64]) {
    for (at, limb) in limbs.iter_mut().enumerate() {
        *limb = key::window(integer, lowest + 64 * at as u64);
    }
}
