use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::memory;
use crate::{Error, Simd};

const MAX_THREADS: usize = 1024;

/// Which engine does the work. All give the same result.
///
/// With n and m terms in and k out:
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The one predicted to be fastest within the memory budget.
    #[default]
    Auto,
    /// Every pair, in O(nm) time. For matching, each candidate until its first miss.
    Direct,
    /// One transform of the bounding box, once offsets and common strides are removed.
    Dense,
    /// Length reduction, in about O(k log k) time. Wrong with chance at most 2^-64.
    Reduce,
    /// Full matches only: Las Vegas, never wrong, in expected O(n log² n) time.
    Polynomial,
    /// Full matches only: no randomness, in O(n log² n) time once the text is indexed.
    Deterministic,
}

impl Method {
    const NAMES: [(Self, &str); 6] = [
        (Self::Auto, "auto"),
        (Self::Direct, "direct"),
        (Self::Dense, "dense"),
        (Self::Reduce, "reduce"),
        (Self::Polynomial, "polynomial"),
        (Self::Deterministic, "deterministic"),
    ];
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::NAMES[*self as usize].1)
    }
}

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
    pub(crate) method: Method,
    pub(crate) seed: Option<u64>,
    pub(crate) threads: usize,
    pub(crate) simd: Simd,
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

    /// Fixes the random choices. By default each job has a fresh seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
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
    pub(crate) fn watch(&self, done: f64) -> bool {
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

/// What a job did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The engine that did the main work: never [`Method::Auto`].
    pub method: Method,
    /// The instruction set.
    pub simd: Simd,
    /// The number of threads that the job could use.
    pub threads: usize,
    /// The seed that repeats the job.
    pub seed: u64,
    /// How many times the inputs were folded into short vectors.
    pub rounds: u32,
    /// How many times the reduce engine started: once for each product, unless an attempt failed.
    pub attempts: u32,
    /// The time inside transforms and their pointwise products.
    pub transform_time: Duration,
}
