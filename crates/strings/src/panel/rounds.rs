//! The text in rounds. A round finds every probe's hits at a range of offsets, and sorts them.

use lacunary_sparse::{Method, Options};
use lacunary_transform::kernel::Cpu;

use super::gather::{Gathered, Hit};
use super::probe::{Probe, Site};
use super::sieve::{BLOCK, Sieve};
use super::sweeper::Sweeper;
use crate::classes::distinct;
use crate::error::Error;
use crate::plan::{TASK_OFFSETS, TASKS_PER_THREAD};
use crate::scanner::Agreement;
use crate::search::PIECE;
use crate::watch::Watch;

/// A probe that is swept alone is prepared again in each round, so a round is this many times as
/// long as the longest.
const ROUND_PER_PATTERN: usize = 16;
/// Offsets within a round are 32-bit numbers.
const MAX_ROUND: usize = 1 << 31;
/// One probe that is compared alone costs as much as the planes of this many symbols.
const PLANES_PER_PROBE: usize = 2;

/// The hits that a round may keep, if the budget allows, and even if it does not.
const AMPLE_HITS: usize = 1 << 20;
const FEWEST_HITS: usize = 1 << 15;
/// A hit in its task's vector and in its round's, each with spare room.
const HIT_BYTES: usize = 4 * size_of::<Hit>();
/// Hits take at most this share of the budget.
const HITS_SHARE: u64 = 4;
/// The memory of a few short patterns' rounds, which is part of the program and not of the budget.
const FREE_BYTES: usize = 2 << 20;

/// How a panel's probes are found.
struct Rounds<'a> {
    probes: &'a [Probe<'a>],
    sieve: Option<Sieve>,
    /// The numbers of the probes that are not in the sieve.
    swept: Vec<u32>,
    /// With the budget that the rounds leave.
    sweeper: Sweeper<'a>,
    /// The most offsets and hits in a round, and the tasks that its sieving is cut into.
    most_offsets: usize,
    most_hits: usize,
    tasks: usize,
}

/// Whether planes repay their making. Without classes, they need probes enough to share them.
fn wants_sieve(probes: &[Probe<'_>], sweeper: &Sweeper<'_>) -> bool {
    let short = probes.iter().filter(|probe| Sieve::takes(probe));
    let symbols = distinct(short.clone().flat_map(|probe| probe.symbols.iter().copied())).len();
    let are_shared = probes.len() > 1 && symbols <= PLANES_PER_PROBE * short.count();
    sweeper.options.chosen_method() != Method::Dense
        && symbols > 0
        && (are_shared || sweeper.agreement.classes.is_some())
}

/// Hands over the sites in order, and says whether any part of the text was transformed. It is
/// called within the pool that will do the work.
pub(super) fn find<E: From<Error>>(
    probes: &[Probe<'_>],
    agreement: Agreement<'_>,
    text: &[u8],
    options: Options,
    consume: impl FnMut(&[Site]) -> Result<(), E>,
) -> Result<bool, E> {
    let cpu = Cpu::new(options.instruction_set(), options.thread_count() > 1);
    let sweeper = Sweeper { agreement, cpu, options };
    let has_sieve = wants_sieve(probes, &sweeper);
    match probes {
        [only] if only.exact.is_empty() && !has_sieve => sweeper.stream(only, text, consume),
        _ => Rounds::new(probes, has_sieve, &sweeper)?.run(text, consume),
    }
}

impl<'a> Rounds<'a> {
    fn new(probes: &'a [Probe<'a>], has_sieve: bool, whole: &Sweeper<'a>) -> Result<Self, Error> {
        let &Sweeper { agreement, cpu, ref options } = whole;
        let numbered = (0..).zip(probes);
        let sieved = numbered.clone().filter(|(_, probe)| has_sieve && Sieve::takes(probe));
        let swept = numbered.filter(|(_, probe)| !has_sieve || !Sieve::takes(probe));

        // A task must have room for twice the hits of one offset.
        let task_hits = 2 * probes.len().max(1);
        let wanted_tasks = if cpu.threads() > 1 { TASKS_PER_THREAD * cpu.threads() } else { 1 };
        let affordable = options.memory_budget() / HITS_SHARE / HIT_BYTES as u64;
        let most_hits = AMPLE_HITS
            .max(wanted_tasks * task_hits)
            .min(usize::try_from(affordable).unwrap_or(usize::MAX))
            .max(FEWEST_HITS.max(task_hits));
        let tasks = wanted_tasks.min(most_hits / task_hits);

        let mut needed = HIT_BYTES * most_hits + size_of::<u32>() * probes.len();
        for (_, probe) in sieved.clone() {
            needed += Sieve::PROBE_BYTES + Sieve::SYMBOL_BYTES * probe.symbols.len();
        }
        options.afford(needed.saturating_sub(FREE_BYTES) as u64)?;
        let sieve = has_sieve.then(|| Sieve::new(sieved, agreement, cpu.simd));
        let workspace = sieve.as_ref().map_or(1, Sieve::workspace_bytes);
        options.afford((needed + workspace).saturating_sub(FREE_BYTES) as u64)?;
        // Under a tight budget, fewer threads hold planes at once.
        let room = options.memory_budget().saturating_add(FREE_BYTES as u64) - needed as u64;
        let tasks = (tasks as u64).min(room / workspace as u64) as usize;

        let longest = swept.clone().map(|(_, probe)| probe.symbols.len()).max().unwrap_or(0);
        let most_offsets = (TASK_OFFSETS * TASKS_PER_THREAD * cpu.threads())
            .max(longest.saturating_mul(ROUND_PER_PATTERN))
            .min(MAX_ROUND);
        let options = options.holding(needed.saturating_sub(FREE_BYTES) as u64);
        Ok(Self {
            probes,
            sieve,
            swept: swept.map(|(number, _)| number).collect(),
            sweeper: Sweeper { agreement, cpu, options },
            most_offsets,
            most_hits,
            tasks,
        })
    }

    fn run<E: From<Error>>(
        &self,
        text: &[u8],
        mut consume: impl FnMut(&[Site]) -> Result<(), E>,
    ) -> Result<bool, E> {
        let offsets = self.probes.iter().map(|probe| probe.offsets(text.len())).max().unwrap_or(0);
        let watch = Watch::start(&self.sweeper.options, offsets as u64 * self.passes())?;
        let mut has_transformed = false;
        let mut span = self.most_offsets;
        let mut start = 0;
        let mut sites = Vec::new();
        while start < offsets {
            let rest = &text[start..];
            let end = span.min(offsets - start);
            let mut gathered = self.sift(rest, end, &watch)?;
            for &number in &self.swept {
                let probe = &self.probes[number as usize];
                has_transformed |=
                    self.sweeper.gather(probe, number, rest, &mut gathered, &watch)?;
            }
            gathered.sort();
            for piece in gathered.hits.chunks(PIECE) {
                sites.clear();
                sites.extend(piece.iter().map(|hit| {
                    self.probes[hit.probe as usize].site(start, hit.offset, hit.mismatches)
                }));
                consume(&sites)?;
            }
            // Where hits are dense, rounds are kept short enough that none are found twice.
            if gathered.end < end {
                span = gathered.end;
            } else if gathered.hits.len() < self.most_hits / 4 {
                span = span.saturating_mul(2).min(self.most_offsets);
            }
            start += gathered.end;
        }
        watch.finish()?;
        Ok(has_transformed)
    }

    /// How many times each offset is visited.
    fn passes(&self) -> u64 {
        let swept = self.swept.iter().map(|&number| &self.probes[number as usize]);
        let sweeps: u64 = swept.map(|probe| if probe.exact.is_empty() { 1 } else { 2 }).sum();
        sweeps + u64::from(self.sieve.is_some())
    }

    /// The sieve's hits before `end`, or before an earlier offset if they are too many.
    fn sift(&self, text: &[u8], end: usize, watch: &Watch<'_>) -> Result<Gathered, Error> {
        let mut all = Gathered::new(end, self.most_hits);
        let Some(sieve) = &self.sieve else { return Ok(all) };
        let share = end.div_ceil(self.tasks);
        let task_offsets = if share > BLOCK { share.next_multiple_of(BLOCK) } else { share };
        let starts = (0..end).step_by(task_offsets);
        let work = end.saturating_mul(self.probes.len());
        let parts = self.sweeper.cpu.map(work, starts.clone(), |start| {
            let mut part =
                Gathered::new(end.min(start + task_offsets), self.most_hits / self.tasks);
            sieve.scan(text, start, &mut part, watch)?;
            part.sort();
            Ok::<_, Error>(part)
        });
        for (start, part) in starts.zip(parts) {
            let mut part = part?;
            all.hits.append(&mut part.hits);
            all.end = part.end;
            if part.end < start + task_offsets {
                break;
            }
        }
        Ok(all)
    }
}
