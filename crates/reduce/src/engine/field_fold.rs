//! The hashes of the additive engine.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::Job;
use crate::group::{Fold, PrimeFold};
use crate::key::Key;
use crate::linear_map::byte_sums;

/// With its bucket as a further check, a key of this many bits is determined by one prime.
const MAX_KEY_BITS: u64 = 48;
/// A difference of fields that 2^t divides collides 2^t times too often, so tables must be this
/// many bits longer than a field.
const SPARE_BITS: u64 = 4;

pub(crate) enum AdditiveFold {
    /// For any keys. Its product needs a transform of twice its length.
    Prime(PrimeFold),
    /// For short fields: their sum with random multipliers, modulo a transform's own length.
    Fields(FieldFold),
}

pub(crate) struct FieldFold {
    /// What each value of each byte of a key adds.
    tables: Vec<[u32; 256]>,
    mask: u32,
}

impl FieldFold {
    /// The least log₂ of a table's length at which this hash suits the job, if any.
    pub(super) fn least_log_buckets<K: Key>(job: &Job<'_, K>) -> Option<u32> {
        let widest = job
            .field_bits
            .iter()
            .max()
            .filter(|_| job.field_bits.iter().sum::<u64>() <= MAX_KEY_BITS)?;
        Some((widest + SPARE_BITS) as u32)
    }

    pub(super) fn random(field_bits: &[u64], log_buckets: u32, rng: &mut ChaCha8Rng) -> Self {
        let mut weights = Vec::new();
        for &bits in field_bits {
            // With every multiplier even, half of the table would stay empty.
            let multiplier = rng.random::<u32>() | u32::from(weights.is_empty());
            weights.extend((0..bits as u32).map(|bit| multiplier.unbounded_shl(bit)));
        }
        Self {
            tables: byte_sums(&weights, |a, b| a.wrapping_add(*b)),
            mask: (1 << log_buckets) - 1,
        }
    }

    #[inline(always)]
    pub(super) fn bucket(&self, key: u64) -> u32 {
        let parts =
            self.tables.iter().zip(key.to_le_bytes()).map(|(table, byte)| table[usize::from(byte)]);
        parts.fold(0, u32::wrapping_add) & self.mask
    }
}

impl super::Buckets for AdditiveFold {
    fn count(&self) -> usize {
        match self {
            Self::Prime(fold) => fold.buckets(),
            Self::Fields(fold) => fold.mask as usize + 1,
        }
    }

    fn of<K: Key>(&self, keys: &[K]) -> Vec<u32> {
        match self {
            Self::Prime(fold) => fold.of(keys),
            Self::Fields(fold) => keys.iter().map(|key| fold.bucket(key.low() as u64)).collect(),
        }
    }
}
