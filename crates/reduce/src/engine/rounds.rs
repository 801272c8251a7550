//! The rounds of one attempt, which are the same for both groups.

use lacunary_field::internal::{Aligned, Modulus, prefetch};
use lacunary_transform::internal::Cpu;

use super::{Batch, Buckets, Job, RUN, Reduction, log_buckets_for};
use crate::key::Key;
use crate::run::{Run, Stop, map_tasks};

/// The chance of a wrong answer under XOR is the sum over this many rounds.
const MAX_ROUNDS: u32 = 120;

/// Runs rounds until one leaves an empty table, or gives `None` if they stall.
pub(super) fn peel<K: Key, R: Reduction<K>>(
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
pub(super) fn scatter(
    lane: &mut [u64],
    prime: u64,
    buckets: &[u32],
    weights: impl Iterator<Item = u64>,
) {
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
