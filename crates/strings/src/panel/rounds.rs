//! The text in rounds. A round finds every probe's hits at a range of offsets, and sorts them.

use std::ops::Range;

use lacunary_sparse::{Method, Options};
use lacunary_transform::kernel::Cpu;

use super::gather::{Gathered, Hit};
use super::probe::{Probe, Site};
use super::sieve::{BLOCK, Sieve};
use crate::classes::distinct;
use crate::error::Error;
use crate::plan::{TASK_OFFSETS, TASKS_PER_THREAD};
use crate::scanner::{Agreement, Pattern};
use crate::search::PIECE;
use crate::strategy::Strategy;
use crate::sweep::{Prepared, Sweep};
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
pub(super) struct Rounds<'a> {
    probes: &'a [Probe<'a>],
    agreement: Agreement<'a>,
    sieve: Option<Sieve>,
    /// The numbers of the probes that are not in the sieve.
    swept: Vec<u32>,
    cpu: Cpu,
    /// The most offsets and hits in a round, and the tasks that its sieving is cut into.
    most_offsets: usize,
    most_hits: usize,
    tasks: usize,
    /// With the budget that is left for one probe's sweep.
    options: Options,
}

/// Whether planes repay their making. A lone pattern without classes seldom needs them.
fn wants_sieve(probes: &[Probe<'_>], agreement: Agreement<'_>) -> bool {
    let short = probes.iter().filter(|probe| Sieve::takes(probe));
    let symbols = distinct(short.clone().flat_map(|probe| probe.symbols.iter().copied())).len();
    symbols > 0 && (agreement.classes.is_some() || symbols <= PLANES_PER_PROBE * short.count())
}

impl<'a> Rounds<'a> {
    /// It is called within the pool that will do the work.
    pub(super) fn new(
        probes: &'a [Probe<'a>],
        agreement: Agreement<'a>,
        options: &Options,
    ) -> Result<Self, Error> {
        let cpu = Cpu::new(options.instruction_set(), options.thread_count() > 1);
        let has_sieve = options.chosen_method() != Method::Dense && wants_sieve(probes, agreement);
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
        Ok(Self {
            probes,
            agreement,
            sieve,
            swept: swept.map(|(number, _)| number).collect(),
            cpu,
            most_offsets,
            most_hits,
            tasks,
            options: options.holding(needed.saturating_sub(FREE_BYTES) as u64),
        })
    }

    /// Hands over the sites in order, and says whether any part of the text was transformed.
    pub(super) fn run<E: From<Error>>(
        &self,
        text: &[u8],
        mut consume: impl FnMut(&[Site]) -> Result<(), E>,
    ) -> Result<bool, E> {
        let shortest = self.probes.iter().map(|probe| probe.symbols.len()).min();
        let offsets = shortest.map_or(0, |len| (text.len() + 1).saturating_sub(len));
        let watch = Watch::start(&self.options, offsets as u64 * self.passes())?;
        let mut has_transformed = false;
        let mut span = self.most_offsets;
        let mut start = 0;
        let mut sites = Vec::new();
        while start < offsets {
            let rest = &text[start..];
            let end = span.min(offsets - start);
            let mut gathered = self.sift(rest, end, &watch)?;
            for &number in &self.swept {
                has_transformed |= self.sweep_probe(number, rest, &mut gathered, &watch)?;
            }
            gathered.hits.sort_unstable();
            for piece in gathered.hits.chunks(PIECE) {
                sites.clear();
                sites.extend(piece.iter().map(|&hit| self.site(start, hit)));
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

    fn site(&self, start: usize, hit: Hit) -> Site {
        let Probe { pattern, is_reverse, .. } = self.probes[hit.probe as usize];
        let offset = start + hit.offset as usize;
        Site { offset, pattern, is_reverse, mismatches: hit.mismatches as usize }
    }

    /// The sieve's hits before `end`, or before an earlier offset if they are too many.
    fn sift(&self, text: &[u8], end: usize, watch: &Watch<'_>) -> Result<Gathered, Error> {
        let mut all = Gathered::new(end, self.most_hits);
        let Some(sieve) = &self.sieve else { return Ok(all) };
        let share = end.div_ceil(self.tasks);
        let task_offsets = if share > BLOCK { share.next_multiple_of(BLOCK) } else { share };
        let starts = (0..end).step_by(task_offsets);
        let work = end.saturating_mul(self.probes.len());
        let parts = self.cpu.map(work, starts.clone(), |start| {
            let mut part =
                Gathered::new(end.min(start + task_offsets), self.most_hits / self.tasks);
            sieve.scan(text, start, &mut part, watch)?;
            part.hits.sort_unstable();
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

    /// Adds the hits of a probe that is not in the sieve, and says whether transforms found them.
    fn sweep_probe(
        &self,
        number: u32,
        text: &[u8],
        gathered: &mut Gathered,
        watch: &Watch<'_>,
    ) -> Result<bool, Error> {
        let Probe { symbols, exact, limit, .. } = &self.probes[number as usize];
        let offsets = gathered.end.min((text.len() + 1).saturating_sub(symbols.len()));
        if offsets == 0 {
            return Ok(false);
        }
        let text = &text[..offsets + symbols.len() - 1];
        if exact.is_empty() {
            return self.sweep(symbols, *limit, text, watch, &mut |offset, mismatches| {
                gathered.push(offset, number, mismatches)
            });
        }
        // Comparing the exact end at each hit could take O(nm) time, so it has a sweep of its own.
        let mut fits = vec![0_u8; offsets.div_ceil(8)];
        let Range { start, end } = *exact;
        let under_end = &text[start..offsets + end - 1];
        let for_end = self.sweep(&symbols[start..end], 0, under_end, watch, &mut |offset, _| {
            fits[offset / 8] |= 1 << (offset % 8)
        })?;
        let for_whole = self.sweep(symbols, *limit, text, watch, &mut |offset, mismatches| {
            if fits[offset / 8] >> (offset % 8) & 1 == 1 {
                gathered.push(offset, number, mismatches);
            }
        })?;
        Ok(for_end || for_whole)
    }

    /// Gives `take` each offset within the limit, and says whether transforms ran.
    fn sweep(
        &self,
        symbols: &[u8],
        limit: usize,
        text: &[u8],
        watch: &Watch<'_>,
        take: &mut dyn FnMut(usize, u32),
    ) -> Result<bool, Error> {
        let Agreement { wildcard, classes } = self.agreement;
        let method = self.options.chosen_method();
        let strategy = Strategy::Auto.under(method, limit, classes.is_some())?;
        let pattern = Pattern { symbols, wildcard, classes };
        let prepared = Prepared::new(pattern, limit, strategy, self.cpu, &self.options)?;
        prepared.afford(text.len())?;
        let ran = Sweep::new(&prepared, text, watch).find(|offsets, hits| {
            hits.iter().for_each(|hit| take(offsets.start + hit.offset as usize, hit.mismatches));
            Ok::<(), Error>(())
        })?;
        Ok(ran != Strategy::Direct)
    }
}
