//! What a job reports of itself.

use std::time::Duration;

use lacunary_reduce::Seed;
use lacunary_transform::Simd;

use crate::method::Method;

/// What a job did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The engine that did the main work: never [`Method::Auto`].
    pub method: Method,
    /// The instruction set.
    pub simd: Simd,
    /// The number of threads that the job could use.
    pub threads: usize,
    /// The seed that repeats the job's course: its choice of engine, its hashes and its rounds.
    pub seed: u64,
    /// The seed that repeats its final checks too, through [`Options::full_seed`](crate::Options::full_seed).
    pub full_seed: Seed,
    /// How many times the inputs were folded into short vectors.
    pub rounds: u32,
    /// How many times the reduce engine started: once for each product, unless an attempt failed.
    pub attempts: u32,
    /// The time inside transforms and their pointwise products.
    pub transform_time: Duration,
    /// The bits of [`Stats::pruned`], which as a float would not be `Eq`.
    pub(super) pruned_bits: u64,
}

impl Stats {
    /// The sum of the magnitudes that a job on floats left out, such as by
    /// [`Power::prune`](crate::float::Power::prune). It is 0 for any other job.
    ///
    /// A term that is dropped from a lower power counts once for each time that this power is a
    /// factor of the result. For probabilities, the sum then bounds the mass that is missing.
    pub fn pruned(&self) -> f64 {
        f64::from_bits(self.pruned_bits)
    }

    pub(crate) fn with_pruned(self, pruned: f64) -> Self {
        Self { pruned_bits: pruned.to_bits(), ..self }
    }
}
