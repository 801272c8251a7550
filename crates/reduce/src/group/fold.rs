//! Random hashes onto a small group, with h(x ∘ y) = h(x) ∘ h(y).

use lacunary_field::Modulus;
use lacunary_field::next_prime;
use lacunary_transform::kernel::Cpu;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::encode::{BinaryEncoder, LinearMap};
use crate::key::Keys;

/// Below two to this many buckets, the top eighth of the range has too few primes to draw from.
const FEW_PRIMES_LOG_BUCKETS: u32 = 12;

/// A hash that respects a group.
pub(crate) trait Fold: Sync {
    /// The number of buckets.
    fn buckets(&self) -> usize;
    /// The bucket of each key.
    fn place(&self, keys: Keys<'_>, cpu: Cpu) -> Vec<u32>;
}

/// A family of folds that suits any keys.
pub(crate) trait Universal: Fold {
    /// A random hash of keys of `key_bits` bits, onto at most 2^`log_buckets` buckets and nearly
    /// that many. `log_buckets` is from 4 to 31.
    fn random(log_buckets: u32, key_bits: u64, rng: &mut ChaCha8Rng) -> Self;
    /// The bucket that combines with `bucket` to give `total`.
    fn partner(&self, total: usize, bucket: usize) -> usize;
}

/// Under addition: the key modulo a random prime. A power of two would fail on strided keys.
#[derive(Debug)]
pub(crate) struct PrimeFold {
    prime: Modulus,
}

impl Fold for PrimeFold {
    fn buckets(&self) -> usize {
        self.prime.get() as usize
    }

    fn place(&self, keys: Keys<'_>, _: Cpu) -> Vec<u32> {
        let Some(words) = keys.words() else {
            return keys.residues(&self.prime).into_iter().map(|residue| residue as u32).collect();
        };
        let prime = self.prime.get();
        let reciprocal = u64::MAX / prime;
        let residues = words.iter().map(|&word| {
            let rest = word - word.carrying_mul(reciprocal, 0).1 * prime;
            debug_assert!(rest < 2 * prime);
            rest.min(rest.wrapping_sub(prime)) as u32
        });
        residues.collect()
    }
}

impl Universal for PrimeFold {
    fn random(log_buckets: u32, _: u64, rng: &mut ChaCha8Rng) -> Self {
        debug_assert!((4..32).contains(&log_buckets));
        let most = 1 << log_buckets;
        let least = if log_buckets < FEW_PRIMES_LOG_BUCKETS { most / 2 } else { most / 8 * 7 };
        loop {
            if let Some(prime) = next_prime(rng.random_range(least..most))
                && prime < most
            {
                return Self { prime: Modulus::new(prime) };
            }
        }
    }

    #[inline]
    fn partner(&self, total: usize, bucket: usize) -> usize {
        self.prime.sub(total as u64, bucket as u64) as usize
    }
}

/// Under XOR: the key as a polynomial over GF(2^ℓ), at a random point. Its low ℓ bits pass
/// unchanged.
#[derive(Debug)]
pub(crate) struct BinaryFold {
    map: LinearMap,
    log_buckets: u32,
}

impl BinaryFold {
    #[inline(always)]
    pub(crate) fn bucket(&self, key: &[u64]) -> u32 {
        self.map.low_word(key) as u32
    }
}

impl Fold for BinaryFold {
    fn buckets(&self) -> usize {
        1 << self.log_buckets
    }

    fn place(&self, keys: Keys<'_>, _: Cpu) -> Vec<u32> {
        match keys.words() {
            Some(words) => words.iter().map(|&word| self.bucket(&[word])).collect(),
            None => keys.iter().map(|key| self.bucket(key)).collect(),
        }
    }
}

impl Universal for BinaryFold {
    fn random(log_buckets: u32, key_bits: u64, rng: &mut ChaCha8Rng) -> Self {
        let encoder = BinaryEncoder::new(log_buckets).expect("the degree is from 4 to 31");
        Self { map: encoder.evaluation(rng.random(), key_bits), log_buckets }
    }

    #[inline]
    fn partner(&self, total: usize, bucket: usize) -> usize {
        total ^ bucket
    }
}

/// Under addition, for keys of short fields: their sum with random multipliers, modulo a power of
/// two. That is a transform's own length, so the product needs no padding.
#[derive(Debug)]
pub(crate) struct FieldFold {
    /// For each field, its position and a multiplier for the key from there up. Fields add without
    /// carries, so those prefixes add too.
    multipliers: Vec<(u32, u32)>,
    mask: u32,
}

impl FieldFold {
    /// The fields, lowest first, have fewer than 64 bits in all.
    pub(crate) fn random(field_bits: &[u64], log_buckets: u32, rng: &mut ChaCha8Rng) -> Self {
        let mut multipliers = Vec::new();
        let mut position = 0;
        for &bits in field_bits.iter().filter(|&&bits| bits > 0) {
            // With every multiplier even, half of the table would stay empty.
            multipliers.push((position, rng.random::<u32>() | u32::from(position == 0)));
            position += bits as u32;
        }
        debug_assert!(position < 64);
        Self { multipliers, mask: (1 << log_buckets) - 1 }
    }
}

impl Fold for FieldFold {
    fn buckets(&self) -> usize {
        self.mask as usize + 1
    }

    fn place(&self, keys: Keys<'_>, cpu: Cpu) -> Vec<u32> {
        const RUN: usize = 512;
        debug_assert_eq!(keys.width(), 1);
        let mut buckets = vec![0_u32; keys.len()];
        cpu.simd.vectorize(
            #[inline(always)]
            || {
                for (buckets, keys) in buckets.chunks_mut(RUN).zip(keys.limbs().chunks(RUN)) {
                    for &(position, multiplier) in &self.multipliers {
                        for (bucket, key) in buckets.iter_mut().zip(keys) {
                            let part = ((key >> position) as u32).wrapping_mul(multiplier);
                            *bucket = bucket.wrapping_add(part) & self.mask;
                        }
                    }
                }
            },
        );
        buckets
    }
}
