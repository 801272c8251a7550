//! Four plain words in one register.
//!
//! Written with arrays, these loops are vectorised across their steps instead of across the four
//! words, which is three times as slow.
#![cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;
use std::ops;

use bytemuck::cast;

use super::token::Simd;
use crate::instruction_set::InstructionSet;

#[cfg(target_arch = "x86_64")]
type Register = __m256i;
#[cfg(not(target_arch = "x86_64"))]
type Register = [u64; 4];

/// Four words with wrapping arithmetic. A value proves that the CPU has AVX2.
///
/// Use it inside [`Simd::vectorize`], or each operation is a call.
///
/// ```
/// use lacunary_field::{Simd, packed::Quad};
///
/// if let Some(zero) = Quad::zero(Simd::detect()) {
///     let words = zero.with([1, 2, 3, 1 << 31]);
///     assert_eq!((words.mul_halves(words) + words).words(), [2, 6, 12, (1 << 62) + (1 << 31)]);
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Quad(Register);

/// Evaluates AVX2 intrinsics where some `Quad` is at hand.
macro_rules! avx2 {
    ($body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a `Quad` exists only if the CPU has AVX2, and these intrinsics take no pointers.
        unsafe {
            $body
        }
        #[cfg(not(target_arch = "x86_64"))]
        unreachable!("only x86-64 has AVX2")
    }};
}

impl Quad {
    /// Four zeros, unless the instruction set is the scalar one.
    pub fn zero(simd: Simd) -> Option<Self> {
        (simd.instruction_set() >= InstructionSet::Avx2).then(|| Self(cast([0_u64; 4])))
    }

    /// Other words, on the proof that this value gives.
    #[inline(always)]
    pub fn with(self, words: [u64; 4]) -> Self {
        Self(cast(words))
    }

    /// The words.
    #[inline(always)]
    pub fn words(self) -> [u64; 4] {
        cast(self.0)
    }

    /// The products of the words' low 32 bits.
    #[inline(always)]
    pub fn mul_halves(self, other: Self) -> Self {
        avx2!(Self(_mm256_mul_epu32(self.0, other.0)))
    }

    /// Word i of row j becomes word j of row i.
    #[inline(always)]
    pub fn transpose([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        avx2!({
            let even = [_mm256_unpacklo_epi64(a.0, b.0), _mm256_unpacklo_epi64(c.0, d.0)];
            let odd = [_mm256_unpackhi_epi64(a.0, b.0), _mm256_unpackhi_epi64(c.0, d.0)];
            [
                Self(_mm256_permute2x128_si256::<0x20>(even[0], even[1])),
                Self(_mm256_permute2x128_si256::<0x20>(odd[0], odd[1])),
                Self(_mm256_permute2x128_si256::<0x31>(even[0], even[1])),
                Self(_mm256_permute2x128_si256::<0x31>(odd[0], odd[1])),
            ]
        })
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $right:ty, |$a:ident, $b:ident| $body:expr) => {
        impl ops::$trait<$right> for Quad {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: $right) -> Self {
                let $a = self.0;
                avx2!(Self($body))
            }
        }
    };
}

operator!(Add, add, Quad, |a, b| _mm256_add_epi64(a, b.0));
operator!(Sub, sub, Quad, |a, b| _mm256_sub_epi64(a, b.0));
operator!(BitAnd, bitand, Quad, |a, b| _mm256_and_si256(a, b.0));
operator!(BitOr, bitor, Quad, |a, b| _mm256_or_si256(a, b.0));
operator!(BitXor, bitxor, Quad, |a, b| _mm256_xor_si256(a, b.0));
// A shift by 64 or more gives zeros.
operator!(Shl, shl, usize, |a, bits| _mm256_sll_epi64(a, _mm_cvtsi64_si128(bits as i64)));
operator!(Shr, shr, usize, |a, bits| _mm256_srl_epi64(a, _mm_cvtsi64_si128(bits as i64)));
