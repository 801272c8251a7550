use std::time::{Duration, Instant};

use lacunary_transform::internal::Cpu;
use rand_chacha::ChaCha8Rng;

/// Why an engine ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The watcher said so.
    Cancelled,
    /// It would need this many bytes, which is over the budget.
    Memory(u64),
    /// The indices or values are too wide, or the tables too long.
    TooLarge,
    /// It ran out of attempts or of its work budget.
    GaveUp,
}

/// What an engine may use, and what it has used.
pub struct Run<'a> {
    /// The instruction set and threading.
    pub cpu: Cpu,
    /// The only source of randomness.
    pub rng: ChaCha8Rng,
    /// The memory budget.
    pub max_bytes: u64,
    /// Told the share of the work that is done; answers whether to go on.
    pub watch: &'a (dyn Fn(f64) -> bool + Sync),
    /// Folds into short vectors so far.
    pub rounds: u32,
    /// Fresh starts of the reduce engine so far.
    pub attempts: u32,
    /// Time inside transforms so far.
    pub transform_time: Duration,
}

impl Run<'_> {
    /// Refuses a need for more than the budget.
    pub fn afford(&self, bytes: f64) -> Result<(), Stop> {
        if bytes <= self.max_bytes as f64 { Ok(()) } else { Err(Stop::Memory(bytes as u64)) }
    }

    /// Reports progress, and stops if cancelled.
    pub fn report(&self, done: f64) -> Result<(), Stop> {
        if (self.watch)(done.clamp(0.0, 1.0)) { Ok(()) } else { Err(Stop::Cancelled) }
    }

    /// Counts `work` as time inside transforms.
    pub fn transform<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let result = work();
        self.transform_time += start.elapsed();
        result
    }
}

#[cfg(test)]
impl Run<'static> {
    pub(crate) fn for_tests() -> Self {
        Self {
            cpu: Cpu::default(),
            rng: rand::SeedableRng::seed_from_u64(1),
            max_bytes: u64::MAX,
            watch: &|_| true,
            rounds: 0,
            attempts: 0,
            transform_time: Duration::ZERO,
        }
    }
}
