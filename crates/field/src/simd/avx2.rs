//! 256-bit lanes: error-free FMA products for 50-bit moduli, and integer ones for 30-bit moduli.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::lanes::Lanes;
use super::portable::Portable;
use super::x86::{intrinsics, plumbing, proof};
use super::{InstructionSet, Simd};

proof!(Avx2, Avx2);

type Vector = __m256i;
type Floats = __m256d;

/// The double whose last place is worth 1: its low 52 bits hold an integer as it is.
const UNIT: f64 = (1_u64 << 52) as f64;
/// Adding this rounds a double of magnitude below 2^51 to the nearest integer.
const ROUNDER: f64 = 1.5 * UNIT;

impl<W> Avx2<W> {
    intrinsics! {
        fn broadcast(self, bytes: &[u8]) -> Vector {
            match bytes.len() {
                8 => _mm256_set1_epi64x(pod_read_unaligned(bytes)),
                16 => _mm256_broadcastsi128_si256(pod_read_unaligned(bytes)),
                _ => pod_read_unaligned(bytes),
            }
        }
        fn join_halves(self, a: Vector, b: Vector) -> (Vector, Vector) {
            (_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b))
        }
    }
}

impl Avx2<u64> {
    #[inline(always)]
    fn float_modulus(self) -> f64 {
        self.0.modulus as i64 as f64
    }

    intrinsics! {
        // a·scale/2^52 − centre, exactly, for a below 2^52 and a power of two `scale`.
        fn floats(self, a: Vector, scale: f64, centre: f64) -> Floats {
            let biased = _mm256_or_pd(cast(a), _mm256_set1_pd(scale));
            _mm256_sub_pd(biased, _mm256_set1_pd(scale + centre))
        }
        // a·b − q·p + p, where q is a·ratio rounded and lies within 1 of a·b/p.
        fn remainder(self, a: Floats, b: Floats, ratio: Floats) -> Vector {
            let rounder = _mm256_set1_pd(ROUNDER);
            let quotient = _mm256_sub_pd(_mm256_fmadd_pd(a, ratio, rounder), rounder);
            let high = _mm256_mul_pd(a, b);
            let low = _mm256_fmsub_pd(a, b, high);
            let rest = _mm256_fnmadd_pd(quotient, _mm256_set1_pd(self.float_modulus()), high);
            let bias = _mm256_set1_pd(UNIT + self.float_modulus());
            let biased = _mm256_add_pd(_mm256_add_pd(rest, low), bias);
            cast(_mm256_xor_pd(biased, _mm256_set1_pd(UNIT)))
        }
    }
}

impl Lanes for Avx2<u64> {
    type Word = u64;
    type Cell = [u64; 4];
    type Vector = Vector;
    type Factor = (Floats, Floats);
    const RADIX_BITS: u32 = 0;

    plumbing!(with_avx2);

    #[inline(always)]
    fn repeat(self, words: &[u64]) -> Vector {
        self.broadcast(cast_slice(words))
    }

    #[inline(always)]
    fn factor(self, value: Vector, quotient: Vector) -> Self::Factor {
        (self.floats(value, UNIT, 0.0), self.floats(quotient, 1.0, 0.0))
    }

    #[inline(always)]
    fn mul_factor(self, a: Vector, (value, ratio): Self::Factor) -> Vector {
        // Centred, |a| < 2^51; the ratio is off by under 2^-52; so a·ratio is off by under 1/2.
        self.remainder(self.floats(a, UNIT, 2.0 * self.float_modulus()), value, ratio)
    }

    intrinsics! {
        fn splat(self, word: u64) -> Vector { _mm256_set1_epi64x(word as i64) }
        fn add(self, a: Vector, b: Vector) -> Vector { _mm256_add_epi64(a, b) }
        fn sub(self, a: Vector, b: Vector) -> Vector { _mm256_sub_epi64(a, b) }
        fn fold(self, a: Vector, bound: Vector) -> Vector {
            let less: Floats = cast(self.sub(a, bound));
            cast(_mm256_blendv_pd(less, cast(a), less))
        }
        fn zip(self, a: Vector, b: Vector) -> (Vector, Vector) {
            self.join_halves(_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b))
        }
        fn unzip(self, a: Vector, b: Vector) -> (Vector, Vector) {
            let (a, b) = self.join_halves(a, b);
            (_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b))
        }
        fn mul(self, a: Vector, b: Vector) -> Vector {
            // Centred, |a| < 2^50 and |b/p| ≤ 1, so two roundings put a·ratio off by under 1/2.
            let a = self.floats(a, UNIT, self.float_modulus());
            let b = self.floats(b, UNIT, self.float_modulus());
            self.remainder(a, b, _mm256_mul_pd(b, _mm256_set1_pd(self.float_modulus().recip())))
        }
    }
}

impl Avx2<u32> {
    intrinsics! {
        fn odd_lanes(self, a: Vector) -> Vector { _mm256_shuffle_epi32::<0xF5>(a) }
        fn high_halves(self, even: Vector, odd: Vector) -> Vector {
            _mm256_blend_epi32::<0xAA>(self.odd_lanes(even), odd)
        }
    }
}

impl Lanes for Avx2<u32> {
    type Word = u32;
    type Cell = [u32; 8];
    type Vector = Vector;
    type Factor = (Vector, Vector);
    const RADIX_BITS: u32 = 32;

    plumbing!(with_avx2);

    #[inline(always)]
    fn repeat(self, words: &[u32]) -> Vector {
        self.broadcast(cast_slice(words))
    }

    #[inline(always)]
    fn factor(self, value: Vector, quotient: Vector) -> Self::Factor {
        (value, quotient)
    }

    intrinsics! {
        fn splat(self, word: u32) -> Vector { _mm256_set1_epi32(word as i32) }
        fn add(self, a: Vector, b: Vector) -> Vector { _mm256_add_epi32(a, b) }
        fn sub(self, a: Vector, b: Vector) -> Vector { _mm256_sub_epi32(a, b) }
        fn fold(self, a: Vector, bound: Vector) -> Vector { _mm256_min_epu32(a, self.sub(a, bound)) }
        fn zip(self, a: Vector, b: Vector) -> (Vector, Vector) {
            self.join_halves(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b))
        }
        fn unzip(self, a: Vector, b: Vector) -> (Vector, Vector) {
            let (a, b) = self.join_halves(a, b);
            (
                cast(_mm256_shuffle_ps::<0x88>(cast(a), cast(b))),
                cast(_mm256_shuffle_ps::<0xDD>(cast(a), cast(b))),
            )
        }
        fn mul_factor(self, a: Vector, factor: Self::Factor) -> Vector {
            let even = _mm256_mul_epu32(a, factor.1);
            let odd = _mm256_mul_epu32(self.odd_lanes(a), self.odd_lanes(factor.1));
            let estimate = self.high_halves(even, odd);
            self.sub(_mm256_mullo_epi32(a, factor.0), _mm256_mullo_epi32(estimate, self.once()))
        }
        fn mul(self, a: Vector, b: Vector) -> Vector {
            let inverse = self.splat(self.0.inverse);
            let even = _mm256_mul_epu32(a, b);
            let odd = _mm256_mul_epu32(self.odd_lanes(a), self.odd_lanes(b));
            let even_fix = _mm256_mul_epu32(_mm256_mul_epu32(even, inverse), self.once());
            let odd_fix = _mm256_mul_epu32(_mm256_mul_epu32(odd, inverse), self.once());
            let high = self.high_halves(self.sub(even, even_fix), self.sub(odd, odd_fix));
            self.add(high, self.once())
        }
    }
}
