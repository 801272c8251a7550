//! Scalar Montgomery arithmetic on one or two words, with tables for many powers of one base.

use lacunary_transform::internal::limbs;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// Two to this many recent powers are kept.
const MEMO_BITS: u32 = 9;

/// Arithmetic modulo an odd number. A *scaled* value is multiplied by R, the word's range, and
/// the product of a scaled and a plain value is plain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Montgomery<W> {
    modulus: W,
    inverse: W,
    /// R and R².
    one: W,
    scale: W,
}

/// The scaled powers of one base, window by window.
#[derive(Debug)]
pub(crate) struct Powers<W> {
    field: Montgomery<W>,
    window: u32,
    tables: Vec<W>,
}

macro_rules! montgomery {
    ($word:ty) => {
        impl Montgomery<$word> {
            pub(crate) fn new(modulus: $word) -> Self {
                let newton = |x: $word, _| {
                    x.wrapping_mul((2 as $word).wrapping_sub(modulus.wrapping_mul(x)))
                };
                let one = modulus.wrapping_neg() % modulus;
                let field = Self { modulus, inverse: (0..6).fold(modulus, newton), one, scale: 0 };
                Self { scale: (0..<$word>::BITS).fold(one, |x, _| field.add(x, x)), ..field }
            }

            #[inline(always)]
            pub(crate) fn add(&self, a: $word, b: $word) -> $word {
                self.sub(a, self.modulus - b)
            }

            #[inline(always)]
            pub(crate) fn sub(&self, a: $word, b: $word) -> $word {
                let (difference, borrow) = a.overflowing_sub(b);
                difference.wrapping_add(std::hint::select_unpredictable(borrow, self.modulus, 0))
            }

            /// a·b / R, for any a and a reduced b.
            #[inline(always)]
            pub(crate) fn mul(&self, a: $word, b: $word) -> $word {
                let (low, high) = a.carrying_mul(b, 0);
                self.sub(high, low.wrapping_mul(self.inverse).carrying_mul(self.modulus, 0).1)
            }

            pub(crate) fn scaled(&self, plain: $word) -> $word {
                self.mul(plain, self.scale)
            }

            /// Tables for about `uses` exponents of up to `bits` bits.
            pub(crate) fn powers(self, base: $word, bits: u32, uses: usize) -> Powers<$word> {
                let widest = (uses.max(1).ilog2().saturating_sub(2)).clamp(2, 12);
                let windows = bits.max(1).div_ceil(widest);
                let window = bits.max(1).div_ceil(windows);
                let (mut tables, mut base) = (Vec::new(), self.scaled(base));
                for _ in 0..windows {
                    let mut power = self.one;
                    for _ in 0..1 << window {
                        tables.push(power);
                        power = self.mul(power, base);
                    }
                    base = power;
                }
                Powers { field: self, window, tables }
            }
        }

        impl Powers<$word> {
            /// As [`Powers::get`], for exponents that recur, as the gaps in structured keys do.
            #[inline(always)]
            pub(crate) fn remembering(&self) -> impl FnMut($word) -> $word {
                let mut recent = [(0, self.field.one); 1 << MEMO_BITS];
                #[inline(always)]
                move |exponent| {
                    let slot =
                        (exponent as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - MEMO_BITS);
                    let entry = &mut recent[slot as usize];
                    if entry.0 != exponent {
                        *entry = (exponent, self.get(exponent));
                    }
                    entry.1
                }
            }

            #[inline(always)]
            pub(crate) fn get(&self, mut exponent: $word) -> $word {
                let mask = (1 << self.window) - 1;
                let (mut power, mut table) = (self.tables[exponent as usize & mask], 0);
                while exponent > mask as $word {
                    exponent >>= self.window;
                    table += mask + 1;
                    power = self.field.mul(power, self.tables[table + (exponent as usize & mask)]);
                }
                power
            }
        }
    };
}

montgomery!(u64);
montgomery!(u128);

impl Montgomery<u128> {
    /// A uniformly random prime of exactly `bits` bits, or with chance under 2^-72 a composite.
    pub(crate) fn random_prime(bits: u32, rng: &mut ChaCha8Rng) -> Self {
        const SMALL_PRIMES: u64 =
            3 * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29 * 31 * 37 * 41 * 43 * 47 * 53;
        loop {
            let candidate = (rng.random::<u128>() | 1 << 127) >> (128 - bits) | 1;
            if num_integer::gcd((candidate % u128::from(SMALL_PRIMES)) as u64, SMALL_PRIMES) == 1 {
                let field = Self::new(candidate);
                if (0..40).all(|_| field.is_strong_probable_prime(rng.random_range(1..candidate))) {
                    return field;
                }
            }
        }
    }

    fn is_strong_probable_prime(&self, scaled_base: u128) -> bool {
        let twos = (self.modulus - 1).trailing_zeros();
        let first = (twos..128).rev().fold(self.one, |power, bit| {
            let square = self.mul(power, power);
            if self.modulus >> bit & 1 == 1 { self.mul(square, scaled_base) } else { square }
        });
        let squares = std::iter::successors(Some(first), |&x| Some(self.mul(x, x)));
        first == self.one || squares.take(twos as usize).any(|x| x == self.modulus - self.one)
    }

    pub(crate) fn modulus(&self) -> u128 {
        self.modulus
    }

    /// The plain residue of unsigned limbs.
    pub(crate) fn unsigned(&self, limbs: &[u64]) -> u128 {
        self.append(0, limbs)
    }

    /// The plain residue of two's-complement limbs, for a modulus above 2^127.
    #[inline(always)]
    pub(crate) fn signed(&self, value: &[u64]) -> u128 {
        let value = if value.len() > 2 { limbs::trimmed(value) } else { value };
        let (lower, top) = value.split_at(value.len().saturating_sub(2));
        let top = limbs::low_i128(top);
        let top = (top as u128).wrapping_add(self.modulus & (top >> 127) as u128);
        if lower.is_empty() { top } else { self.append(top, lower) }
    }

    /// The residue of `high` followed by the limbs, for a modulus above 2^64.
    fn append(&self, high: u128, limbs: &[u64]) -> u128 {
        let radix = self.scaled(1 << 64);
        limbs.iter().rev().fold(high, |high, &limb| self.add(self.mul(high, radix), limb.into()))
    }
}
