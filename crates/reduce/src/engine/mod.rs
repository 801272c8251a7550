//! The reduce engine: fold, convolve, read off the singletons, and repeat until nothing is left.
//!
//! A round's table has several *lanes*, each a linear image of the product. The terms found so
//! far are subtracted, so each round sees only the rest, and can be shorter than the one before.

mod check;
mod field_fold;
mod merge;
mod moments;
mod montgomery;
mod rounds;
mod signs;

use lacunary_field::TransformPrimes;
use lacunary_field::internal::{Aligned, Modulus};
use lacunary_transform::IntVec;
use lacunary_transform::internal::{PRIME_BITS, limbs};
use merge::merge;
pub(crate) use moments::Moments;
use rand::RngExt;
use rounds::{peel, scatter};
pub(crate) use signs::Signs;

use crate::group::Fold;
use crate::key::Key;
use crate::run::{Run, Stop};

/// The chance of a wrong answer is the sum over this many attempts.
const ATTEMPTS: u32 = 3;
const MAX_PRIMES: usize = 2048;
const MAX_LOG_BUCKETS: u32 = 31;
/// Buckets are searched for singletons in runs that stay in the cache.
const RUN: usize = 1 << 12;

/// Distinct keys in increasing order, at least one, with a non-zero value for each.
#[derive(Debug)]
pub struct Terms<'a, K> {
    /// The indices.
    pub keys: &'a [K],
    /// The values.
    pub values: &'a IntVec,
}

impl<K> Terms<'_, K> {
    /// Whether both borrow the same data, so that their product is a square.
    pub fn is_same(self, other: Self) -> bool {
        std::ptr::eq(self.keys, other.keys) && std::ptr::eq(self.values, other.values)
    }
}

impl<K> Clone for Terms<'_, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for Terms<'_, K> {}

/// A product to compute.
#[derive(Debug)]
pub struct Job<'a, K> {
    /// The inputs.
    pub factors: [Terms<'a, K>; 2],
    /// No key of the inputs or of the product is above this.
    pub largest_key: K,
    /// The widths of the keys' fields, lowest first, if they add without carrying. May be empty.
    pub field_bits: Vec<u64>,
    /// No value of the product reaches two to this power in magnitude.
    pub value_bits: u64,
    /// A guess at the number of terms, on which only the time depends.
    pub expected: f64,
    /// The attempt ends once the tables have had this many buckets in all.
    pub bucket_budget: f64,
}

impl<K> Job<'_, K> {
    fn input_terms(&self) -> usize {
        self.factors[0].keys.len() + self.factors[1].keys.len()
    }

    fn is_square(&self) -> bool {
        self.factors[0].is_same(self.factors[1])
    }
}

/// Keys in increasing order, and their non-zero values.
pub type Sorted<K> = (Vec<K>, IntVec);

/// What an engine is expected to take.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// On one thread with the widest vectors.
    pub nanoseconds: f64,
    /// At the peak.
    pub bytes: f64,
}

/// One round's hash, as the driver sees it.
pub(crate) trait Buckets: Sync {
    fn count(&self) -> usize;
    fn of<K: Key>(&self, keys: &[K]) -> Vec<u32>;
}

impl<F: Fold> Buckets for F {
    fn count(&self) -> usize {
        self.buckets()
    }

    fn of<K: Key>(&self, keys: &[K]) -> Vec<u32> {
        keys.iter().map(|key| self.bucket(key) as u32).collect()
    }
}

/// What differs between the groups. Lane 0 is zero in exactly the empty buckets.
pub(crate) trait Reduction<K: Key>: Sized + Sync {
    type Fold: Buckets;

    fn forecast(job: &Job<'_, K>) -> Forecast;
    fn new(job: &Job<'_, K>, run: &mut Run<'_>) -> Result<Self, Stop>;
    /// The prime of each lane.
    fn moduli(&self) -> Vec<Modulus>;
    /// The least and greatest log₂ of a table's length.
    fn log_bucket_range(&self) -> (u32, u32);
    /// The memory that a round takes for each bucket.
    fn bytes_per_bucket(&self) -> usize;
    /// A fresh hash. If the last ones stalled, it is of the kind that suits any keys.
    fn draw(
        &self,
        job: &Job<'_, K>,
        log_buckets: u32,
        stalled: bool,
        run: &mut Run<'_>,
    ) -> Self::Fold;
    /// Fills the start of each lane with the folded product.
    fn fold(
        &mut self,
        job: &Job<'_, K>,
        fold: &Self::Fold,
        lanes: &mut [Aligned<u64>],
        run: &mut Run<'_>,
    );
    /// Given the lanes of the occupied buckets, the key in each one that seems to hold one term.
    fn identify(&self, fold: &Self::Fold, buckets: &[u32], lanes: &[Vec<u64>]) -> Vec<Option<K>>;
    /// The verified product, from the terms that left every table empty.
    fn expand(self, job: &Job<'_, K>, found: Vec<Batch<K>>, run: &mut Run<'_>)
    -> Option<Sorted<K>>;
}

/// Terms, with what each adds to each lane.
pub(crate) struct Batch<K> {
    keys: Vec<K>,
    lanes: Vec<Vec<u64>>,
}

pub(crate) fn convolve<K: Key, R: Reduction<K>>(
    job: &Job<'_, K>,
    run: &mut Run<'_>,
) -> Result<Sorted<K>, Stop> {
    let mut budget = job.bucket_budget;
    for _ in 0..ATTEMPTS {
        let mut reduction = R::new(job, run)?;
        if let Some(found) = peel(&mut reduction, job, &mut budget, run)?
            && let Some(product) = reduction.expand(job, found, run)
        {
            return Ok(product);
        }
    }
    Err(Stop::GaveUp)
}

/// The table for this many unknown terms: a load near one frees the most for each bucket.
fn log_buckets_for(terms: f64) -> u32 {
    (terms.max(1.0) * 0.55).log2().ceil() as u32
}

/// Consecutive transform primes from a random start, so that no input is bad for most draws.
fn random_primes(count: usize, two_adicity: u32, run: &mut Run<'_>) -> Result<Vec<u64>, Stop> {
    if count > MAX_PRIMES {
        return Err(Stop::TooLarge);
    }
    let top: u64 = 1 << PRIME_BITS;
    let limit = run.rng.random_range(top / 8 * 7..top);
    Ok(TransformPrimes::new(PRIME_BITS, two_adicity).at_most(limit).take(count).collect())
}

fn residues(values: &IntVec, modulus: &Modulus) -> Vec<u64> {
    (0..values.len()).map(|at| limbs::residue(values.limbs(at), modulus)).collect()
}
