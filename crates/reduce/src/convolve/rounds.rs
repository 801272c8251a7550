//! The rounds of one attempt, which are the same for both groups. Each adds a table. A term that
//! one table gives is taken out of all the others, where that may leave another term alone.

use super::table::Table;
use super::{Buckets, Found, Job, Reduction, log_buckets_for};
use crate::key::Key;
use crate::run::{Run, Stop};

/// With [`MAX_HELD`], this bounds the looks at buckets, and so the chance of an error under XOR.
const MAX_ROUNDS: u32 = 32;
/// The tables together are at most this many times as long as one may be.
const MAX_HELD: usize = 4;
/// Every thread hashes every term to find those in its own buckets, so more would gain little.
const MAX_LISTS: usize = 8;

/// Runs rounds until every table is empty, or gives `None` if they stall.
pub(super) fn peel<K: Key, R: Reduction<K>>(
    reduction: &mut R,
    job: &Job<'_, K>,
    budget: &mut f64,
    run: &mut Run<'_>,
) -> Result<Option<Vec<Found<K>>>, Stop> {
    let (primes, (least, most)) = (reduction.lane_primes(), reduction.log_bucket_range());
    let row_bytes = 8.0 * primes.len() as f64;
    let term_bytes = K::bytes(job.largest_key.bits()) + row_bytes;
    let lists = if run.cpu.threaded { rayon::current_num_threads().min(MAX_LISTS) } else { 1 };
    let (mut tables, mut found) = (Vec::<Table<R::Fold>>::new(), Vec::new());
    let (mut unknown, mut stalls, mut longest) = (job.expected.max(1.0), 0, 0);
    for _ in 0..MAX_ROUNDS {
        let known = Found::total(&found);
        run.report(known as f64 / (known as f64 + unknown))?;
        // Every round pays for the known terms, so a very short table is a false economy.
        let overhead = (known + job.input_terms()) as f64;
        let log_buckets =
            log_buckets_for(unknown.max((overhead / 12.0).min(64.0 * unknown))).clamp(least, most);
        let held = tables.iter().map(Table::size).sum::<usize>() + (1 << log_buckets);
        if held > MAX_HELD << most {
            return Ok(None);
        }
        longest = longest.max(log_buckets);
        run.afford(
            (reduction.scratch_bytes_per_bucket() << longest) as f64
                + held as f64 * row_bytes
                + (overhead + unknown) * term_bytes,
        )?;
        *budget -= f64::from(log_buckets).exp2();
        if *budget < 0.0 {
            return Err(Stop::GaveUp);
        }
        found.resize_with(lists, || Found::with_room(1.4 * unknown / lists as f64, primes.len()));
        let fold = reduction.draw(job, log_buckets, stalls > 1, run);
        let (size, rows) = (fold.count() as f64, reduction.fold(job, &fold, run));
        run.rounds += 1;
        tables.push(Table::new(fold, rows, lists));
        let occupied = settle(reduction, &mut tables, &mut found, &primes, unknown, run)?;
        if occupied == 0 {
            return Ok(Some(found));
        }
        // Structured keys sometimes crowd into few buckets, which then say little about the rest.
        let freed = (Found::total(&found) - known) as f64;
        let left = tables.last().map_or(0, Table::occupied) as f64;
        stalls = if freed < left / 24.0 { stalls + 1 } else { 0 };
        let (before, guess) = (unknown, job.expected - Found::total(&found) as f64);
        unknown = unknown_terms(&tables, guess);
        match stalls {
            0 => {}
            1 => unknown = unknown.max(before - freed),
            2..=12 => {
                unknown = unknown.max(before * if is_full(left, size) { 4.0 } else { 2.0 });
                tables.retain(|table| !is_full(table.occupied() as f64, table.size() as f64));
            }
            _ => return Ok(None),
        }
    }
    Ok(None)
}

fn is_full(occupied: f64, size: f64) -> bool {
    occupied > 0.97 * size
}

/// Peels the tables in turn until none has a lone term, and returns their occupied buckets.
fn settle<K: Key, R: Reduction<K>>(
    reduction: &R,
    tables: &mut [Table<R::Fold>],
    found: &mut [Found<K>],
    primes: &[u64],
    unknown: f64,
    run: &Run<'_>,
) -> Result<usize, Stop> {
    let (total, mut occupied) = (Found::total(found) as f64 + unknown, usize::MAX);
    loop {
        let visit = |table: &mut Table<R::Fold>| {
            table.peel(found, primes, |fold, rows| reduction.identify(fold, rows), run.cpu)
        };
        if tables.iter_mut().rev().map(visit).sum::<usize>() > 0 {
            run.report(Found::total(found) as f64 / total)?;
            continue;
        }
        let before = std::mem::replace(&mut occupied, tables.iter().map(Table::occupied).sum());
        // The negation of a false term may be stuck in spent buckets.
        let reopened = tables.iter_mut().map(Table::reopen).filter(|&any| any).count();
        if reopened == 0 || occupied >= before {
            return Ok(occupied);
        }
    }
}

/// The guess, brought within what the tables show: every occupied bucket holds two terms or more,
/// and seldom many more while other buckets are empty.
fn unknown_terms<F: Buckets>(tables: &[Table<F>], guess: f64) -> f64 {
    let (mut least, mut most) = (1.0_f64, 1.0_f64);
    for table in tables {
        let (occupied, size) = (table.occupied() as f64, table.size() as f64);
        least = least.max(2.0 * occupied);
        most = most.max(2.5 * occupied / (1.0 - occupied / size).sqrt());
    }
    guess.min(most).max(least)
}
