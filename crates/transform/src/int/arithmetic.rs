//! Division, powers and common divisors.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::scalar::{Int, Repr};
use crate::bigint;
use crate::error::Error;

impl Int {
    /// The magnitude.
    #[must_use]
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The value to this power, in quasi-linear time in the result's size. 0⁰ is 1.
    ///
    /// ```
    /// # use lacunary_transform::Int;
    /// assert_eq!(Int::from(-2).pow(201), Int::from(-1) << 201);
    /// ```
    #[must_use]
    pub fn pow(&self, exponent: u32) -> Self {
        let mut power = Self::ONE;
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            power = &power * &power;
            if exponent >> bit & 1 == 1 {
                power *= self;
            }
        }
        power
    }

    /// As `/`, but `None` if the divisor is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        Some(self.checked_div_rem(divisor)?.0)
    }

    /// As `%`, but `None` if the divisor is zero.
    pub fn checked_rem(&self, divisor: &Self) -> Option<Self> {
        Some(self.checked_div_rem(divisor)?.1)
    }

    /// The quotient rounded towards zero, and the remainder.
    #[inline]
    pub(super) fn checked_div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &divisor.0)
            && let Some(quotient) = a.checked_div(*b)
        {
            return Some((quotient.into(), (a - quotient * b).into()));
        }
        let a = self.big();
        let b = divisor.big();
        let (quotient, remainder) = bigint::div_rem(a.magnitude(), b.magnitude()).ok()?;
        let quotient = BigInt::from_biguint(a.sign() * b.sign(), quotient);
        Some((quotient.into(), BigInt::from_biguint(a.sign(), remainder).into()))
    }

    /// The quotient rounded down, and the remainder, which has the divisor's sign.
    ///
    /// Takes O(n log n) time for n bits.
    ///
    /// # Errors
    ///
    /// [`Error::DivisionByZero`].
    ///
    /// ```
    /// # use lacunary_transform::Int;
    /// assert_eq!(Int::from(-7).div_mod_floor(&2.into())?, ((-4).into(), 1.into()));
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn div_mod_floor(&self, divisor: &Self) -> Result<(Self, Self), Error> {
        let (quotient, remainder) = self.checked_div_rem(divisor).ok_or(Error::DivisionByZero)?;
        if remainder.is_zero() || remainder.is_negative() == divisor.is_negative() {
            return Ok((quotient, remainder));
        }
        Ok((quotient - Self::ONE, &remainder + divisor))
    }

    /// The quotient rounded down, by a divisor that is not zero.
    // Hidden because it answers a divisor of zero with zero, which suits only callers that exclude it.
    #[doc(hidden)]
    pub fn floor(&self, divisor: &Self) -> Self {
        if divisor.is_one() {
            self.clone()
        } else {
            self.div_mod_floor(divisor).unwrap_or_default().0
        }
    }

    /// The greatest common divisor, which is not negative. That of two zeros is zero.
    ///
    /// It takes quadratic time, unless one division leaves a remainder of 128 bits or fewer.
    ///
    /// ```
    /// # use lacunary_transform::Int;
    /// assert_eq!(Int::from(-12).gcd(&18.into()), 6.into());
    /// ```
    #[must_use]
    pub fn gcd(&self, other: &Self) -> Self {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0) {
            return a.unsigned_abs().gcd(&b.unsigned_abs()).into();
        }
        // Euclid's steps first, since one often divides the other or leaves little.
        match self.checked_rem(other) {
            Some(rest) if rest.bits() <= 128 => other.gcd(&rest),
            Some(rest) => other.big().gcd(&rest.big()).into(),
            None => self.abs(),
        }
    }
}
