//! The reduce engine: fold, convolve, read off the singletons, and repeat until nothing is left.
//!
//! A round's table has several *lanes*, each a linear image of the product. The terms found so
//! far are subtracted, so each round sees only the rest, and can be shorter than the one before.

mod check;
mod field_fold;
mod moments;
mod montgomery;
mod signs;

use lacunary_field::TransformPrimes;
use lacunary_field::internal::{Aligned, Modulus, prefetch};
use lacunary_transform::IntVec;
use lacunary_transform::internal::{Cpu, PRIME_BITS, limbs};
pub(crate) use moments::Moments;
use rand::RngExt;
pub(crate) use signs::Signs;

use crate::group::Fold;
use crate::key::Key;
use crate::run::{Run, Stop, map_tasks};
use crate::sort::Sorter;

/// The chance of a wrong answer is the sum over this many attempts.
const ATTEMPTS: u32 = 3;
const MAX_ROUNDS: u32 = 120;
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
        let [a, b] = &self.factors;
        std::ptr::eq(a.keys, b.keys) && std::ptr::eq(a.values, b.values)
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

/// Runs rounds until one leaves an empty table, or gives `None` if they stall.
fn peel<K: Key, R: Reduction<K>>(
    reduction: &mut R,
    job: &Job<'_, K>,
    budget: &mut f64,
    run: &mut Run<'_>,
) -> Result<Option<Vec<Batch<K>>>, Stop> {
    let (moduli, (least, most), key_bits) =
        (reduction.moduli(), reduction.log_bucket_range(), job.largest_key.bits());
    let mut lanes: Vec<Aligned<u64>> = moduli.iter().map(|_| Aligned::default()).collect();
    let (mut found, mut known) = (Vec::new(), 0);
    let (mut unknown, mut stalls) = (job.expected.max(1.0), 0);
    for _ in 0..MAX_ROUNDS {
        run.report(known as f64 / (known as f64 + unknown))?;
        // Every round pays for the known terms, so a very short table is a false economy.
        let overhead = (known + job.input_terms()) as f64;
        let log_buckets =
            log_buckets_for(unknown.max((overhead / 4.0).min(64.0 * unknown))).clamp(least, most);
        let term_bytes = K::bytes(key_bits) + 8.0 * lanes.len() as f64;
        run.afford(
            (reduction.bytes_per_bucket() << log_buckets) as f64
                + (overhead + unknown) * term_bytes,
        )?;
        *budget -= f64::from(log_buckets).exp2();
        if *budget < 0.0 {
            return Err(Stop::GaveUp);
        }
        let fold = reduction.draw(job, log_buckets, stalls > 1, run);
        run.rounds += 1;
        reduction.fold(job, &fold, &mut lanes, run);
        subtract(&found, known, &fold, &mut lanes, &moduli, run.cpu);
        let size = fold.count() as f64;
        let count = |run: &[u64]| run.iter().filter(|&&x| x != 0).count();
        let occupied =
            map_tasks(run.cpu, fold.count(), lanes[0][..fold.count()].chunks(RUN), count);
        let occupied = occupied.iter().sum::<usize>() as f64;
        if occupied == 0.0 {
            return Ok(Some(found));
        }
        if occupied > 0.97 * size {
            if log_buckets == most {
                return Ok(None);
            }
            unknown = 4.0 * size;
            continue;
        }
        let batches = singletons(reduction, &fold, &lanes, run.cpu);
        let freed: usize = batches.iter().map(|batch| batch.keys.len()).sum();
        found.extend(batches.into_iter().filter(|batch| !batch.keys.is_empty()));
        known += freed;
        let (before, freed) = (unknown, freed as f64);
        let by_occupancy = -size * (1.0 - occupied / size).ln();
        unknown = (by_occupancy - freed).max(2.0 * (occupied - freed)).max(1.0);
        // Structured keys sometimes crowd into few buckets, which then say little about the rest.
        stalls = if freed < occupied / 4.0 { stalls + 1 } else { 0 };
        match stalls {
            0 => {}
            1..=2 => unknown = unknown.max(before - freed),
            3..=10 => unknown = unknown.max(2.0 * size),
            _ => return Ok(None),
        }
    }
    Ok(None)
}

fn subtract<K: Key>(
    found: &[Batch<K>],
    known: usize,
    fold: &impl Buckets,
    lanes: &mut [Aligned<u64>],
    moduli: &[Modulus],
    cpu: Cpu,
) {
    // In groups, so that the buckets are still in the cache when the lanes need them.
    for group in found.chunks(128) {
        let buckets = map_tasks(cpu, known, group, |batch| fold.of(&batch.keys));
        map_tasks(cpu, known, lanes.iter_mut().zip(moduli).enumerate(), |(at, (lane, modulus))| {
            let (lane, prime) = (&mut lane[..], modulus.get());
            for (batch, buckets) in group.iter().zip(&buckets) {
                scatter(lane, prime, buckets, batch.lanes[at].iter().map(|weight| prime - weight));
            }
        });
    }
}

/// Adds each weight, which is at most the prime, to its bucket.
#[inline]
fn scatter(lane: &mut [u64], prime: u64, buckets: &[u32], weights: impl Iterator<Item = u64>) {
    const AHEAD: usize = 48;
    buckets.iter().take(AHEAD).for_each(|&bucket| prefetch(lane, bucket as usize));
    for (at, (&bucket, weight)) in buckets.iter().zip(weights).enumerate() {
        prefetch(lane, buckets.get(at + AHEAD).map_or(0, |&later| later as usize));
        let sum = lane[bucket as usize] + weight;
        lane[bucket as usize] = sum.min(sum.wrapping_sub(prime));
    }
}

fn singletons<K: Key, R: Reduction<K>>(
    reduction: &R,
    fold: &R::Fold,
    lanes: &[Aligned<u64>],
    cpu: Cpu,
) -> Vec<Batch<K>> {
    let gather = |buckets: &[u32]| -> Vec<Vec<u64>> {
        let column = |lane: &[u64]| buckets.iter().map(|&bucket| lane[bucket as usize]).collect();
        lanes.iter().map(|lane| column(lane)).collect()
    };
    map_tasks(cpu, fold.count(), (0..fold.count()).step_by(RUN), |first| {
        let (mut buckets, mut len) = (vec![0; RUN], 0);
        for (bucket, &x) in (first..).zip(&lanes[0][first..fold.count().min(first + RUN)]) {
            buckets[len] = bucket as u32;
            len += usize::from(x != 0);
        }
        let candidates = reduction.identify(fold, &buckets[..len], &gather(&buckets[..len]));
        let (mut keys, mut kept) = (vec![K::default(); len], 0);
        for (at, key) in candidates.into_iter().enumerate() {
            let is_singleton = key.is_some();
            (buckets[kept], keys[kept]) = (buckets[at], key.unwrap_or_default());
            kept += usize::from(is_singleton);
        }
        keys.truncate(kept);
        keys.shrink_to_fit();
        Batch { keys, lanes: gather(&buckets[..kept]) }
    })
}

/// The first lanes of the terms, one for each modulus, in order of key. A false singleton comes
/// back negated in a later round, so equal keys add up and terms that are then zero go.
fn merge<K: Key>(found: Vec<Batch<K>>, moduli: &[Modulus], cpu: Cpu) -> (Vec<K>, Vec<Vec<u64>>) {
    let total = found.iter().map(|batch| batch.keys.len()).sum();
    let mut items = reserved(total);
    // One lane travels with its key; several stay behind, and the key takes their position.
    let mut unsorted: Vec<Vec<u64>> =
        moduli.iter().filter(|_| moduli.len() > 1).map(|_| reserved(total)).collect();
    for Batch { keys, lanes } in found {
        if unsorted.is_empty() {
            items.extend(keys.into_iter().zip(lanes[0].iter().copied()));
        } else {
            items.extend(keys.into_iter().zip(items.len() as u64..));
            unsorted.iter_mut().zip(lanes).for_each(|(all, lane)| all.extend(lane));
        }
    }
    K::sort(&mut items, &mut Sorter::default(), cpu);
    let mut lanes = map_tasks(cpu, total, 0..moduli.len(), |lane| {
        let mut sorted = reserved(total);
        match unsorted.get(lane) {
            Some(lane) => sorted.extend(items.iter().map(|item| lane[item.1 as usize])),
            None => sorted.extend(items.iter().map(|item| item.1)),
        }
        sorted
    });
    let mut keys: Vec<K> = reserved(total);
    for (at, (key, _)) in items.into_iter().enumerate() {
        let len = keys.len();
        if keys.last() == Some(&key) {
            for (lane, modulus) in lanes.iter_mut().zip(moduli) {
                lane[len - 1] = modulus.add(lane[len - 1], lane[at]);
            }
            if lanes.iter().all(|lane| lane[len - 1] == 0) {
                keys.pop();
            }
        } else {
            keys.push(key);
            lanes.iter_mut().for_each(|lane| lane[len] = lane[at]);
        }
    }
    lanes.iter_mut().for_each(|lane| lane.truncate(keys.len()));
    (keys, lanes)
}

fn reserved<T>(len: usize) -> Vec<T> {
    let mut vector = Vec::with_capacity(len);
    lacunary_field::internal::advise_huge_pages(&mut vector);
    vector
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
