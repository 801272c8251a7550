//! Lanes of one word, for every CPU.

use std::marker::PhantomData;

use super::lanes::{Lanes, Word, word_inverse};
use crate::modulus::Modulus;

/// The methods that are trivial when a register has one lane.
macro_rules! one_lane {
    () => {
        #[inline(always)]
        fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
            work()
        }
        #[inline(always)]
        fn load(self, cell: &Self::Cell) -> Self::Vector {
            self.splat(*cell)
        }
        #[inline(always)]
        fn repeat(self, words: &[Self::Word]) -> Self::Vector {
            self.splat(words[0])
        }
        #[inline(always)]
        fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
            a.wrapping_add(b)
        }
        #[inline(always)]
        fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
            a.wrapping_sub(b)
        }
        #[inline(always)]
        fn fold(self, a: Self::Vector, bound: Self::Vector) -> Self::Vector {
            a.min(a.wrapping_sub(bound))
        }
        #[inline(always)]
        fn zip(
            self,
            a: Self::Vector,
            b: Self::Vector,
            _blocks: usize,
        ) -> (Self::Vector, Self::Vector) {
            (a, b)
        }
        #[inline(always)]
        fn unzip(
            self,
            a: Self::Vector,
            b: Self::Vector,
            _blocks: usize,
        ) -> (Self::Vector, Self::Vector) {
            (a, b)
        }
    };
}

/// Shoup and Montgomery products on one word.
#[derive(Clone, Copy)]
pub struct Portable<W> {
    pub(super) modulus: W,
    /// 1/p modulo the word size.
    pub(super) inverse: W,
}

impl<W: Word> Portable<W> {
    pub(super) fn new(modulus: u64) -> Self {
        Self { modulus: W::truncate(modulus), inverse: W::truncate(word_inverse(modulus)) }
    }
}

macro_rules! portable {
    ($word:ty, $double:ty) => {
        impl Lanes for Portable<$word> {
            type Word = $word;
            type Cell = $word;
            type Vector = $word;
            type Factor = ($word, $word);
            const RADIX_BITS: u32 = <$word>::BITS;

            one_lane!();

            #[inline(always)]
            fn modulus(self) -> $word {
                self.modulus
            }
            #[inline(always)]
            fn store(self, vector: $word) -> $word {
                vector
            }
            #[inline(always)]
            fn splat(self, word: $word) -> $word {
                word
            }
            #[inline(always)]
            fn factor(self, value: $word, quotient: $word) -> Self::Factor {
                (value, quotient << (<$word>::BITS - <$word>::LAZY_BITS - 2))
            }
            #[inline(always)]
            fn mul_factor(self, a: $word, (value, quotient): Self::Factor) -> $word {
                let estimate = (<$double>::from(a) * <$double>::from(quotient)) >> <$word>::BITS;
                a.wrapping_mul(value).wrapping_sub((estimate as $word).wrapping_mul(self.modulus))
            }
            #[inline(always)]
            fn mul(self, a: $word, b: $word) -> $word {
                let high = |x: $double| (x >> <$word>::BITS) as $word;
                let product = <$double>::from(a) * <$double>::from(b);
                let multiple = (product as $word).wrapping_mul(self.inverse);
                let correction = <$double>::from(multiple) * <$double>::from(self.modulus);
                high(product) + self.modulus - high(correction)
            }
        }
    };
}

portable!(u32, u64);
portable!(u64, u128);

/// Lanes for a modulus that fills its word: lazy values live in a double word until stored.
#[derive(Clone, Copy)]
pub struct FullWord<W> {
    modulus: Modulus,
    word: PhantomData<W>,
}

impl<W> FullWord<W> {
    pub(super) fn new(modulus: Modulus) -> Self {
        Self { modulus, word: PhantomData }
    }
}

impl<W: Word> Lanes for FullWord<W> {
    type Word = W;
    type Cell = W;
    type Vector = u128;
    type Factor = u128;
    const RADIX_BITS: u32 = 0;

    one_lane!();

    #[inline(always)]
    fn modulus(self) -> W {
        W::truncate(self.modulus.get())
    }
    #[inline(always)]
    fn store(self, vector: u128) -> W {
        W::truncate(self.canonical(vector) as u64)
    }
    #[inline(always)]
    fn splat(self, word: W) -> u128 {
        u128::from(word.into())
    }
    #[inline(always)]
    fn factor(self, value: u128, _quotient: u128) -> u128 {
        value
    }
    #[inline(always)]
    fn mul_factor(self, a: u128, factor: u128) -> u128 {
        self.modulus.mul(self.canonical(a) as u64, factor as u64).into()
    }
    #[inline(always)]
    fn mul(self, a: u128, b: u128) -> u128 {
        self.mul_factor(a, self.below_once(b))
    }
}
