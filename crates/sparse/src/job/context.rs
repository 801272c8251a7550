//! Options, resolved for one job.

use lacunary_reduce::{Cpu, Run, Seed};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::options::Options;
use super::stats::Stats;
use crate::error::{Error, Result};
use crate::method::Method;

/// The reduce engine draws from stream 0 of the same seed.
const RANDOM_STREAM: u64 = 1;

pub(crate) struct Context<'a> {
    /// Its budget is the job's, less what the job holds.
    pub(crate) run: Run<'a>,
    /// For samples and shuffles, which change only the time.
    pub(crate) rng: ChaCha8Rng,
    pub(crate) threads: usize,
    /// The method that was asked for.
    pub(crate) method: Method,
    /// The engine that did the main work.
    pub(crate) ran: Method,
    /// Rounds that [`Context::run`] has not counted.
    pub(crate) other_rounds: u32,
    /// Told the share of the work that is done; answers whether to go on.
    pub(crate) watcher: &'a (dyn Fn(f64) -> bool + Sync),
    budget: Budget,
}

/// The job's memory limit, and how much of it is taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    limit: u64,
    held: u64,
}

impl Budget {
    /// What is left for the next step.
    pub(crate) fn free(self) -> u64 {
        self.limit.saturating_sub(self.held)
    }

    /// Refuses a need for more than is left.
    pub(crate) fn afford(self, bytes: f64) -> Result<()> {
        if bytes <= self.free() as f64 { Ok(()) } else { Err(self.refusal(bytes as u64)) }
    }

    fn refusal(self, bytes: u64) -> Error {
        Error::MemoryLimit { needed: bytes.saturating_add(self.held), limit: self.limit }
    }
}

impl Context<'_> {
    pub(crate) fn cpu(&self) -> Cpu {
        self.run.cpu()
    }

    pub(crate) fn budget(&self) -> Budget {
        self.budget
    }

    pub(crate) fn afford(&self, bytes: f64) -> Result<()> {
        self.budget.afford(bytes)
    }

    /// Runs `work` with `bytes` less to spend. Every step that keeps memory while a later step runs
    /// goes through this, or each would be given the whole budget.
    pub(crate) fn holding<T>(
        &mut self,
        bytes: f64,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.afford(bytes)?;
        let before = self.budget;
        self.set_budget(Budget { held: before.held.saturating_add(bytes as u64), ..before });
        let outcome = work(self);
        self.set_budget(before);
        outcome
    }

    fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
        self.run.set_max_bytes(budget.free());
    }

    pub(crate) fn report(&self, done: f64) -> Result<()> {
        self.run.report(done).map_err(|stop| self.explain(stop))
    }

    /// Notes the engine of one of the job's products. Pairs are the default, so others outrank them.
    pub(crate) fn note_engine(&mut self, engine: Method) {
        if engine != Method::Direct {
            self.ran = engine;
        }
    }

    /// The error for a length reduction that stopped.
    pub(crate) fn explain(&self, stop: lacunary_reduce::Error) -> Error {
        use lacunary_reduce::Error as Stop;
        let reason = match stop {
            Stop::Cancelled => return Error::Cancelled,
            Stop::MemoryLimit(needed) => return self.budget.refusal(needed),
            Stop::BadAssignments => {
                return Error::DamagedIndex("its assignments do not cover the text");
            }
            Stop::GaveUp => "no attempt passed its checks",
            _ => "its indices or values are too wide, or its terms too many",
        };
        Error::MethodLimit { method: self.method, reason }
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
        let seed = self.seed.unwrap_or_else(Seed::fresh);
        let simd = self.instruction_set();
        let method = self.chosen_method();
        let budget = Budget { limit: self.memory_budget(), held: 0 };
        self.install(|| {
            let watcher = &|done| self.watch(done);
            let run = Run::seeded(seed).one_of(self.log_sharers.exp2()).with_watcher(watcher);
            let run = run.with_cpu(Cpu::new(simd, threads > 1)).with_max_bytes(budget.free());
            let mut rng = ChaCha8Rng::seed_from_u64(seed.course());
            rng.set_stream(RANDOM_STREAM);
            let ran = if method == Method::Auto { Method::Direct } else { method };
            let mut context =
                Context { run, rng, threads, method, ran, other_rounds: 0, watcher, budget };
            context.report(0.0)?;
            let result = job(&mut context)?;
            let stats = Stats {
                method: context.ran,
                simd,
                threads,
                seed: seed.course(),
                full_seed: seed,
                rounds: context.run.rounds() + context.other_rounds,
                attempts: context.run.attempts(),
                transform_time: context.run.transform_time(),
                pruned_bits: 0,
            };
            Ok((result, stats))
        })?
    }
}
