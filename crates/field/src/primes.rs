//! Primality of words, and searches for primes.

use std::iter::FusedIterator;

use crate::modulus::Modulus;

const SMALL_PRIMES: [u64; 15] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];
/// No composite below 2^32 passes the strong test to all of these bases (Jaeschke).
const HALF_WORD_BASES: [u64; 3] = [2, 7, 61];
/// No composite below 2^64 passes the strong test to all of these bases (Sinclair).
const WORD_BASES: [u64; 7] = [2, 325, 9_375, 28_178, 450_775, 9_780_504, 1_795_265_022];

/// Whether `n` is prime. 0 and 1 are not.
///
/// The answer is certain: this is Miller–Rabin on bases that no composite word passes. It takes
/// O(log n) multiplications.
///
/// ```
/// assert!(lacunary_field::is_prime(998_244_353));
/// assert!(!lacunary_field::is_prime(3_215_031_751));
/// ```
pub fn is_prime(n: u64) -> bool {
    if let Some(&prime) = SMALL_PRIMES.iter().find(|&&prime| n.is_multiple_of(prime)) {
        return n == prime;
    }
    if n < 53 * 53 {
        return n > 1;
    }
    let modulus = Modulus::new(n);
    let bases: &[u64] = if n >> 32 == 0 { &HALF_WORD_BASES } else { &WORD_BASES };
    bases.iter().all(|&base| passes_strong_test(base, &modulus))
}

fn passes_strong_test(base: u64, modulus: &Modulus) -> bool {
    let minus_one = modulus.get() - 1;
    let twos = minus_one.trailing_zeros();
    let first = modulus.pow(base, minus_one >> twos);
    let squares = std::iter::successors(Some(first), |&x| Some(modulus.mul(x, x)));
    first == 1 || squares.take(twos as usize).any(|x| x == minus_one)
}

/// The smallest prime that is at least `n`, or `None` if that exceeds 2^64.
///
/// It takes O(log n) primality tests on average.
///
/// ```
/// use lacunary_field::next_prime;
///
/// assert_eq!(next_prime(13), Some(13));
/// assert_eq!(next_prime(14), Some(17));
/// assert_eq!(next_prime(u64::MAX), None);
/// ```
pub fn next_prime(n: u64) -> Option<u64> {
    (n..=u64::MAX).find(|&candidate| is_prime(candidate))
}

/// The primes c·2^a + 1 of a given bit length, from the largest down.
///
/// Modulo such a prime there are transforms of every power-of-two length up to 2^a. Each prime
/// takes O(bits) primality tests on average.
///
/// ```
/// use lacunary_field::TransformPrimes;
///
/// let primes: Vec<u64> = TransformPrimes::new(30, 23).take(2).collect();
/// assert_eq!(primes, [998_244_353, 897_581_057]);
/// ```
#[derive(Clone, Debug)]
pub struct TransformPrimes {
    /// The values of c still to try.
    multipliers: std::ops::Range<u64>,
    two_adicity: u32,
}

impl TransformPrimes {
    /// The primes p with 2^(`bits` − 1) < p < 2^`bits` for which 2^`two_adicity` divides p − 1.
    ///
    /// There are none unless `two_adicity` < `bits` ≤ 64.
    ///
    /// ```
    /// # use lacunary_field::TransformPrimes;
    /// assert_eq!(TransformPrimes::new(5, 2).collect::<Vec<_>>(), [29, 17]);
    /// ```
    pub fn new(bits: u32, two_adicity: u32) -> Self {
        let two_adicity = two_adicity.max(1);
        if two_adicity >= bits || bits > 64 {
            return Self { multipliers: 0..0, two_adicity: 1 };
        }
        let lowest = 1 << (bits - two_adicity - 1);
        Self { multipliers: lowest..2 * lowest, two_adicity }
    }

    /// Skips the primes above `limit`, in constant time.
    ///
    /// ```
    /// # use lacunary_field::TransformPrimes;
    /// assert_eq!(TransformPrimes::new(30, 23).at_most(900_000_000).next(), Some(897_581_057));
    /// ```
    #[must_use]
    pub fn at_most(mut self, limit: u64) -> Self {
        let end = (limit.saturating_sub(1) >> self.two_adicity) + 1;
        self.multipliers.end = self.multipliers.end.min(end);
        self
    }
}

impl Iterator for TransformPrimes {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        let two_adicity = self.two_adicity;
        self.multipliers.by_ref().map(|c| (c << two_adicity) + 1).rfind(|&p| is_prime(p))
    }
}

impl FusedIterator for TransformPrimes {}
