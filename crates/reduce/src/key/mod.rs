//! Packed indices: unsigned integers of one word, two words or any size.

pub(crate) mod compact;
pub(crate) mod sort;

use std::fmt::Debug;
use std::hash::Hash;

use lacunary_field::internal::Modulus;
use lacunary_transform::internal::Cpu;
use lacunary_transform::{Int, bigint};
use num_bigint::BigUint;
use num_traits::CheckedSub;

use crate::key::sort::Sorter;

/// An unsigned integer. Callers pick a type that holds every result, so nothing overflows.
pub trait Key: Clone + Ord + Hash + Default + Debug + Into<Int> + Send + Sync + 'static {
    /// Whether the key lives on the heap.
    const WIDE: bool;

    /// From a value that fits.
    fn from_u128(value: u128) -> Self;
    /// From little-endian limbs whose value fits.
    fn from_limbs(limbs: &[u64]) -> Self;
    /// Calls `read` with the little-endian limbs, which may be none.
    fn with_limbs<R>(&self, read: impl FnOnce(&[u64]) -> R) -> R;
    /// The value modulo 2^128.
    fn low(&self) -> u128;
    /// The number of bits: 0 for zero.
    fn bits(&self) -> u64;
    /// Whether one bit is set.
    fn bit(&self, position: u64) -> bool;
    /// The sum.
    fn plus(&self, other: &Self) -> Self;
    /// The difference, unless that is negative.
    fn minus(&self, other: &Self) -> Option<Self>;
    /// The product with a word.
    fn times(&self, factor: u64) -> Self;
    /// Bitwise exclusive or.
    fn xor(&self, other: &Self) -> Self;
    /// Bitwise and.
    fn and(&self, other: &Self) -> Self;
    /// A shift to the left, by any amount.
    fn up(&self, bits: u64) -> Self;
    /// A shift to the right, by any amount.
    fn down(&self, bits: u64) -> Self;
    /// Sorts by key, in no particular order among equals.
    fn sort(items: &mut [(Self, u64)], sorter: &mut Sorter<Self>, cpu: Cpu);

    /// The value modulo a word.
    #[inline(always)]
    fn residue(&self, modulus: &Modulus) -> u64 {
        self.with_limbs(|limbs| limbs.iter().rev().fold(0, |rest, &x| modulus.div_rem(rest, x).1))
    }

    /// A hash whose high bits are well mixed.
    #[inline(always)]
    fn mix(&self) -> u64 {
        let step = |hash: u64, &limb: &u64| {
            let (low, high) = (hash ^ limb).carrying_mul(0x9e37_79b9_7f4a_7c15, 0);
            low ^ high
        };
        self.with_limbs(|limbs| limbs.iter().fold(0, step))
    }

    /// The memory that one key of this many bits takes.
    fn bytes(bits: u64) -> f64 {
        size_of::<Self>() as f64 + if Self::WIDE { bits as f64 / 8.0 + 24.0 } else { 0.0 }
    }

    /// The value as a float, which is infinite past 2^1024.
    fn approximate(&self) -> f64 {
        let dropped = self.bits().saturating_sub(64);
        self.down(dropped).low() as f64 * (dropped as f64).exp2()
    }
}

macro_rules! inline_key {
    ($type:ty, |$value:ident| $limbs:expr) => {
        impl Key for $type {
            const WIDE: bool = false;

            #[inline(always)]
            fn from_u128(value: u128) -> Self {
                value as Self
            }
            #[inline(always)]
            fn from_limbs(limbs: &[u64]) -> Self {
                limbs.iter().take(2).rev().fold(0, |high, &x| high << 64 | u128::from(x)) as Self
            }
            #[inline(always)]
            fn with_limbs<R>(&self, read: impl FnOnce(&[u64]) -> R) -> R {
                let $value = *self;
                read(&$limbs)
            }
            #[inline(always)]
            fn low(&self) -> u128 {
                (*self).into()
            }
            #[inline(always)]
            fn bits(&self) -> u64 {
                (Self::BITS - self.leading_zeros()).into()
            }
            #[inline(always)]
            fn bit(&self, position: u64) -> bool {
                self.down(position) & 1 == 1
            }
            #[inline(always)]
            fn plus(&self, other: &Self) -> Self {
                self + other
            }
            #[inline(always)]
            fn minus(&self, other: &Self) -> Option<Self> {
                CheckedSub::checked_sub(self, other)
            }
            #[inline(always)]
            fn times(&self, factor: u64) -> Self {
                self * Self::from(factor)
            }
            #[inline(always)]
            fn xor(&self, other: &Self) -> Self {
                self ^ other
            }
            #[inline(always)]
            fn and(&self, other: &Self) -> Self {
                self & other
            }
            #[inline(always)]
            fn up(&self, bits: u64) -> Self {
                self.unbounded_shl(bits.min(128) as u32)
            }
            #[inline(always)]
            fn down(&self, bits: u64) -> Self {
                self.unbounded_shr(bits.min(128) as u32)
            }
            fn sort(items: &mut [(Self, u64)], sorter: &mut Sorter<Self>, cpu: Cpu) {
                sorter.radix_sort(items, cpu);
            }
        }
    };
}

inline_key!(u64, |value| [value]);
inline_key!(u128, |value| [value as u64, (value >> 64) as u64]);

impl Key for BigUint {
    const WIDE: bool = true;

    fn from_u128(value: u128) -> Self {
        value.into()
    }
    fn from_limbs(limbs: &[u64]) -> Self {
        bigint::from_limbs(limbs)
    }
    fn with_limbs<R>(&self, read: impl FnOnce(&[u64]) -> R) -> R {
        read(&self.to_u64_digits())
    }
    fn low(&self) -> u128 {
        self.iter_u64_digits().zip([0, 64]).map(|(limb, shift)| u128::from(limb) << shift).sum()
    }
    fn bits(&self) -> u64 {
        self.bits()
    }
    fn bit(&self, position: u64) -> bool {
        self.bit(position)
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn minus(&self, other: &Self) -> Option<Self> {
        self.checked_sub(other)
    }
    fn times(&self, factor: u64) -> Self {
        self * factor
    }
    fn xor(&self, other: &Self) -> Self {
        self ^ other
    }
    fn and(&self, other: &Self) -> Self {
        self & other
    }
    fn up(&self, bits: u64) -> Self {
        self << bits
    }
    fn down(&self, bits: u64) -> Self {
        self >> bits
    }
    fn sort(items: &mut [(Self, u64)], _: &mut Sorter<Self>, _: Cpu) {
        items.sort_unstable();
    }
}
