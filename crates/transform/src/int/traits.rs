//! The traits of `num-traits` and `num-integer`, for code that is generic over numbers.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{
    CheckedAdd, CheckedDiv, CheckedMul, CheckedRem, CheckedSub, ConstOne, ConstZero, Euclid,
    FromPrimitive, Num, One, Pow, Signed, ToPrimitive, Zero,
};

use super::scalar::{Int, Repr};
use crate::error::Error;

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

impl ConstZero for Int {
    const ZERO: Self = Self::ZERO;
}

impl ConstOne for Int {
    const ONE: Self = Self::ONE;
}

impl Num for Int {
    type FromStrRadixErr = Error;

    /// Digits after an optional sign, in a radix from 2 to 36.
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Error> {
        if radix == 10 {
            return text.parse();
        }
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        if !(2..=36).contains(&radix) || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return Err(Error::NotInRadix(radix));
        }
        BigInt::from_str_radix(text, radix).map(Self::from).map_err(|_| Error::NotInRadix(radix))
    }
}

impl Signed for Int {
    fn abs(&self) -> Self {
        self.abs()
    }

    fn abs_sub(&self, other: &Self) -> Self {
        (self - other).max(Self::ZERO)
    }

    fn signum(&self) -> Self {
        (self.cmp(&Self::ZERO) as i8).into()
    }

    fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    fn is_negative(&self) -> bool {
        self.is_negative()
    }
}

impl Integer for Int {
    fn div_floor(&self, other: &Self) -> Self {
        Integer::div_mod_floor(self, other).0
    }

    fn mod_floor(&self, other: &Self) -> Self {
        Integer::div_mod_floor(self, other).1
    }

    fn div_mod_floor(&self, other: &Self) -> (Self, Self) {
        self.div_mod_floor(other).expect("attempt to divide by zero")
    }

    fn div_rem(&self, other: &Self) -> (Self, Self) {
        self.checked_div_rem(other).expect("attempt to divide by zero")
    }

    fn gcd(&self, other: &Self) -> Self {
        self.gcd(other)
    }

    fn lcm(&self, other: &Self) -> Self {
        match self.checked_div(&self.gcd(other)) {
            Some(cofactor) => (&cofactor * other).abs(),
            None => Self::ZERO,
        }
    }

    fn is_multiple_of(&self, other: &Self) -> bool {
        self.checked_rem(other).as_ref().unwrap_or(self).is_zero()
    }

    fn is_even(&self) -> bool {
        match &self.0 {
            Repr::Small(value) => value.is_even(),
            Repr::Large(value) => value.is_even(),
        }
    }

    fn is_odd(&self) -> bool {
        !self.is_even()
    }
}

impl Euclid for Int {
    fn div_euclid(&self, divisor: &Self) -> Self {
        self.div_floor(&divisor.abs()) * divisor.signum()
    }

    fn rem_euclid(&self, divisor: &Self) -> Self {
        self.mod_floor(&divisor.abs())
    }
}

impl Pow<u32> for &Int {
    type Output = Int;

    fn pow(self, exponent: u32) -> Int {
        Int::pow(self, exponent)
    }
}

impl Pow<u32> for Int {
    type Output = Int;

    fn pow(self, exponent: u32) -> Int {
        Int::pow(&self, exponent)
    }
}

impl CheckedAdd for Int {
    fn checked_add(&self, other: &Self) -> Option<Self> {
        Some(self + other)
    }
}

impl CheckedSub for Int {
    fn checked_sub(&self, other: &Self) -> Option<Self> {
        Some(self - other)
    }
}

impl CheckedMul for Int {
    fn checked_mul(&self, other: &Self) -> Option<Self> {
        Some(self * other)
    }
}

impl CheckedDiv for Int {
    fn checked_div(&self, divisor: &Self) -> Option<Self> {
        self.checked_div(divisor)
    }
}

impl CheckedRem for Int {
    fn checked_rem(&self, divisor: &Self) -> Option<Self> {
        self.checked_rem(divisor)
    }
}

impl ToPrimitive for Int {
    fn to_i64(&self) -> Option<i64> {
        self.try_into().ok()
    }

    fn to_u64(&self) -> Option<u64> {
        self.try_into().ok()
    }

    fn to_i128(&self) -> Option<i128> {
        self.try_into().ok()
    }

    fn to_u128(&self) -> Option<u128> {
        self.try_into().ok()
    }

    fn to_f32(&self) -> Option<f32> {
        match &self.0 {
            Repr::Small(value) => value.to_f32(),
            Repr::Large(value) => value.to_f32(),
        }
    }

    fn to_f64(&self) -> Option<f64> {
        match &self.0 {
            Repr::Small(value) => value.to_f64(),
            Repr::Large(value) => value.to_f64(),
        }
    }
}

impl FromPrimitive for Int {
    fn from_i64(value: i64) -> Option<Self> {
        Some(value.into())
    }

    fn from_u64(value: u64) -> Option<Self> {
        Some(value.into())
    }

    fn from_i128(value: i128) -> Option<Self> {
        Some(value.into())
    }

    fn from_u128(value: u128) -> Option<Self> {
        Some(value.into())
    }

    fn from_f64(value: f64) -> Option<Self> {
        BigInt::from_f64(value).map(Self::from)
    }
}
