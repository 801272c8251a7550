//! How a job runs.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lacunary_reduce::Seed;
use lacunary_transform::Simd;

use super::memory;
use crate::error::Error;
use crate::method::Method;

const MAX_THREADS: usize = 1024;

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let known = Self::NAMES.into_iter().find(|(_, name)| *name == text);
        known.map(|(method, _)| method).ok_or_else(|| Error::UnknownMethod(text.to_owned()))
    }
}

/// Stops a job from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not yet set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes each job that holds the token end with [`Error::Cancelled`] at its next block or round.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`CancelToken::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How a job runs. No option changes its result.
///
/// ```
/// use lacunary_sparse::{Method, Options, Product, SparseVec};
///
/// let a = SparseVec::from_terms([(0, 1), (1 << 60, -3)]);
/// let options = Options::new().method(Method::Reduce).seed(7).threads(1).max_memory(1 << 30);
/// let (square, stats) = Product::new(&a, &a).run(&options)?;
/// assert_eq!((square.len(), stats.method, stats.seed), (3, Method::Reduce, 7));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    method: Method,
    pub(super) seed: Option<Seed>,
    /// log₂ of the number of jobs that share the chance of a wrong answer.
    pub(super) log_sharers: f64,
    threads: usize,
    simd: Simd,
    max_memory: Option<u64>,
    cancel: Option<CancelToken>,
    progress: Option<Arc<dyn Fn(f64) + Send + Sync>>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Forces an engine, which then runs however small the inputs are, or refuses.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Fixes the random choices. By default each job draws 256 fresh bits, which the bound on
    /// [`Method::Reduce`] needs if an input may have been built to fool it.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        self.full_seed(seed.into())
    }

    /// As [`Options::seed`], with all 256 bits.
    #[must_use]
    pub fn full_seed(self, seed: Seed) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Divides the job's chance of a wrong answer by `jobs`, so that that many together are still
    /// wrong with chance at most 2^-64. A second call divides it again.
    #[must_use]
    pub fn one_of(self, jobs: u64) -> Self {
        Self { log_sharers: self.log_sharers + (jobs.max(1) as f64).log2(), ..self }
    }

    /// The number of threads. The default, 0, is that of the current rayon pool.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The instruction set. The default is [`Simd::detect`].
    #[must_use]
    pub fn simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }

    /// The budget for working space and the result, in bytes. The inputs are not counted.
    #[must_use]
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Lets `token` stop the job.
    #[must_use]
    pub fn cancel_token(self, token: CancelToken) -> Self {
        Self { cancel: Some(token), ..self }
    }

    /// Calls `report`, from any thread, with the share of the current stage that is done, from 0
    /// to 1. A job may have several stages.
    #[must_use]
    pub fn progress(self, report: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// The budget in force. By default it is three quarters of the machine's or container's
    /// memory, at most half of an address-space limit, and 8 GiB where the system does not say.
    pub fn memory_budget(&self) -> u64 {
        self.max_memory.unwrap_or_else(memory::default_budget)
    }

    /// The method that was set, which is [`Method::Auto`] by default.
    pub fn chosen_method(&self) -> Method {
        self.method
    }

    /// The instruction set in force.
    pub fn instruction_set(&self) -> Simd {
        self.simd
    }

    /// The number of threads in force.
    pub fn thread_count(&self) -> usize {
        if self.threads == 0 { rayon::current_num_threads() } else { self.threads }
    }

    /// For work outside the jobs: checks a need for this many bytes against the budget.
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`] if they do not fit.
    pub fn afford(&self, bytes: u64) -> Result<(), Error> {
        let limit = self.memory_budget();
        if bytes <= limit { Ok(()) } else { Err(Error::MemoryLimit { needed: bytes, limit }) }
    }

    /// The same options for a later step, whose budget is less the bytes that the caller holds.
    #[must_use]
    pub fn holding(&self, bytes: u64) -> Self {
        self.clone().max_memory(self.memory_budget().saturating_sub(bytes))
    }

    /// For work outside the jobs: reports the share of it that is done, from 0 to 1.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`] if the work is to stop.
    pub fn checkpoint(&self, done: f64) -> Result<(), Error> {
        if self.watch(done.clamp(0.0, 1.0)) { Ok(()) } else { Err(Error::Cancelled) }
    }

    /// For work outside the jobs: runs it in a rayon pool of [`Options::thread_count`] threads.
    /// With one thread it runs where it is called, and should start no parallel work.
    ///
    /// # Errors
    ///
    /// [`Error::Threads`] if the threads cannot be started.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        let threads = self.thread_count();
        if threads == 1 || threads == rayon::current_num_threads() {
            return Ok(work());
        }
        if threads > MAX_THREADS {
            return Err(Error::Threads(threads));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        Ok(pool.map_err(|_| Error::Threads(threads))?.install(work))
    }

    /// Reports progress, and says whether to go on.
    pub(super) fn watch(&self, done: f64) -> bool {
        if let Some(report) = &self.progress {
            report(done);
        }
        !self.cancel.as_ref().is_some_and(CancelToken::is_cancelled)
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Options");
        fields
            .field("method", &self.method)
            .field("seed", &self.seed)
            .field("threads", &self.threads);
        fields
            .field("simd", &self.simd)
            .field("max_memory", &self.max_memory)
            .finish_non_exhaustive()
    }
}
