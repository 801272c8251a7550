//! The attempts and their rounds, which are the same for both groups. Each round adds a table. A
//! term that one table gives is taken out of all the others, where that may leave another alone.

use lacunary_transform::IntVec;

use super::found::Found;
use super::job::{Job, log_buckets_for};
use super::reduction::Reduction;
use super::table::Table;
use crate::error::Error;
use crate::group::fold::Fold;
use crate::key::KeyVec;
use crate::run::Run;

const MAX_ATTEMPTS: u32 = 3;
const MAX_ROUNDS: u32 = 32;
/// The tables together are at most this many times as long as one may be.
const MAX_HELD: usize = 4;
/// Every thread hashes every term to find those in its own buckets, so more would gain little.
const MAX_LISTS: usize = 8;
/// The lists start with room for this many times the expected terms, which covers the false ones
/// and the estimate's error.
const LIST_ROOM: f64 = 1.4;

// These four were tuned on the benchmarks' progressions and lattices.
/// Every round pays to hash the inputs and the known terms. A table sized for one in this many of
/// them costs about as much again.
const HASHED_PER_TERM: f64 = 12.0;
/// A table that is this many times too long leaves nearly every term alone, so a longer is no use.
const MAX_OVERSIZE: f64 = 64.0;
/// A round has stalled if it frees fewer terms than one for this many buckets that stay occupied.
const STALLED_BUCKETS_PER_TERM: f64 = 24.0;
/// A table that is fuller than this says nothing of how many terms it holds.
const FULL_SHARE: f64 = 0.97;
/// Tables at least double with each stall, so this many cover any error of the estimate.
const MAX_STALLS: u32 = 12;

pub(super) fn convolve<R: Reduction>(
    job: &Job<'_>,
    run: &mut Run<'_>,
) -> Result<(KeyVec, IntVec), Error> {
    let mut bucket_budget = job.bucket_budget;
    // The caller's fields may be what an attempt failed on.
    let plain = Job { field_bits: &[], ..*job };
    for attempt in 0..MAX_ATTEMPTS {
        let job = if attempt == 0 { job } else { &plain };
        run.attempts += 1;
        let mut reduction = R::new(job, run)?;
        if let Some(found) = peel(&mut reduction, job, &mut bucket_budget, run)?
            && let Some(product) = reduction.expand(job, found, run)?
        {
            return Ok(product);
        }
    }
    Err(Error::GaveUp)
}

/// Runs rounds until every table is empty, or gives `None` if they stall.
fn peel<R: Reduction>(
    reduction: &mut R,
    job: &Job<'_>,
    bucket_budget: &mut f64,
    run: &mut Run<'_>,
) -> Result<Option<Vec<Found>>, Error> {
    let primes = reduction.lane_primes();
    let (least, most) = reduction.log_bucket_range();
    let row_bytes = 8.0 * primes.len() as f64;
    let term_bytes = 8.0 * job.key_width() as f64 + row_bytes;
    let lists = run.cpu.threads().min(MAX_LISTS);
    let mut tables: Vec<Table<R::Fold>> = Vec::new();
    let mut found = Vec::new();
    let mut unknown = Unknown { terms: job.expected, stalls: 0 };
    let mut longest = 0;
    for _ in 0..MAX_ROUNDS {
        let known = Found::total(&found);
        run.report(known as f64 / (known as f64 + unknown.terms))?;
        let hashed = (known + job.input_terms()) as f64;
        let log_buckets = unknown.log_buckets(hashed).clamp(least, most);
        let held = tables.iter().map(Table::size).sum::<usize>() + (1 << log_buckets);
        if held > MAX_HELD << most {
            return Ok(None);
        }
        longest = longest.max(log_buckets);
        let scratch_bytes = (reduction.scratch_bytes_per_bucket() << longest) as f64;
        run.afford(
            scratch_bytes + held as f64 * row_bytes + (hashed + unknown.terms) * term_bytes,
        )?;
        *bucket_budget -= f64::from(log_buckets).exp2();
        if *bucket_budget < 0.0 {
            return Err(Error::GaveUp);
        }
        let room = LIST_ROOM * unknown.terms / lists as f64;
        found.resize_with(lists, || Found::with_room(room, job.key_width(), primes.len()));
        let fold = R::draw(job, log_buckets, unknown.stalls > 1, run);
        let rows = reduction.fold(job, &fold, run)?;
        run.rounds += 1;
        tables.push(Table::new(fold, rows, lists));
        if settle(reduction, job, &mut tables, &mut found, unknown.terms, run)? == 0 {
            return Ok(Some(found));
        }
        let freed = Found::total(&found) - known;
        unknown.revise(&mut tables, freed as f64, job.expected - (known + freed) as f64);
        if unknown.stalls > MAX_STALLS {
            return Ok(None);
        }
    }
    Ok(None)
}

/// What is believed of the terms that are still to find.
struct Unknown {
    terms: f64,
    /// The rounds in a row that have freed almost none.
    stalls: u32,
}

impl Unknown {
    /// The next table's length, in a round that must hash this many other terms.
    fn log_buckets(&self, hashed: f64) -> u32 {
        let worthwhile = (hashed / HASHED_PER_TERM).min(MAX_OVERSIZE * self.terms);
        log_buckets_for(self.terms.max(worthwhile))
    }

    /// After a round that freed some terms, and left `guess` by the job's estimate.
    fn revise(&mut self, tables: &mut Vec<Table<impl Fold>>, freed: f64, guess: f64) {
        let Some(newest) = tables.last() else { return };
        // Structured keys sometimes crowd into few buckets, which then say little about the rest.
        let has_stalled = freed < newest.occupied() as f64 / STALLED_BUCKETS_PER_TERM;
        self.stalls = if has_stalled { self.stalls + 1 } else { 0 };
        let at_least = match self.stalls {
            0 => 0.0,
            1 => self.terms - freed,
            _ if is_full(newest) => 4.0 * self.terms,
            _ => 2.0 * self.terms,
        };
        self.terms = within_evidence(tables, guess).max(at_least);
        if self.stalls > 1 {
            tables.retain(|table| !is_full(table));
        }
    }
}

fn is_full(table: &Table<impl Fold>) -> bool {
    table.occupied() as f64 > FULL_SHARE * table.size() as f64
}

/// The guess, brought within what the tables show.
fn within_evidence(tables: &[Table<impl Fold>], guess: f64) -> f64 {
    /// After peeling, every occupied bucket holds two terms or more.
    const LEAST_LOAD: f64 = 2.0;
    /// It seldom holds many more while most other buckets are empty.
    const USUAL_LOAD: f64 = 2.5;
    let mut least = 1.0_f64;
    let mut most = 1.0_f64;
    for table in tables {
        let occupied = table.occupied() as f64;
        let empty_share = 1.0 - occupied / table.size() as f64;
        least = least.max(LEAST_LOAD * occupied);
        most = most.max(USUAL_LOAD * occupied / empty_share.sqrt());
    }
    guess.min(most).max(least)
}

/// Peels the tables in turn until none has a lone term, and returns their occupied buckets.
fn settle<R: Reduction>(
    reduction: &R,
    job: &Job<'_>,
    tables: &mut [Table<R::Fold>],
    found: &mut [Found],
    unknown: f64,
    run: &Run<'_>,
) -> Result<usize, Error> {
    let primes = reduction.lane_primes();
    let total = Found::total(found) as f64 + unknown;
    let mut occupied = usize::MAX;
    loop {
        let mut freed = 0;
        for table in tables.iter_mut().rev() {
            freed += table.peel(
                found,
                &primes,
                |fold, rows| reduction.identify(job, fold, rows),
                run.cpu,
            );
        }
        if freed > 0 {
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
