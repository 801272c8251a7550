//! The run-time choice of [`Lanes`] for a word type, a modulus and an instruction set.

use std::fmt::Debug;

use bytemuck::Pod;

use super::lanes::Lanes;
use super::portable::{FullWord, Portable};
use super::sealed::Sealed;
use super::{InstructionSet, Simd};
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};
use crate::modulus::Modulus;

#[cfg(not(target_arch = "x86_64"))]
type Avx2<W> = Portable<W>;
#[cfg(not(target_arch = "x86_64"))]
type Avx512<W> = Portable<W>;

/// A machine word that holds residues: `u32` or `u64`. The trait is sealed.
pub trait Word: Sealed + Pod + Ord + Default + Debug + Into<u64> + Send + Sync {
    /// The widest modulus that leaves room for lazy reduction, and so runs on vectors.
    const LAZY_BITS: u32;
    /// The lanes for portable code.
    type Portable: Lanes<Word = Self>;
    /// The lanes for AVX2.
    type Avx2: Lanes<Word = Self>;
    /// The lanes for AVX-512.
    type Avx512: Lanes<Word = Self>;

    /// The low bits of `value`.
    fn truncate(value: u64) -> Self;

    /// The lanes for an odd modulus.
    fn lanes(modulus: Modulus, simd: Simd) -> AnyLanes<Self>;

    /// ⌊value·2^(`LAZY_BITS` + 2) / p⌋, for value < p.
    #[inline]
    fn shoup_quotient(value: u64, modulus: &Modulus) -> Self {
        let scaled = u128::from(value) << (Self::LAZY_BITS + 2);
        Self::truncate(modulus.div_rem((scaled >> 64) as u64, scaled as u64).0)
    }
}

/// One of the implementations of [`Lanes`]. Open it with [`with_lanes!`](crate::with_lanes) alone,
/// since its variants follow the instruction sets and are no part of the promised interface.
#[derive(Clone, Copy)]
pub enum AnyLanes<W: Word> {
    /// One lane.
    #[doc(hidden)]
    Portable(W::Portable),
    /// 256 bits.
    #[doc(hidden)]
    Avx2(W::Avx2),
    /// 512 bits.
    #[doc(hidden)]
    Avx512(W::Avx512),
    /// One lane, for a modulus wider than [`Word::LAZY_BITS`].
    #[doc(hidden)]
    FullWord(FullWord<W>),
}

/// Evaluates the body with the name bound to the concrete lanes inside an [`AnyLanes`].
#[macro_export]
macro_rules! with_lanes {
    ($any:expr, |$lanes:ident| $body:expr) => {
        match $any {
            $crate::packed::AnyLanes::Portable($lanes) => $body,
            $crate::packed::AnyLanes::Avx2($lanes) => $body,
            $crate::packed::AnyLanes::Avx512($lanes) => $body,
            $crate::packed::AnyLanes::FullWord($lanes) => $body,
        }
    };
}

macro_rules! word {
    ($word:ty, $lazy_bits:expr) => {
        impl Sealed for $word {}

        impl Word for $word {
            const LAZY_BITS: u32 = $lazy_bits;
            type Portable = Portable<$word>;
            type Avx2 = Avx2<$word>;
            type Avx512 = Avx512<$word>;

            #[inline(always)]
            fn truncate(value: u64) -> Self {
                value as $word
            }

            fn lanes(modulus: Modulus, simd: Simd) -> AnyLanes<Self> {
                if modulus.get() >> Self::LAZY_BITS != 0 {
                    return AnyLanes::FullWord(FullWord::new(modulus));
                }
                let portable = Portable::new(modulus.get());
                match simd.instruction_set() {
                    #[cfg(target_arch = "x86_64")]
                    InstructionSet::Avx2 => AnyLanes::Avx2(Avx2::new(simd, portable)),
                    #[cfg(target_arch = "x86_64")]
                    InstructionSet::Avx512 => AnyLanes::Avx512(Avx512::new(simd, portable)),
                    InstructionSet::Scalar => AnyLanes::Portable(portable),
                    #[cfg(not(target_arch = "x86_64"))]
                    _ => AnyLanes::Portable(portable),
                }
            }
        }
    };
}

word!(u32, 30);
word!(u64, 50);
