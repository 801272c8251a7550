//! A binary float with 128 bits and a long exponent, through which every result is rounded.
//!
//! What does not fit is *rounded to odd*: the lowest bit is set if anything was lost. That keeps a
//! value on the same side of every tie of a shorter format, so rounding it again gives what
//! rounding the exact value would have.

use std::ops::Neg;

use lacunary_reduce::key;
use lacunary_transform::limbs;

/// The significant bits of a double.
pub(super) const DOUBLE_BITS: u32 = f64::MANTISSA_DIGITS;
/// The least positive double is two to this power.
pub(super) const LEAST_UNIT: i64 = f64::MIN_EXP as i64 - DOUBLE_BITS as i64;

/// Zero, or a value whose magnitude is from 2^(exponent − 1) up to 2^exponent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Wide {
    /// The lower word comes first, and the top bit is set.
    mantissa: [u64; 2],
    exponent: i32,
    is_negative: bool,
}

/// A double's magnitude as an integer, and the power of two that it is multiplied by.
#[inline(always)]
pub(super) fn decompose(value: f64) -> (u64, i64) {
    const FRACTION_BITS: u32 = DOUBLE_BITS - 1;
    let bits = value.abs().to_bits();
    let binade = (bits >> FRACTION_BITS).saturating_sub(1);
    (bits - (binade << FRACTION_BITS), LEAST_UNIT + binade as i64)
}

/// Divides by 2^`dropped`, from 2^1 to 2^64, and rounds ties to even.
#[inline(always)]
fn shift_to_nearest(value: u128, dropped: u32) -> u128 {
    let kept = value >> dropped;
    let rest = value - (kept << dropped);
    kept + u128::from(rest + (kept & 1) > 1 << (dropped - 1))
}

impl Wide {
    pub(super) const ZERO: Self = Self { mantissa: [0; 2], exponent: 0, is_negative: false };

    /// The mantissa's top bit is set. An exponent stops at the ends of its range, which are far
    /// beyond those of a double.
    #[inline(always)]
    fn new(is_negative: bool, mantissa: u128, exponent: i64) -> Self {
        debug_assert_eq!(mantissa.leading_zeros(), 0);
        Self {
            mantissa: [mantissa as u64, (mantissa >> 64) as u64],
            exponent: exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32,
            is_negative,
        }
    }

    /// An integer in two's complement, times 2^`unit`, rounded to odd.
    #[inline(always)]
    pub(crate) fn from_limbs(integer: &[u64], unit: i64) -> Self {
        let integer = limbs::trimmed(integer);
        let (window, below): ([u64; 3], &[u64]) = match *integer {
            [] | [_] | [_, _] => return Self::from_integer(limbs::low_i128(integer), unit),
            [ref below @ .., low, middle, high] => ([low, middle, high], below),
        };
        let has_tail = !limbs::is_zero(below);
        let fill = limbs::sign_fill(integer);
        // The magnitude of a negative value is its complement plus one. A tail takes in that one.
        let lower = u128::from(window[1] ^ fill) << 64 | u128::from(window[0] ^ fill);
        let (lower, carry) = lower.overflowing_add(u128::from(fill != 0 && !has_tail));
        let top = (window[2] ^ fill) + u64::from(carry);
        let spare = top.leading_zeros();
        let mantissa = u128::from(top).unbounded_shl(64 + spare) | lower >> (64 - spare);
        let is_inexact = has_tail || lower.unbounded_shl(64 + spare) != 0;
        let bits = 64 * integer.len() as i64 - i64::from(spare);
        Self::new(fill != 0, mantissa | u128::from(is_inexact), unit.saturating_add(bits))
    }

    /// An integer times 2^`unit`.
    #[inline(always)]
    pub(super) fn from_integer(integer: i128, unit: i64) -> Self {
        if integer == 0 {
            return Self::ZERO;
        }
        let spare = integer.unsigned_abs().leading_zeros();
        let bits = i64::from(u128::BITS - spare);
        Self::new(integer < 0, integer.unsigned_abs() << spare, unit.saturating_add(bits))
    }

    #[inline(always)]
    pub(super) fn is_zero(self) -> bool {
        self.mantissa[1] == 0
    }

    #[inline(always)]
    pub(super) fn is_negative(self) -> bool {
        self.is_negative
    }

    /// The magnitude is these words, the lower first, times 2^[`Wide::unit`].
    #[inline(always)]
    pub(super) fn words(self) -> [u64; 2] {
        self.mantissa
    }

    #[inline(always)]
    fn mantissa(self) -> u128 {
        u128::from(self.mantissa[1]) << 64 | u128::from(self.mantissa[0])
    }

    /// The magnitude is below two to this power.
    #[inline(always)]
    pub(super) fn exponent(self) -> i64 {
        self.exponent.into()
    }

    #[inline(always)]
    pub(super) fn unit(self) -> i64 {
        self.exponent() - i64::from(u128::BITS)
    }

    /// The value is an odd multiple of two to this power.
    #[inline(always)]
    pub(super) fn lowest_bit(self) -> i64 {
        self.unit() + i64::from(self.mantissa().trailing_zeros())
    }

    /// The value times 2^`power`.
    #[inline]
    pub(super) fn scaled(self, power: i64) -> Self {
        if self.is_zero() {
            return self;
        }
        Self::new(self.is_negative, self.mantissa(), self.exponent() + power)
    }

    /// The exact product of the mantissas.
    #[inline(always)]
    pub(super) fn product_words(self, other: Self) -> [u64; 4] {
        let [a, b] = [self.mantissa, other.mantissa];
        let (first, carry) = a[0].carrying_mul(b[0], 0);
        let (second, third) = a[0].carrying_mul(b[1], carry);
        let (second, carry) = a[1].carrying_mul_add(b[0], second, 0);
        let (third, fourth) = a[1].carrying_mul_add(b[1], third, carry);
        [first, second, third, fourth]
    }

    /// The product of two values other than zero, rounded to odd.
    #[inline]
    pub(super) fn times(self, other: Self) -> Self {
        let [first, second, third, fourth] = self.product_words(other);
        let spare = fourth.leading_zeros();
        let upper = (u128::from(fourth) << 64 | u128::from(third)) << spare;
        let next_bit = second >> 63 & u64::from(spare);
        let is_inexact = first | second << spare != 0;
        Self::new(
            self.is_negative != other.is_negative,
            upper | u128::from(next_bit) | u128::from(is_inexact),
            self.exponent() + other.exponent() - i64::from(spare),
        )
    }

    /// The nearest value with this many bits, from 64 to 126. Ties go to even.
    #[inline]
    pub(super) fn to_bits(self, bits: u32) -> Self {
        if self.is_zero() {
            return self;
        }
        let dropped = u128::BITS - bits;
        match shift_to_nearest(self.mantissa(), dropped) << dropped {
            0 => Self::new(self.is_negative, 1 << 127, self.exponent() + 1),
            mantissa => Self::new(self.is_negative, mantissa, self.exponent()),
        }
    }

    /// The nearest double, or an infinity. Ties go to even.
    #[inline(always)]
    pub(crate) fn to_double(self) -> f64 {
        let magnitude = if self.is_zero() || self.exponent() < LEAST_UNIT {
            0.0
        } else if self.exponent > f64::MAX_EXP {
            f64::INFINITY
        } else if self.exponent < f64::MIN_EXP {
            self.to_multiple(LEAST_UNIT)
        } else {
            self.to_multiple(self.exponent() - i64::from(DOUBLE_BITS))
        };
        f64::from_bits(magnitude.to_bits() | u64::from(self.is_negative) << 63)
    }

    /// The magnitude, rounded to a multiple of 2^`unit`, which is the last place of its double.
    #[inline(always)]
    fn to_multiple(self, unit: i64) -> f64 {
        let word = self.mantissa[1] | u64::from(self.mantissa[0] != 0);
        let integer = shift_to_nearest(word.into(), (unit - self.exponent() + 64) as u32);
        // The integer's top bit, or a carry out of it, raises the exponent's field.
        f64::from_bits((((unit - LEAST_UNIT) as u64) << (DOUBLE_BITS - 1)) + integer as u64)
    }

    /// Writes the value over 2^`unit` in two's complement. It is an integer, and the limbs are zero
    /// and have room for it.
    #[inline(always)]
    pub(super) fn write_limbs(self, unit: i64, integer: &mut [u64]) {
        if self.is_zero() {
            return;
        }
        let odd = self.mantissa() >> self.mantissa().trailing_zeros();
        let shift = (self.lowest_bit() - unit) as u64;
        if integer.len() <= 2 {
            let sign = -i128::from(self.is_negative);
            let value = ((odd << shift) as i128 ^ sign) - sign;
            return limbs::copy_signed(integer, &[value as u64, (value >> 64) as u64]);
        }
        key::insert(integer, shift, &[odd as u64, (odd >> 64) as u64]);
        if self.is_negative {
            limbs::negate(integer);
        }
    }
}

/// Exact. An infinity becomes 2^1024, which rounds back to it.
impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        let (integer, unit) = decompose(value);
        if integer == 0 {
            return Self::ZERO;
        }
        let spare = integer.leading_zeros();
        Self::new(value < 0.0, u128::from(integer << spare) << 64, unit + 64 - i64::from(spare))
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { is_negative: !self.is_negative && !self.is_zero(), ..self }
    }
}
