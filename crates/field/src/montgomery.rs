//! Montgomery arithmetic on one or two words, with tables for many powers of one base.
//!
//! Let R be the word's range, 2^64 or 2^128. A *plain* value is an ordinary residue, and a *scaled*
//! value is a residue times R. [`Montgomery::mul`] divides by R, so the product of two scaled values
//! is scaled, and the product of a scaled and a plain value is plain.
//!
//! ```
//! use lacunary_field::montgomery::Montgomery;
//!
//! let ring = Montgomery::<u64>::new(101)?;
//! assert_eq!(ring.mul(20, ring.scaled(6)), 120 % 101);
//! let powers_of_two = ring.powers(2, 8, 100);
//! assert_eq!(ring.mul(3, powers_of_two.get(10)), 3 * 1024 % 101);
//! # Ok::<(), lacunary_field::Error>(())
//! ```

use crate::error::Error;

/// Two to this many recent powers are kept: 16 KB at most, which stays in the first cache.
const MEMO_BITS: u32 = 9;
/// 2^64 divided by the golden ratio, which spreads exponents over the slots of the memo.
const MEMO_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
/// A table of 2^12 powers is the longest that stays in the cache.
const MAX_WINDOW_BITS: u32 = 12;
const MIN_WINDOW_BITS: u32 = 2;
/// A table has at most one entry for this many uses, so that building it stays a small cost.
const USES_PER_ENTRY: usize = 4;
/// A composite passes each strong test with chance at most 1/4.
const STRONG_TESTS: usize = 40;
const SMALL_PRIMES: [u64; 15] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53];

/// Arithmetic modulo an odd `u64` or `u128`.
///
/// Operands must be reduced, except where a method says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Montgomery<W> {
    modulus: W,
    /// 1/modulus, modulo R.
    inverse: W,
    /// R, which is 1 scaled.
    one: W,
    /// R².
    scale: W,
}

/// The scaled powers of one base, from [`Montgomery::powers`].
#[derive(Clone, Debug)]
pub struct Powers<W> {
    ring: Montgomery<W>,
    window_bits: u32,
    /// For each window of an exponent's bits, the power for each value of that window.
    tables: Vec<W>,
}

macro_rules! montgomery {
    ($word:ty) => {
        impl Montgomery<$word> {
            /// Prepares arithmetic modulo `modulus`, which need not be prime.
            ///
            /// # Errors
            ///
            /// [`Error::EvenModulus`].
            pub fn new(modulus: $word) -> Result<Self, Error> {
                if modulus % 2 == 0 {
                    return Err(Error::EvenModulus(modulus.into()));
                }
                // Each Newton step doubles the correct bits, from the three that the modulus has.
                let mut inverse = modulus;
                while modulus.wrapping_mul(inverse) != 1 {
                    let correction = <$word>::wrapping_sub(2, modulus.wrapping_mul(inverse));
                    inverse = inverse.wrapping_mul(correction);
                }
                let one = modulus.wrapping_neg() % modulus;
                let mut ring = Self { modulus, inverse, one, scale: one };
                for _ in 0..<$word>::BITS {
                    ring.scale = ring.add(ring.scale, ring.scale);
                }
                Ok(ring)
            }

            /// The modulus.
            #[inline(always)]
            pub fn modulus(&self) -> $word {
                self.modulus
            }

            /// a + b.
            #[inline(always)]
            pub fn add(&self, a: $word, b: $word) -> $word {
                self.sub(a, self.modulus - b)
            }

            /// a − b.
            #[inline(always)]
            pub fn sub(&self, a: $word, b: $word) -> $word {
                debug_assert!(a < self.modulus && b <= self.modulus);
                let (difference, borrow) = a.overflowing_sub(b);
                difference.wrapping_add(std::hint::select_unpredictable(borrow, self.modulus, 0))
            }

            /// a·b / R. One of the two may be any word.
            #[inline(always)]
            pub fn mul(&self, a: $word, b: $word) -> $word {
                let (low, high) = a.carrying_mul(b, 0);
                // This multiple of the modulus has the same low word, so the difference is exact.
                let (_, multiple) = low.wrapping_mul(self.inverse).carrying_mul(self.modulus, 0);
                self.sub(high, multiple)
            }

            /// The scaled form of any word.
            #[inline]
            pub fn scaled(&self, plain: $word) -> $word {
                self.mul(plain, self.scale)
            }

            /// Tables for raising the plain `base` to about `uses` exponents of up to `bits` bits.
            pub fn powers(self, base: $word, bits: u32, uses: usize) -> Powers<$word> {
                let bits = bits.clamp(1, <$word>::BITS);
                let affordable = (uses / USES_PER_ENTRY).max(1).ilog2();
                let windows = bits.div_ceil(affordable.clamp(MIN_WINDOW_BITS, MAX_WINDOW_BITS));
                let window_bits = bits.div_ceil(windows);
                let mut tables = Vec::new();
                let mut base = self.scaled(base);
                for _ in 0..windows {
                    let mut power = self.one;
                    for _ in 0..1 << window_bits {
                        tables.push(power);
                        power = self.mul(power, base);
                    }
                    base = power;
                }
                Powers { ring: self, window_bits, tables }
            }
        }

        impl Powers<$word> {
            /// The scaled base^exponent, at one product for each window of the exponent.
            ///
            /// # Panics
            ///
            /// It may if the exponent has more bits than the tables were built for.
            #[inline(always)]
            pub fn get(&self, mut exponent: $word) -> $word {
                let mask = (1 << self.window_bits) - 1;
                let mut power = self.tables[exponent as usize & mask];
                let mut table = 0;
                while exponent > mask as $word {
                    exponent >>= self.window_bits;
                    table += mask + 1;
                    power = self.ring.mul(power, self.tables[table + (exponent as usize & mask)]);
                }
                power
            }

            /// As [`Self::get`], for exponents that recur, as the gaps between regular keys do.
            #[inline(always)]
            pub fn remembering(&self) -> impl FnMut($word) -> $word {
                let mut recent = [(0, self.ring.one); 1 << MEMO_BITS];
                #[inline(always)]
                move |exponent| {
                    let slot = (exponent as u64).wrapping_mul(MEMO_MULTIPLIER) >> (64 - MEMO_BITS);
                    let entry = &mut recent[slot as usize];
                    if entry.0 != exponent {
                        *entry = (exponent, self.get(exponent));
                    }
                    entry.1
                }
            }
        }
    };
}

montgomery!(u64);
montgomery!(u128);

impl Montgomery<u128> {
    /// Arithmetic modulo a uniformly random prime of exactly `bits` bits, or `None` unless `bits`
    /// is from 7 to 128.
    ///
    /// `random` must give uniformly random words. The modulus is composite with chance under 2^-72.
    pub fn random_prime(bits: u32, random: impl FnMut() -> u128) -> Option<Self> {
        if !(7..=128).contains(&bits) {
            return None;
        }
        let primorial: u64 = SMALL_PRIMES.iter().product();
        let mut draws = std::iter::repeat_with(random).map(|word| word >> (128 - bits));
        loop {
            let candidate = draws.next()? | 1 << (bits - 1) | 1;
            let residue = (candidate % u128::from(primorial)) as u64;
            if SMALL_PRIMES.iter().any(|&prime| residue.is_multiple_of(prime)) {
                continue;
            }
            let ring = Self::new(candidate).ok()?;
            let bases = draws.by_ref().filter(|base| (1..candidate).contains(base));
            if bases.take(STRONG_TESTS).all(|base| ring.passes_strong_test(base)) {
                return Some(ring);
            }
        }
    }

    fn passes_strong_test(&self, scaled_base: u128) -> bool {
        let twos = (self.modulus - 1).trailing_zeros();
        let mut odd_power = self.one;
        for bit in (twos..128).rev() {
            odd_power = self.mul(odd_power, odd_power);
            if self.modulus >> bit & 1 == 1 {
                odd_power = self.mul(odd_power, scaled_base);
            }
        }
        let minus_one = self.modulus - self.one;
        let squares = std::iter::successors(Some(odd_power), |&x| Some(self.mul(x, x)));
        odd_power == self.one || squares.take(twos as usize).any(|x| x == minus_one)
    }

    /// The plain residue of an unsigned integer, given as limbs with the lowest first.
    /// No limbs stand for zero.
    pub fn unsigned(&self, limbs: &[u64]) -> u128 {
        self.append(0, limbs)
    }

    /// As [`Self::unsigned`], for limbs in two's complement. It is fastest for a modulus of 128 bits.
    #[inline(always)]
    pub fn signed(&self, limbs: &[u64]) -> u128 {
        let (lower, top) = match *limbs {
            [] => return 0,
            [only] => (&[][..], i128::from(only as i64)),
            [ref lower @ .., low, high] => (lower, i128::from(high as i64) << 64 | i128::from(low)),
        };
        let top = if self.modulus >> 127 == 1 {
            (top as u128).wrapping_add(self.modulus & (top >> 127) as u128)
        } else {
            self.reduce_signed(top)
        };
        if lower.is_empty() { top } else { self.append(top, lower) }
    }

    /// For a modulus below 2^127.
    #[cold]
    fn reduce_signed(&self, value: i128) -> u128 {
        value.rem_euclid(self.modulus as i128) as u128
    }

    /// The residue of `high` followed by the limbs.
    fn append(&self, mut high: u128, limbs: &[u64]) -> u128 {
        let radix = self.scaled(1 << 64);
        for &limb in limbs.iter().rev() {
            let limb = u128::from(limb);
            let limb = if limb < self.modulus { limb } else { limb % self.modulus };
            high = self.add(self.mul(high, radix), limb);
        }
        high
    }
}
