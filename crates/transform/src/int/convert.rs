//! Conversions to and from other integer types.

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use super::scalar::{Int, Repr};
use crate::error::Error;

/// One of Rust's own integer types. No other crate can name this trait.
pub trait Primitive: Copy + Into<Int> + TryInto<usize> {}

macro_rules! primitive {
    ($($type:ty),*) => {$(
        impl Primitive for $type {}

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
        match value.to_i128() {
            Some(small) => Self(Repr::Small(small)),
            None => Self(Repr::Large(Box::new(value))),
        }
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
