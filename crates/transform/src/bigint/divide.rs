//! Division by Newton's reciprocal and Barrett's reduction.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::multiply::mul;
use crate::error::Error;

/// Below this many bits in the divisor or the quotient, long division is faster.
const NEWTON_BITS: u64 = 512 * 64;

/// The quotient and remainder, in O(n log n) time for n bits.
///
/// # Errors
///
/// [`Error::DivisionByZero`].
///
/// ```
/// let (quotient, remainder) = lacunary_transform::bigint::div_rem(&45_u8.into(), &7_u8.into())?;
/// assert_eq!((quotient, remainder), (6_u8.into(), 3_u8.into()));
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn div_rem(dividend: &BigUint, divisor: &BigUint) -> Result<(BigUint, BigUint), Error> {
    if divisor.is_zero() {
        return Err(Error::DivisionByZero);
    }
    let quotient_bits = dividend.bits().saturating_sub(divisor.bits());
    Ok(Divisor::new(divisor.clone(), quotient_bits + 1).div_rem(dividend))
}

/// A positive divisor, prepared for repeated use.
#[derive(Clone, Debug)]
pub(super) struct Divisor {
    value: BigUint,
    precision: u64,
    /// Within a few units of 2^(bits + precision) / value, if that is worth having.
    reciprocal: Option<BigUint>,
}

impl Divisor {
    /// For quotients of up to `precision` bits.
    pub(super) fn new(value: BigUint, precision: u64) -> Self {
        let is_long = precision.min(value.bits()) >= NEWTON_BITS;
        Self { reciprocal: is_long.then(|| reciprocal(&value, precision)), precision, value }
    }

    /// The quotient and remainder.
    pub(super) fn div_rem(&self, dividend: &BigUint) -> (BigUint, BigUint) {
        let Some(reciprocal) = &self.reciprocal else {
            return dividend.div_rem(&self.value);
        };
        let dropped = self.value.bits() - 2;
        let estimate = mul(&(dividend >> dropped), reciprocal) >> (self.precision + 2);
        // The estimate only sets the speed: a long division of what is left makes it exact.
        let product = mul(&estimate, &self.value);
        if product <= *dividend {
            let (more, remainder) = (dividend - product).div_rem(&self.value);
            return (estimate + more, remainder);
        }
        let excess = product - dividend;
        let fewer = excess.div_ceil(&self.value);
        let remainder = &fewer * &self.value - excess;
        (estimate - fewer, remainder)
    }
}

/// About 2^(bits + precision) / value.
fn reciprocal(value: &BigUint, precision: u64) -> BigUint {
    const GUARD_BITS: u64 = 16;
    let top = value >> value.bits().saturating_sub(precision + GUARD_BITS);
    if precision < NEWTON_BITS / 2 {
        return (BigUint::one() << (top.bits() + precision)) / top;
    }
    // x ← 2x − top·x², which doubles the correct bits.
    let half = precision / 2 + GUARD_BITS;
    let rough = reciprocal(&top, half);
    let overshoot = mul(&top, &mul(&rough, &rough)) >> (top.bits() + 2 * half - precision);
    (rough << (precision - half + 1)) - overshoot
}
