use lacunary_reduce::internal::Key;
use num_bigint::BigUint;

use super::Column;
use crate::Int;

/// Distinct keys in increasing order.
#[derive(Clone, Debug)]
pub(crate) enum Keys {
    Word(Vec<u64>),
    Double(Vec<u128>),
    Wide(Vec<BigUint>),
}

impl Keys {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Word(keys) => keys.len(),
            Self::Double(keys) => keys.len(),
            Self::Wide(keys) => keys.len(),
        }
    }

    /// One column's field of one key.
    #[inline]
    pub(crate) fn field(&self, at: usize, column: &Column) -> Int {
        match self {
            Self::Word(keys) => column.small_field(keys[at].into()).into(),
            Self::Double(keys) => column.small_field(keys[at]).into(),
            Self::Wide(keys) if column.bits <= 64 => {
                let window = keys[at].iter_u64_digits().skip((column.shift / 64) as usize);
                let window: u128 =
                    window.zip([0, 64]).map(|(limb, shift)| u128::from(limb) << shift).sum();
                (window >> (column.shift % 64) & ((1 << column.bits) - 1)).into()
            }
            Self::Wide(keys) => (keys[at].and(&column.mask()) >> column.shift).into(),
        }
    }
}

/// A key type that [`Keys`] can hold.
pub(crate) trait Stored: Key {
    fn wrap(keys: Vec<Self>) -> Keys;
    fn view(keys: &Keys) -> Option<&[Self]>;

    /// From a value that is not negative and fits.
    fn from_int(value: &Int) -> Self {
        value.with_limbs(Self::from_limbs)
    }
}

macro_rules! stored {
    ($type:ty, $variant:ident) => {
        impl Stored for $type {
            fn wrap(keys: Vec<Self>) -> Keys {
                Keys::$variant(keys)
            }

            fn view(keys: &Keys) -> Option<&[Self]> {
                if let Keys::$variant(keys) = keys { Some(keys) } else { None }
            }
        }
    };
}

stored!(u64, Word);
stored!(u128, Double);
stored!(BigUint, Wide);

/// Evaluates the body with the narrowest key type of that many bits, and if asked with the group.
macro_rules! with_key {
    ($bits:expr, |$key:ident| $body:expr) => {
        match $bits {
            0..=64 => {
                type $key = u64;
                $body
            }
            65..=128 => {
                type $key = u128;
                $body
            }
            _ => {
                type $key = num_bigint::BigUint;
                $body
            }
        }
    };
    ($bits:expr, $xor:expr, |$key:ident, $group:ident| $body:expr) => {
        if $xor {
            type $group = lacunary_reduce::internal::Xor;
            $crate::storage::with_key!($bits, |$key| $body)
        } else {
            type $group = lacunary_reduce::internal::Addition;
            $crate::storage::with_key!($bits, |$key| $body)
        }
    };
}

pub(crate) use with_key;
