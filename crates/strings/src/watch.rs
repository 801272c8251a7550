//! Progress and cancellation, shared by the threads of one job.

use std::sync::atomic::{AtomicU64, Ordering};

use lacunary_sparse::Options;

use crate::error::Error;

/// The symbols that are handled between two reports: about a millisecond's worth.
pub(crate) const REPORT_EVERY: u64 = 1 << 18;

pub(crate) struct Watch<'a> {
    options: &'a Options,
    total: u64,
    done: AtomicU64,
    spent: AtomicU64,
}

impl<'a> Watch<'a> {
    /// For a job of `total` offsets.
    pub(crate) fn start(options: &'a Options, total: u64) -> Result<Self, Error> {
        options.checkpoint(0.0)?;
        Ok(Self { options, total, done: AtomicU64::new(0), spent: AtomicU64::new(0) })
    }

    /// Notes offsets that are finished.
    pub(crate) fn advance(&self, offsets: usize) -> Result<(), Error> {
        self.done.fetch_add(offsets as u64, Ordering::Relaxed);
        self.spend(offsets)
    }

    /// Notes work on this many symbols, so that a long pattern cannot keep the job from stopping.
    pub(crate) fn spend(&self, symbols: usize) -> Result<(), Error> {
        let before = self.spent.fetch_add(symbols as u64, Ordering::Relaxed);
        if before % REPORT_EVERY + (symbols as u64) < REPORT_EVERY {
            return Ok(());
        }
        let done = self.done.load(Ordering::Relaxed);
        Ok(self.options.checkpoint(done as f64 / self.total.max(1) as f64)?)
    }

    pub(crate) fn finish(self) -> Result<(), Error> {
        Ok(self.options.checkpoint(1.0)?)
    }
}
