use std::borrow::Cow;
use std::cmp::Ordering;
use std::str::FromStr;
use std::{fmt, ops};

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::error::Error;
use crate::{bigint, limbs};

/// A signed integer of any size, which needs no allocation while it fits an `i128`.
///
/// It converts from every primitive integer and from `num-bigint`'s, and back with `try_into`.
/// Products, parsing and printing take quasi-linear time.
///
/// ```
/// use lacunary_transform::Int;
///
/// let square = Int::from(u128::MAX) * Int::from(u128::MAX);
/// assert_eq!(square.bits(), 256);
/// assert_eq!(square.to_string().parse::<Int>()?, square);
/// assert!(i64::try_from(square).is_err());
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i128),
    /// Never within the range of `Small`.
    Large(Box<BigInt>),
}

impl Int {
    /// Zero.
    pub const ZERO: Self = Self(Repr::Small(0));
    /// One.
    pub const ONE: Self = Self(Repr::Small(1));

    /// Whether the value is below zero.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(value) => *value < 0,
            Repr::Large(value) => value.is_negative(),
        }
    }

    /// The number of bits in the magnitude: 0 for zero.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(value) => u64::from(128 - value.unsigned_abs().leading_zeros()),
            Repr::Large(value) => value.bits(),
        }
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
        if let (Repr::Small(a), Repr::Small(b @ 1..)) = (&self.0, &divisor.0) {
            let (quotient, remainder) = a.div_mod_floor(b);
            return Ok((quotient.into(), remainder.into()));
        }
        let (a, b) = (self.big(), divisor.big());
        let (quotient, remainder) = bigint::div_rem(a.magnitude(), b.magnitude())?;
        let quotient = Self::from(BigInt::from_biguint(a.sign() * b.sign(), quotient));
        let remainder = Self::from(BigInt::from_biguint(a.sign(), remainder));
        Ok(if remainder.is_zero() || a.sign() == b.sign() {
            (quotient, remainder)
        } else {
            (quotient - Self::ONE, &remainder + divisor)
        })
    }

    /// The quotient rounded down, by a divisor that is not zero.
    #[doc(hidden)]
    pub fn floor(&self, divisor: &Self) -> Self {
        if divisor.is_one() {
            self.clone()
        } else {
            self.div_mod_floor(divisor).unwrap_or_default().0
        }
    }

    /// The greatest common divisor with an integer that is not negative.
    #[doc(hidden)]
    pub fn gcd(&self, other: &Self) -> Self {
        if let (Repr::Small(a @ 0..), Repr::Small(b)) = (&self.0, &other.0) {
            return a.gcd(b).into();
        }
        // Euclid's steps first, since one often divides the other or leaves little.
        match self.div_mod_floor(other) {
            Ok((_, rest)) if rest.bits() <= 128 => other.gcd(&rest),
            Ok((_, rest)) => other.big().gcd(&rest.big()).into(),
            Err(_) => self.big().abs().into(),
        }
    }

    /// From two's-complement limbs.
    #[doc(hidden)]
    #[inline]
    pub fn from_limbs(limbs: &[u64]) -> Self {
        let limbs = if limbs.len() > 2 { limbs::trimmed(limbs) } else { limbs };
        if limbs.len() <= 2 { limbs::low_i128(limbs).into() } else { Self::from_many_limbs(limbs) }
    }

    fn from_many_limbs(limbs: &[u64]) -> Self {
        if limbs::sign_fill(limbs) == 0 {
            return bigint::from_limbs(limbs).into();
        }
        let mut magnitude = limbs.to_vec();
        limbs::negate(&mut magnitude);
        BigInt::from_biguint(Sign::Minus, bigint::from_limbs(&magnitude)).into()
    }

    /// Calls `read` with the shortest two's-complement limbs.
    #[doc(hidden)]
    #[inline]
    pub fn with_limbs<R>(&self, read: impl FnOnce(&[u64]) -> R) -> R {
        match &self.0 {
            Repr::Small(value) => read(limbs::trimmed(&[*value as u64, (value >> 64) as u64])),
            Repr::Large(value) => {
                let mut limbs: Vec<u64> = value.iter_u64_digits().chain([0]).collect();
                if value.is_negative() {
                    limbs::negate(&mut limbs);
                }
                read(limbs::trimmed(&limbs))
            }
        }
    }

    fn big(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Repr::Small(value) => Cow::Owned((*value).into()),
            Repr::Large(value) => Cow::Borrowed(value),
        }
    }
}

macro_rules! primitive {
    ($($type:ty),*) => {$(
        impl From<$type> for Int {
            #[inline]
            fn from(value: $type) -> Self {
                match value.to_i128() {
                    Some(small) => Self(Repr::Small(small)),
                    None => BigInt::from(value).into(),
                }
            }
        }

        impl From<&$type> for Int {
            #[inline]
            fn from(value: &$type) -> Self {
                (*value).into()
            }
        }

        impl TryFrom<&Int> for $type {
            type Error = Error;

            #[inline]
            fn try_from(value: &Int) -> Result<Self, Error> {
                match &value.0 {
                    Repr::Small(value) => num_traits::cast(*value),
                    Repr::Large(value) => Self::try_from(&**value).ok(),
                }
                .ok_or(Error::Overflow)
            }
        }

        impl TryFrom<Int> for $type {
            type Error = Error;

            #[inline]
            fn try_from(value: Int) -> Result<Self, Error> {
                Self::try_from(&value)
            }
        }
    )*};
}

primitive!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Self {
        Self(value.to_i128().map_or_else(|| Repr::Large(Box::new(value)), Repr::Small))
    }
}

impl From<BigUint> for Int {
    fn from(value: BigUint) -> Self {
        BigInt::from(value).into()
    }
}

macro_rules! from_reference {
    ($($type:ty),*) => {$(
        impl From<&$type> for Int {
            #[inline]
            fn from(value: &$type) -> Self {
                value.clone().into()
            }
        }
    )*};
}

from_reference!(Int, BigInt, BigUint);

impl From<Int> for BigInt {
    fn from(value: Int) -> Self {
        match value.0 {
            Repr::Small(value) => value.into(),
            Repr::Large(value) => *value,
        }
    }
}

impl From<&Int> for BigInt {
    fn from(value: &Int) -> Self {
        value.big().into_owned()
    }
}

impl TryFrom<Int> for BigUint {
    type Error = Error;

    fn try_from(value: Int) -> Result<Self, Error> {
        BigInt::from(value).try_into().map_err(|_| Error::Overflow)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident, $checked:ident, $large:expr) => {
        impl ops::$trait<&Int> for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
                    && let Some(result) = i128::$checked(*a, *b)
                {
                    return result.into();
                }
                Int::from($large(&*self.big(), &*other.big()))
            }
        }

        impl ops::$trait for Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: Int) -> Int {
                ops::$trait::$method(&self, &other)
            }
        }

        impl ops::$assign_trait<&Int> for Int {
            #[inline]
            fn $assign(&mut self, other: &Int) {
                *self = ops::$trait::$method(&*self, other);
            }
        }
    };
}

operator!(Add, add, AddAssign, add_assign, checked_add, ops::Add::add);
operator!(Sub, sub, SubAssign, sub_assign, checked_sub, ops::Sub::sub);
operator!(Mul, mul, MulAssign, mul_assign, checked_mul, bigint::mul_signed);

impl ops::Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl ops::Neg for Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl std::iter::Sum for Int {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, ops::Add::add)
    }
}

impl Zero for Int {
    fn zero() -> Self {
        Self::ZERO
    }

    #[inline]
    fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }
}

impl One for Int {
    fn one() -> Self {
        Self::ONE
    }
}

impl Default for Int {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(value) => value.fmt(formatter),
            Repr::Large(value) => {
                let digits = bigint::to_decimal(value.magnitude());
                formatter.pad_integral(value.is_positive(), "", &digits)
            }
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl FromStr for Int {
    type Err = Error;

    /// Decimal digits after an optional sign.
    fn from_str(text: &str) -> Result<Self, Error> {
        if let Ok(value) = text.parse::<i128>() {
            return Ok(value.into());
        }
        let sign = if text.starts_with('-') { Sign::Minus } else { Sign::Plus };
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        Ok(BigInt::from_biguint(sign, bigint::from_decimal(digits)?).into())
    }
}
