//! Reports of progress, and cancellation.

use std::fmt;

use crate::error::Error;
use crate::kernel::cpu::Cpu;

/// A watched loop reports after about this many words, which take some tens of milliseconds.
const WORDS_PER_REPORT: usize = 1 << 22;

/// The watcher, if there is one, and the stretch of the whole job that the step at hand covers.
#[derive(Clone, Copy)]
pub(crate) struct Progress<'a> {
    watch: Option<&'a (dyn Fn(f64) -> bool + Sync)>,
    start: f64,
    end: f64,
}

impl<'a> Progress<'a> {
    pub(crate) const UNWATCHED: Self = Self { watch: None, start: 0.0, end: 1.0 };

    pub(crate) fn new(watch: &'a (dyn Fn(f64) -> bool + Sync)) -> Self {
        Self { watch: Some(watch), ..Self::UNWATCHED }
    }

    pub(crate) fn is_watched(self) -> bool {
        self.watch.is_some()
    }

    /// The stretch between two shares of this step.
    pub(crate) fn between(self, from: f64, to: f64) -> Self {
        Self { start: self.overall(from), end: self.overall(to), ..self }
    }

    /// One of `count` equal stretches of this step.
    pub(crate) fn step(self, number: usize, count: usize) -> Self {
        self.between(number as f64 / count as f64, (number + 1) as f64 / count as f64)
    }

    /// Rounding must not take a report past the start of the next stretch.
    fn overall(self, done: f64) -> f64 {
        (self.start + done * (self.end - self.start)).min(self.end)
    }

    /// Tells the watcher that this share of the step is done.
    pub(crate) fn report(self, done: f64) -> Result<(), Error> {
        match self.watch {
            Some(watch) if !watch(self.overall(done)) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    /// As [`Cpu::for_chunks`], with a report after each batch of chunks.
    pub(crate) fn for_chunks<T: Send>(
        self,
        cpu: Cpu,
        items: &mut [T],
        chunk: usize,
        work: impl Fn(usize, &mut [T]) + Send + Sync,
    ) -> Result<(), Error> {
        let per_batch = if self.is_watched() && items.len() > WORDS_PER_REPORT {
            WORDS_PER_REPORT.div_ceil(chunk).next_multiple_of(cpu.threads())
        } else {
            items.len().div_ceil(chunk).max(1)
        };
        let batches = items.chunks_mut(per_batch * chunk);
        let count = batches.len();
        for (batch, items) in batches.enumerate() {
            cpu.for_chunks(items, chunk, |at, items| work(batch * per_batch + at, items));
            self.step(batch, count).report(1.0)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Progress<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Progress").finish_non_exhaustive()
    }
}
