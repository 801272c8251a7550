//! Options, resolved for one job.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use lacunary_reduce::internal::{Run, Stop};
use lacunary_transform::internal::Cpu;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::error::Result;
use crate::storage::Layout;
use crate::{Error, Method, Options, Stats};

pub(crate) struct Context<'a> {
    pub(crate) run: Run<'a>,
    pub(crate) threads: usize,
    /// The method that was asked for.
    pub(crate) method: Method,
    /// The engine that did the main work.
    pub(crate) ran: Method,
}

impl Context<'_> {
    /// The error for an engine that stopped.
    pub(crate) fn explain(&self, stop: Stop) -> Error {
        let limit = |reason| Error::MethodLimit { method: self.method, reason };
        match stop {
            Stop::Cancelled => Error::Cancelled,
            Stop::Memory(needed) => Error::MemoryLimit { needed, limit: self.run.max_bytes },
            Stop::TooLarge => limit("its indices or values are too wide, or its terms too many"),
            Stop::GaveUp => limit("no attempt passed its checks"),
        }
    }

    pub(crate) fn afford(&self, bytes: f64) -> Result<()> {
        self.run.afford(bytes).map_err(|stop| self.explain(stop))
    }

    /// One huge index makes every key of a layout as wide, so repacking can dwarf the inputs.
    pub(crate) fn afford_keys(&self, layout: &Layout, keys: usize) -> Result<()> {
        if layout.bits() > 128 {
            self.afford(keys as f64 * layout.bits() as f64 / 4.0)
        } else {
            Ok(())
        }
    }

    pub(crate) fn report(&self, done: f64) -> Result<()> {
        self.run.report(done).map_err(|stop| self.explain(stop))
    }

    /// Refuses the methods that only find full matches.
    pub(crate) fn require_product_method(&self) -> Result<()> {
        match self.method {
            method @ (Method::Polynomial | Method::Deterministic) => {
                Err(Error::MethodDoesNotApply { method, reason: "only finds full matches" })
            }
            _ => Ok(()),
        }
    }
}

impl Options {
    pub(crate) fn execute<T: Send>(
        &self,
        job: impl FnOnce(&mut Context<'_>) -> Result<T> + Send,
    ) -> Result<(T, Stats)> {
        let threads = self.thread_count();
        // The standard library seeds these keys from the operating system.
        let seed = self.seed.unwrap_or_else(|| RandomState::new().hash_one(()));
        let work = || {
            let run = Run {
                cpu: Cpu { simd: self.simd, threaded: threads > 1 },
                rng: ChaCha8Rng::seed_from_u64(seed),
                max_bytes: self.memory_budget(),
                watch: &|done| self.watch(done),
                rounds: 0,
                attempts: 0,
                transform_time: Duration::ZERO,
            };
            let ran = if self.method == Method::Auto { Method::Direct } else { self.method };
            let mut context = Context { run, threads, method: self.method, ran };
            context.report(0.0)?;
            let result = job(&mut context)?;
            let Run { rounds, attempts, transform_time, .. } = context.run;
            Ok((
                result,
                Stats {
                    method: context.ran,
                    simd: self.simd,
                    threads,
                    seed,
                    rounds,
                    attempts,
                    transform_time,
                },
            ))
        };
        self.install(work)?
    }
}
