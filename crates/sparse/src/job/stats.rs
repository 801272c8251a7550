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
}
