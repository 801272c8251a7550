//! Where a job runs, and how its caller waits: without the GIL, and awake to Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use lacunary::{CancelToken, Method, Options, Stats};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::failure::Result;
use crate::memory;
use crate::pools::Pool;

/// How often a waiting caller looks for signals and reports progress.
const WATCH_INTERVAL: Duration = Duration::from_millis(25);
/// How long a cancelled job is given to free its memory, before it is left to end by itself.
const GRACE: Duration = Duration::from_millis(100);

/// A bound on the operations on words that some work takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Work(pub(crate) u64);

impl Work {
    /// Up to here, work takes less time than getting the GIL back may.
    pub(crate) const TINY: Self = Self(1 << 12);
    /// Up to here, work is over in about a millisecond, and the library uses no second thread.
    const SHORT: Self = Self(1 << 16);
    pub(crate) const UNKNOWN: Self = Self(u64::MAX);

    pub(crate) fn times(self, other: Self) -> Self {
        Self(self.0.saturating_mul(other.0))
    }
}

/// One call's options, and whom it tells of its progress and statistics.
#[pyclass(frozen, module = "lacunary._native")]
#[derive(Default)]
pub(crate) struct Runner {
    /// With no number of threads, so that a job takes those of the pool that it finds itself in.
    options: Options,
    threads: usize,
    progress: Option<Py<PyAny>>,
    stats: Option<Py<PyDict>>,
}

#[pymethods]
impl Runner {
    #[new]
    #[pyo3(signature = (*, method=None, threads=None, max_memory=None, seed=None, progress=None, stats=None))]
    fn new(
        method: Option<&str>,
        threads: Option<usize>,
        max_memory: Option<u64>,
        seed: Option<u64>,
        progress: Option<Py<PyAny>>,
        stats: Option<Py<PyDict>>,
    ) -> Result<Self> {
        let mut options = Options::new();
        if let Some(method) = method {
            options = options.method(method.parse()?);
        }
        if let Some(bytes) = max_memory {
            options = options.max_memory(bytes);
        }
        if let Some(seed) = seed {
            options = options.seed(seed);
        }
        Ok(Self { options, threads: threads.unwrap_or(0), progress, stats })
    }

    /// The same threads and budget, for a side job that is neither forced nor reported.
    fn plain(&self) -> Self {
        let options = self.options.clone().method(Method::Auto);
        Self { options, threads: self.threads, ..Self::default() }
    }

    /// Raises `MemoryError` unless a result of this size fits the budget and the system.
    pub(crate) fn afford(&self, bytes: f64) -> Result<()> {
        self.options.afford(bytes as u64)?;
        Ok(memory::require(bytes as u64)?)
    }
}

impl Runner {
    /// Runs a job to its end, or until a signal handler or the progress function raises.
    ///
    /// The job owns its inputs, so that the caller need not wait for one that is slow to stop.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: Work,
        job: impl FnOnce(&Options) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // A forced method may take long on the smallest input.
        if work <= Work::SHORT && self.options.chosen_method() == Method::Auto {
            let options = self.options.clone().threads(1);
            return if work <= Work::TINY { job(&options) } else { py.detach(|| job(&options)) };
        }
        let pool = Pool::take(py, self.threads)?;
        let token = CancelToken::new();
        let done = Arc::new(AtomicU64::new(0));
        let options = self.watched_options(&token, &done);
        let (sender, mut receiver) = mpsc::channel();
        pool.threads.spawn(move || {
            // Sending fails only if the caller has left.
            sender.send(catch_unwind(AssertUnwindSafe(|| job(&options)))).ok();
        });
        loop {
            if let Some(outcome) = wait(py, &mut receiver, WATCH_INTERVAL) {
                pool.give_back(py);
                return outcome.unwrap_or_else(|panic| resume_unwind(panic));
            }
            if let Err(error) = self.watch(py, f64::from_bits(done.load(Ordering::Relaxed))) {
                token.cancel();
                wait(py, &mut receiver, GRACE);
                return Err(error.into());
            }
        }
    }

    /// As [`Runner::run`], for work that takes no options, such as packing an input.
    pub(crate) fn convert<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: Work,
        job: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.plain().run(py, work, |_| job())
    }

    /// Runs one short step of a conversion, which may borrow. Signals are handled after it.
    pub(crate) fn step<T: Send>(
        &self,
        py: Python<'_>,
        work: Work,
        step: impl FnOnce() -> T + Send,
    ) -> Result<T> {
        if work <= Work::TINY {
            return Ok(step());
        }
        // Even a product of two long integers would otherwise turn to the global pool.
        let pool = Pool::take(py, self.threads)?;
        let result = py.detach(|| pool.threads.install(step));
        pool.give_back(py);
        py.check_signals()?;
        Ok(result)
    }

    /// Fills the caller's dictionary of statistics, if there is one.
    pub(crate) fn record(&self, py: Python<'_>, stats: &Stats) -> PyResult<()> {
        let Some(entries) = &self.stats else { return Ok(()) };
        let entries = entries.bind(py);
        entries.set_item("threads", stats.threads)?;
        entries.set_item("seed", stats.seed)?;
        entries.set_item("pruned", stats.pruned())?;
        self.record_method(py, stats.method)
    }

    pub(crate) fn record_method(&self, py: Python<'_>, method: Method) -> PyResult<()> {
        let Some(entries) = &self.stats else { return Ok(()) };
        entries.bind(py).set_item("method", method.to_string())
    }

    fn watched_options(&self, token: &CancelToken, done: &Arc<AtomicU64>) -> Options {
        let budget = memory::honoured(self.options.memory_budget());
        let options = self.options.clone().max_memory(budget).cancel_token(token.clone());
        if self.progress.is_none() {
            return options;
        }
        let done = Arc::clone(done);
        options.progress(move |share| done.store(share.to_bits(), Ordering::Relaxed))
    }

    fn watch(&self, py: Python<'_>, done: f64) -> PyResult<()> {
        py.check_signals()?;
        if let Some(progress) = &self.progress {
            progress.call1(py, (done,))?;
        }
        Ok(())
    }
}

/// The receiver is borrowed mutably because only then may it pass to code without the GIL.
fn wait<T: Send>(py: Python<'_>, receiver: &mut Receiver<T>, time: Duration) -> Option<T> {
    py.detach(move || receiver.recv_timeout(time).ok())
}
