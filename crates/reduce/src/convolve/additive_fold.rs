//! The hashes of the additive engine.

use lacunary_transform::internal::Cpu;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::{Buckets, Job};
use crate::group::{Fold, PrimeFold};
use crate::key::Key;
use crate::run::Run;

/// With its bucket as a further check, a key of this many bits is determined by one prime.
const MAX_KEY_BITS: u64 = 48;
/// A difference of fields that 2^t divides collides 2^t times too often, so tables must be this
/// many bits longer than a field.
const SPARE_BITS: u64 = 4;

const CHOICES: usize = 6;
/// For a shorter table, choosing would cost more than a poor hash does.
const LEAST_LOG_BUCKETS_TO_CHOOSE: u32 = 15;

pub(crate) enum AdditiveFold {
    /// For any keys. Its product needs a transform of twice its length.
    Prime(PrimeFold),
    /// For short fields: their sum with random multipliers, modulo a transform's own length.
    Fields(FieldFold),
}

impl AdditiveFold {
    /// Of several random hashes, the one that best spreads a sample of the product's keys. One that
    /// sends a short step in structured keys to zero would crowd them all.
    pub(super) fn choose<K: Key>(
        job: &Job<'_, K>,
        log_buckets: u32,
        stalled: bool,
        run: &mut Run<'_>,
    ) -> Self {
        let by_fields =
            !stalled && FieldFold::least_log_buckets(job).is_some_and(|least| least <= log_buckets);
        let draw = |rng: &mut ChaCha8Rng| match by_fields {
            true => Self::Fields(FieldFold::random(&job.field_bits, log_buckets, rng)),
            false => Self::Prime(PrimeFold::random(log_buckets, job.largest_key.bits(), rng)),
        };
        let (rng, cpu) = (&mut run.rng, run.cpu);
        if K::WIDE || log_buckets < LEAST_LOG_BUCKETS_TO_CHOOSE {
            return draw(rng);
        }
        let sum = |_| {
            let [a, b] =
                job.factors.map(|factor| &factor.keys[rng.random_range(0..factor.keys.len())]);
            a.plus(b)
        };
        // Enough for a few hundred collisions.
        let sample: Vec<K> =
            (0..(20.0 * f64::from(log_buckets).exp2().sqrt()) as usize).map(sum).collect();
        let spread = |fold: &Self| {
            let mut seen = vec![0_u64; fold.count().div_ceil(64)];
            fold.of(&sample, cpu)
                .iter()
                .for_each(|bucket| seen[*bucket as usize / 64] |= 1 << (bucket % 64));
            seen.iter().map(|bits| bits.count_ones()).sum::<u32>()
        };
        (0..CHOICES).map(|_| draw(rng)).max_by_key(spread).unwrap_or_else(|| draw(rng))
    }
}

pub(crate) struct FieldFold {
    /// For each field, its position and a multiplier for the key from there up. Fields add without
    /// carries, so those prefixes add too.
    multipliers: Vec<(u32, u32)>,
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

    fn random(field_bits: &[u64], log_buckets: u32, rng: &mut ChaCha8Rng) -> Self {
        let (mut multipliers, mut position) = (Vec::new(), 0);
        for &bits in field_bits.iter().filter(|&&bits| bits > 0) {
            // With every multiplier even, half of the table would stay empty.
            multipliers.push((position, rng.random::<u32>() | u32::from(position == 0)));
            position += bits as u32;
        }
        Self { multipliers, mask: (1 << log_buckets) - 1 }
    }

    pub(super) fn buckets<T>(&self, items: &[T], key: impl Fn(&T) -> u64, cpu: Cpu) -> Vec<u32> {
        const RUN: usize = 512;
        let mut buckets = vec![0_u32; items.len()];
        cpu.simd.vectorize(
            #[inline(always)]
            || {
                for (buckets, items) in buckets.chunks_mut(RUN).zip(items.chunks(RUN)) {
                    for &(position, multiplier) in &self.multipliers {
                        for (bucket, item) in buckets.iter_mut().zip(items) {
                            let part = ((key(item) >> position) as u32).wrapping_mul(multiplier);
                            *bucket = bucket.wrapping_add(part) & self.mask;
                        }
                    }
                }
            },
        );
        buckets
    }
}

impl Buckets for AdditiveFold {
    fn count(&self) -> usize {
        match self {
            Self::Prime(fold) => fold.buckets(),
            Self::Fields(fold) => fold.mask as usize + 1,
        }
    }

    fn of<K: Key>(&self, keys: &[K], cpu: Cpu) -> Vec<u32> {
        match self {
            Self::Prime(fold) => fold.of(keys, cpu),
            Self::Fields(fold) => fold.buckets(keys, |key| key.low() as u64, cpu),
        }
    }
}
