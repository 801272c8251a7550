//! Carries out a plan: the text in tasks, each compared while that is cheap and then transformed.

use std::ops::Range;
use std::sync::OnceLock;

use lacunary_sparse::Options;
use lacunary_transform::NttWord;
use lacunary_transform::kernel::{Cpu, Crt};

use crate::alphabet::{Alphabet, Symbol, WILD};
use crate::compare::Comparer;
use crate::correlator::{Correlator, SHORT_PRIME};
use crate::error::Error;
use crate::per_symbol::PerSymbol;
use crate::plan::{Plan, Primes, Problem};
use crate::scanner::{Pattern, Report, Scanner};
use crate::strategy::Strategy;
use crate::watch::Watch;
use crate::wildcard_sum::WildcardSum;

const MAX_PATTERN: usize = 1 << 28;

/// Refuses a pattern that no search takes.
pub(crate) fn check_len(pattern_len: usize) -> Result<(), Error> {
    match pattern_len {
        0 => Err(Error::EmptyPattern),
        1..=MAX_PATTERN => Ok(()),
        _ => Err(Error::PatternTooLong),
    }
}

/// An offset within the limit, counted from the start of its task.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    pub(crate) offset: u32,
    pub(crate) mismatches: u32,
}

/// What all the texts of one search share.
pub(crate) struct Prepared<'a, S> {
    pattern: Pattern<'a, S>,
    problem: Problem,
    comparer: Comparer<S>,
    cpu: Cpu,
    options: &'a Options,
}

impl<'a, S: Symbol> Prepared<'a, S> {
    /// Only the budget is taken from `options`. It is called within the pool that will do the work.
    pub(crate) fn new(
        pattern: Pattern<'a, S>,
        limit: usize,
        strategy: Strategy,
        cpu: Cpu,
        options: &'a Options,
    ) -> Result<Self, Error> {
        let pattern_len = pattern.symbols.len();
        check_len(pattern_len)?;
        if limit > 0 && strategy == Strategy::WildcardSum {
            return Err(Error::ExactOnly);
        }
        if pattern.classes.is_some() && strategy == Strategy::WildcardSum {
            return Err(Error::SumWithClasses);
        }
        let mut problem = Problem {
            strategy,
            pattern_len,
            symbol_bytes: size_of::<S>(),
            has_wildcard: pattern.wildcard.is_some(),
            class_rows: 0,
            counts: Vec::new(),
            limit: limit.min(pattern_len),
            instruction_set: cpu.simd.instruction_set(),
            threads: cpu.threads(),
            budget: options.memory_budget(),
        };
        options.afford(problem.shortfall().unwrap_or(0))?;
        if !problem.only_compares() {
            problem.counts = Alphabet::new(pattern).counts(pattern.symbols);
            problem.counts.remove(WILD as usize);
        }
        let comparer = Comparer::new(pattern, cpu.simd);
        problem.class_rows = comparer.class_rows();
        Ok(Self { pattern, problem, comparer, cpu, options })
    }

    pub(crate) fn offsets(&self, text_len: usize) -> usize {
        (text_len + 1).saturating_sub(self.problem.pattern_len)
    }

    /// Refuses a text of this length if it is sure to need more than the budget.
    pub(crate) fn afford(&self, text_len: usize) -> Result<(), Error> {
        match self.plan(text_len) {
            Plan { allowance: 0.0, shortfall: Some(needed), .. } => {
                Ok(self.options.afford(needed)?)
            }
            _ => Ok(()),
        }
    }

    fn plan(&self, text_len: usize) -> Plan {
        self.problem.plan(text_len.max(self.problem.pattern_len))
    }

    fn scanner(&self, plan: &Plan) -> Box<dyn Scanner<S> + 'a> {
        // Threads share the text. One that forked while others wait for this would deadlock.
        let cpu = self.cpu.single_threaded();
        match plan.primes {
            Primes::Short => self.scanner_in::<u32>(plan, &[SHORT_PRIME], cpu),
            Primes::Long(count) => {
                let crt = Crt::standard(count, cpu);
                let primes: Vec<u64> =
                    crt.rings().iter().map(|ring| ring.modulus().get()).collect();
                self.scanner_in::<u64>(plan, &primes, cpu)
            }
        }
    }

    fn scanner_in<W: NttWord>(
        &self,
        plan: &Plan,
        primes: &[u64],
        cpu: Cpu,
    ) -> Box<dyn Scanner<S> + 'a> {
        let pattern_len = self.problem.pattern_len;
        if plan.fallback == Strategy::WildcardSum {
            let correlators = primes
                .iter()
                .map(|&prime| Correlator::<W>::new(prime, plan.block_len, pattern_len, cpu));
            return Box::new(WildcardSum::new(self.pattern, correlators));
        }
        let correlator = Correlator::<W>::new(primes[0], plan.block_len, pattern_len, cpu);
        Box::new(PerSymbol::new(self.pattern, correlator, plan.most_pairs(), plan.kept_spectra))
    }
}

/// A search of one text.
pub(crate) struct Sweep<'a, S> {
    prepared: &'a Prepared<'a, S>,
    text: &'a [S],
    watch: &'a Watch<'a>,
    plan: Plan,
    scanner: OnceLock<Box<dyn Scanner<S> + 'a>>,
}

impl<'a, S: Symbol> Sweep<'a, S> {
    pub(crate) fn new(prepared: &'a Prepared<'a, S>, text: &'a [S], watch: &'a Watch<'a>) -> Self {
        Self { prepared, text, watch, plan: prepared.plan(text.len()), scanner: OnceLock::new() }
    }

    /// Hands over each task's offsets and hits in order, and says which strategy ran.
    pub(crate) fn find<E: From<Error>>(
        &self,
        mut consume: impl FnMut(Range<usize>, &[Hit]) -> Result<(), E>,
    ) -> Result<Strategy, E> {
        let offsets = self.prepared.offsets(self.text.len());
        let batch_offsets = self.plan.batch * self.plan.task_offsets;
        for first in (0..offsets).step_by(batch_offsets) {
            let batch = first..offsets.min(first + batch_offsets);
            if batch.len() <= self.plan.task_offsets {
                consume(batch, &self.hits(first)?)?;
                continue;
            }
            let starts = batch.clone().step_by(self.plan.task_offsets);
            let found =
                self.prepared.cpu.map(batch.len(), starts.clone(), |start| self.hits(start));
            for (start, hits) in starts.zip(found) {
                consume(self.task(start), &hits?)?;
            }
        }
        let has_transformed = self.plan.allowance == 0.0 || self.scanner.get().is_some();
        Ok(if has_transformed { self.plan.fallback } else { Strategy::Direct })
    }

    /// The mismatches at every offset, if the limit is no less than the pattern's length.
    pub(crate) fn count_all(&self) -> Result<Vec<u32>, Error> {
        let mut all = lacunary_field::memory::zeroed_vec(self.prepared.offsets(self.text.len()));
        let task_offsets = self.plan.task_offsets;
        let words = all.len();
        let tasks = (0..).step_by(task_offsets).zip(all.chunks_mut(task_offsets));
        let outcomes = self.prepared.cpu.map(words, tasks, |(start, out)| {
            self.scan(start, &mut |first, counts| {
                out[first..][..counts.len()].copy_from_slice(counts)
            })
        });
        outcomes.into_iter().collect::<Result<(), Error>>()?;
        Ok(all)
    }

    fn task(&self, start: usize) -> Range<usize> {
        start..self.prepared.offsets(self.text.len()).min(start + self.plan.task_offsets)
    }

    fn hits(&self, start: usize) -> Result<Vec<Hit>, Error> {
        debug_assert!(u32::try_from(self.plan.task_offsets).is_ok());
        let limit = self.prepared.problem.limit as u32;
        let mut hits = Vec::new();
        self.scan(start, &mut |first, counts| {
            let within = (first as u32..).zip(counts).filter(|(_, count)| **count <= limit);
            hits.extend(within.map(|(offset, &mismatches)| Hit { offset, mismatches }));
        })?;
        Ok(hits)
    }

    /// One task's offsets, counted from `start`.
    fn scan(&self, start: usize, report: Report<'_>) -> Result<(), Error> {
        let Prepared { problem, comparer, options, .. } = self.prepared;
        let offsets = self.task(start).len();
        let text = &self.text[start..][..offsets + problem.pattern_len - 1];
        let mut done = 0;
        if self.plan.allowance > 0.0 {
            done = comparer.scan(
                text,
                problem.limit as u32,
                self.plan.allowance,
                self.watch,
                report,
            )?;
        }
        if done < offsets {
            options.afford(self.plan.shortfall.unwrap_or(0))?;
            let scanner = self.scanner.get_or_init(|| self.prepared.scanner(&self.plan));
            scanner.scan(&text[done..], self.watch, &mut |first, counts| {
                report(done + first, counts)
            })?;
        }
        self.watch.advance(offsets)
    }
}
