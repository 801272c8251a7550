//! The reduce engine: fold, convolve, read off the singletons, and repeat until nothing is left.
//!
//! A table has several *lanes*, each a linear image of the product. The terms found so far are
//! subtracted, so each table holds only the rest.

mod additive_fold;
mod merge;
mod moments;
pub(crate) mod montgomery;
mod rounds;
mod signed_spectra;
mod signs;
mod table;

use lacunary_field::TransformPrimes;
use lacunary_field::internal::{advise_huge_pages, prefetch};
use lacunary_transform::IntVec;
use lacunary_transform::internal::{Cpu, PRIME_BITS};

use merge::{Values, merge};
pub(crate) use moments::Moments;
use rand::RngExt;
use rounds::peel;
pub(crate) use signs::Signs;
use table::{Candidates, Rows};

use crate::group::Fold;
use crate::key::Key;
use crate::run::{Run, Stop};

/// The chance of a wrong answer is the sum over this many attempts.
const ATTEMPTS: u32 = 3;
const MAX_PRIMES: usize = 2048;
const MAX_LOG_BUCKETS: u32 = 31;
/// Terms are shared among threads in runs of this many.
pub(crate) const RUN: usize = 1 << 12;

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
    pub(crate) fn input_terms(&self) -> usize {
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
    fn of<K: Key>(&self, keys: &[K], cpu: Cpu) -> Vec<u32>;
}

impl<F: Fold> Buckets for F {
    fn count(&self) -> usize {
        self.buckets()
    }

    fn of<K: Key>(&self, keys: &[K], _: Cpu) -> Vec<u32> {
        keys.iter().map(|key| self.bucket(key) as u32).collect()
    }
}

/// What differs between the groups. Lane 0 is zero in exactly the empty buckets.
pub(crate) trait Reduction<K: Key>: Sized + Sync {
    type Fold: Buckets;

    fn forecast(job: &Job<'_, K>) -> Forecast;
    fn new(job: &Job<'_, K>, run: &mut Run<'_>) -> Result<Self, Stop>;
    /// The prime of each lane.
    fn lane_primes(&self) -> Vec<u64>;
    /// The least and greatest log₂ of a table's length.
    fn log_bucket_range(&self) -> (u32, u32);
    /// The memory that [`Reduction::fold`] takes for each bucket, besides its result.
    fn scratch_bytes_per_bucket(&self) -> usize;
    /// A fresh hash. If the last ones stalled, it is of the kind that suits any keys.
    fn draw(
        &self,
        job: &Job<'_, K>,
        log_buckets: u32,
        stalled: bool,
        run: &mut Run<'_>,
    ) -> Self::Fold;
    /// The folded product.
    fn fold(&mut self, job: &Job<'_, K>, fold: &Self::Fold, run: &mut Run<'_>) -> Rows;
    /// The key in each bucket that seems to hold one term. None is above the job's largest.
    fn identify(&self, fold: &Self::Fold, candidates: &Candidates<'_>) -> Vec<Option<K>>;
    /// The verified product, from the terms that left every table empty.
    fn expand(self, job: &Job<'_, K>, found: Vec<Found<K>>, run: &mut Run<'_>)
    -> Option<Sorted<K>>;
}

/// The terms that one thread has found.
pub(crate) struct Found<K> {
    keys: Vec<K>,
    /// What each term adds to each lane.
    rows: Vec<u64>,
    lanes: usize,
}

impl<K> Found<K> {
    fn with_room(terms: f64, lanes: usize) -> Self {
        let (mut keys, mut rows) = (Vec::new(), Vec::new());
        // Capacity that is never touched costs only address space.
        if keys.try_reserve(terms as usize).is_ok()
            && rows.try_reserve(terms as usize * lanes).is_ok()
        {
            advise_huge_pages(&mut keys);
            advise_huge_pages(&mut rows);
        }
        Self { keys, rows, lanes }
    }

    fn total(lists: &[Self]) -> usize {
        lists.iter().map(|list| list.keys.len()).sum()
    }
}

pub(crate) fn convolve<K: Key, R: Reduction<K>>(
    job: &Job<'_, K>,
    run: &mut Run<'_>,
) -> Result<Sorted<K>, Stop> {
    let mut budget = job.bucket_budget;
    for _ in 0..ATTEMPTS {
        run.attempts += 1;
        let mut reduction = R::new(job, run)?;
        if let Some(found) = peel(&mut reduction, job, &mut budget, run)?
            && let Some(product) = reduction.expand(job, found, run)
        {
            return Ok(product);
        }
    }
    Err(Stop::GaveUp)
}

/// The table for this many unknown terms. Three with up to 2.4 terms a bucket peel each other empty.
fn log_buckets_for(terms: f64) -> u32 {
    (terms.max(1.0) * 0.42).log2().ceil() as u32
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

/// Sets each bucket to the sum of its terms' residues.
fn scatter(lane: &mut [u64], prime: u64, buckets: &[u32], residues: &[u64]) {
    const AHEAD: usize = 48;
    lane.fill(0);
    for (at, (&bucket, residue)) in buckets.iter().zip(residues).enumerate() {
        prefetch(lane, buckets.get(at + AHEAD).map_or(0, |&later| later as usize));
        let sum = lane[bucket as usize] + residue;
        lane[bucket as usize] = sum.min(sum.wrapping_sub(prime));
    }
}

/// Each `len` positions of all the lanes, and where they start.
fn pieces(
    lanes: &mut [impl AsMut<[u64]>],
    len: usize,
) -> impl Iterator<Item = (usize, Vec<&mut [u64]>)> {
    let starts = (0..lanes[0].as_mut().len()).step_by(len);
    let mut rests: Vec<_> = lanes.iter_mut().map(|lane| lane.as_mut().chunks_mut(len)).collect();
    starts.map(move |start| (start, rests.iter_mut().filter_map(Iterator::next).collect()))
}
