//! The lanes that a product under addition needs, and what its rounds would then take.

use lacunary_transform::kernel::primes_for_bits;

use super::additive_fold::least_log_buckets_by_fields;
use super::job::{Job, MAX_LOG_BUCKETS, log_buckets_for};
use crate::blocks::Blocks;
use crate::run::Forecast;

/// A crowded bucket passes for a singleton with chance at most two to minus this. That costs a
/// little time, and no correctness.
const SLACK_BITS: u64 = 3;
/// Every prime is above two to this power.
const BITS_PER_PRIME: u64 = 49;
/// Shorter tables would have too few primes to draw their length from.
const LEAST_LOG_BUCKETS: u32 = 7;
/// Four buffers, each twice as long as the table.
const SCRATCH_BYTES_PER_BUCKET: usize = 64;
/// A sum of blocks has two more.
const BLOCK_SCRATCH_BYTES_PER_BUCKET: usize = 96;

/// Nanoseconds, fitted to the benchmarks' sweep on a Zen 3.
mod time {
    pub(super) const SET_UP: f64 = 2e5;
    pub(super) const SET_UP_PER_LANE: f64 = 5e4;
    /// One bucket in one layer of one lane's transforms, without padding. Padding doubles it.
    pub(super) const LAYER: f64 = 0.45;
    pub(super) const BUCKET: f64 = 4.0;
    pub(super) const TERM: f64 = 60.0;
    pub(super) const TERM_PER_LANE: f64 = 18.0;
    /// For each lane and prime, in joining residues.
    pub(super) const JOIN: f64 = 0.5;
    /// Hashing, moving and checking a term, for each limb of its key past the first.
    pub(super) const KEY_LIMB: f64 = 50.0;
    /// What a further block adds to the transforms, as a share of those of the first.
    pub(super) const BLOCK_SHARE: f64 = 0.7;
    /// A term of a block, in all the rounds of one lane.
    pub(super) const BLOCK_TERM: f64 = 8.0;
}

/// How many primes carry which moment.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// Primes with Y, which together determine key / buckets.
    pub(super) index_primes: usize,
    /// Primes whose X together determine a value.
    pub(super) value_primes: usize,
    pub(super) least_log_buckets: u32,
    pub(super) scratch_bytes_per_bucket: usize,
}

impl Shape {
    pub(super) fn new(job: &Job<'_>) -> Self {
        // A table has over half its nominal length.
        let needed = job.key_bits() + SLACK_BITS + 1;
        // No table need be much shorter than the first.
        let affordable =
            log_buckets_for(job.expected / 4.0).clamp(LEAST_LOG_BUCKETS, MAX_LOG_BUCKETS);
        let index_primes = needed.saturating_sub(affordable.into()).div_ceil(BITS_PER_PRIME).max(1);
        let for_the_key = needed.saturating_sub(BITS_PER_PRIME * index_primes) as u32;
        // A difference of keys should be a multiple of few of the primes that a round draws from.
        let for_the_hash = needed.ilog2() + 2;
        Self {
            index_primes: index_primes as usize,
            value_primes: primes_for_bits(job.value_bits),
            least_log_buckets: for_the_key
                .max(for_the_hash)
                .clamp(LEAST_LOG_BUCKETS, MAX_LOG_BUCKETS),
            scratch_bytes_per_bucket: match job.blocks {
                Some(_) => BLOCK_SCRATCH_BYTES_PER_BUCKET,
                None => SCRATCH_BYTES_PER_BUCKET,
            },
        }
    }

    pub(super) fn primes(self) -> usize {
        self.index_primes.max(self.value_primes)
    }

    pub(super) fn lanes(self) -> usize {
        self.primes() + self.index_primes
    }
}

pub(super) fn forecast(job: &Job<'_>) -> Forecast {
    let shape = Shape::new(job);
    let lanes = shape.lanes() as f64;
    let terms = job.expected + job.input_terms() as f64;
    let shortest = f64::from(shape.least_log_buckets).exp2();
    let longest = f64::from(log_buckets_for(job.expected)).exp2().max(shortest);
    // Three long tables with their slack, and a few short ones to finish.
    let buckets = 3.0 * job.expected + 0.5 * job.input_terms() as f64 + 4.0 * shortest;
    let needs_no_padding = least_log_buckets_by_fields(job)
        .is_some_and(|least| least + 2 <= log_buckets_for(job.expected));
    let per_layer = if needs_no_padding { time::LAYER } else { 2.0 * time::LAYER };
    let further_blocks = job.blocks.map_or(0.0, |blocks| blocks.len() as f64 - 1.0);
    let per_layer = per_layer * (1.0 + time::BLOCK_SHARE * further_blocks);
    let block_terms = job.blocks.map_or(0, Blocks::terms) as f64;
    let per_bucket = lanes * per_layer * (job.expected + shortest).log2() + time::BUCKET;
    let per_lane = time::TERM_PER_LANE + time::JOIN * shape.primes() as f64;
    let per_term = time::TERM + lanes * per_lane + time::KEY_LIMB * (job.key_width() - 1) as f64;
    let set_up = time::SET_UP + time::SET_UP_PER_LANE * lanes;
    let table_bytes = longest * (shape.scratch_bytes_per_bucket as f64 + 3.0 * 8.0 * lanes);
    Forecast::new(
        set_up + buckets * per_bucket + terms * per_term + block_terms * lanes * time::BLOCK_TERM,
        table_bytes + terms * 8.0 * (job.key_width() as f64 + lanes),
    )
}
