//! The two index groups, and the hashes that respect them.

use lacunary_field::internal::Modulus;
use lacunary_field::next_prime;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::convolve::{self, Forecast, Job, Sorted};
use crate::encode::BinaryEncoder;
use crate::encode::linear_map::LinearMap;
use crate::key::Key;
use crate::run::{Run, Stop};

/// How two indices combine.
pub trait Group: Copy + Send + Sync + 'static {
    /// Whether by exclusive or, rather than addition.
    const XOR: bool;
    /// The random hashes for this group.
    type Fold: Fold;

    /// The group operation.
    fn combine<K: Key>(a: &K, b: &K) -> K;
    /// The product by length reduction.
    fn reduce<K: Key>(job: &Job<'_, K>, run: &mut Run<'_>) -> Result<Sorted<K>, Stop>;
    /// What [`Group::reduce`] would take.
    fn forecast<K: Key>(job: &Job<'_, K>) -> Forecast;
}

/// A hash onto a small group, with h(x ∘ y) = h(x) ∘ h(y).
pub trait Fold: Sync {
    /// A random hash of keys of `key_bits` bits, onto at most 2^`log_buckets` buckets and nearly
    /// that many. `log_buckets` is from 4 to 31.
    fn random(log_buckets: u32, key_bits: u64, rng: &mut ChaCha8Rng) -> Self;
    /// The number of buckets.
    fn buckets(&self) -> usize;
    /// The hash.
    fn bucket<K: Key>(&self, key: &K) -> usize;
    /// The bucket that combines with `bucket` to give `total`.
    fn partner(&self, total: usize, bucket: usize) -> usize;
}

/// Indices add.
#[derive(Clone, Copy, Debug)]
pub struct Addition;

/// Indices combine by exclusive or.
#[derive(Clone, Copy, Debug)]
pub struct Xor;

impl Group for Addition {
    const XOR: bool = false;
    type Fold = PrimeFold;

    #[inline(always)]
    fn combine<K: Key>(a: &K, b: &K) -> K {
        a.plus(b)
    }

    fn reduce<K: Key>(job: &Job<'_, K>, run: &mut Run<'_>) -> Result<Sorted<K>, Stop> {
        convolve::convolve::<K, convolve::Moments<K>>(job, run)
    }

    fn forecast<K: Key>(job: &Job<'_, K>) -> Forecast {
        <convolve::Moments<K> as convolve::Reduction<K>>::forecast(job)
    }
}

impl Group for Xor {
    const XOR: bool = true;
    type Fold = BinaryFold;

    #[inline(always)]
    fn combine<K: Key>(a: &K, b: &K) -> K {
        a.xor(b)
    }

    fn reduce<K: Key>(job: &Job<'_, K>, run: &mut Run<'_>) -> Result<Sorted<K>, Stop> {
        convolve::convolve::<K, convolve::Signs>(job, run)
    }

    fn forecast<K: Key>(job: &Job<'_, K>) -> Forecast {
        <convolve::Signs as convolve::Reduction<K>>::forecast(job)
    }
}

/// The key modulo a random prime. A power of two would fail on strided keys.
#[derive(Debug)]
pub struct PrimeFold {
    prime: Modulus,
    reciprocal: u64,
}

impl Fold for PrimeFold {
    fn random(log_buckets: u32, _: u64, rng: &mut ChaCha8Rng) -> Self {
        let most = 1 << log_buckets;
        // Short tables need a wide range to have many primes to draw from.
        let least = if log_buckets < 12 { most / 2 } else { most / 8 * 7 };
        let draw = || next_prime(rng.random_range(least..most)).filter(|&prime| prime < most);
        let prime = std::iter::repeat_with(draw).flatten().next().unwrap_or(most);
        Self { prime: Modulus::new(prime), reciprocal: u64::MAX / prime }
    }

    #[inline]
    fn buckets(&self) -> usize {
        self.prime.get() as usize
    }

    #[inline(always)]
    fn bucket<K: Key>(&self, key: &K) -> usize {
        if size_of::<K>() > 8 {
            return key.residue(&self.prime) as usize;
        }
        let (key, prime) = (key.low() as u64, self.prime.get());
        let rest = key - key.carrying_mul(self.reciprocal, 0).1 * prime;
        rest.min(rest.wrapping_sub(prime)) as usize
    }

    #[inline]
    fn partner(&self, total: usize, bucket: usize) -> usize {
        self.prime.sub(total as u64, bucket as u64) as usize
    }
}

/// The key as a polynomial over GF(2^ℓ), at a random point. Its low ℓ bits pass unchanged.
#[derive(Debug)]
pub struct BinaryFold {
    map: LinearMap<u64>,
    log_buckets: u32,
}

impl Fold for BinaryFold {
    fn random(log_buckets: u32, key_bits: u64, rng: &mut ChaCha8Rng) -> Self {
        let encoder = BinaryEncoder::new(log_buckets).expect("the degree is from 4 to 31");
        Self { map: encoder.evaluation(rng.random(), key_bits), log_buckets }
    }

    #[inline]
    fn buckets(&self) -> usize {
        1 << self.log_buckets
    }

    #[inline(always)]
    fn bucket<K: Key>(&self, key: &K) -> usize {
        self.map.apply(key) as usize
    }

    #[inline]
    fn partner(&self, total: usize, bucket: usize) -> usize {
        total ^ bucket
    }
}
