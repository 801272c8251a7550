//! The direct engine's predicted time, and with it the choice between its two ways of summing.

use lacunary_reduce::internal::{Group, Key};

use super::tiles::{Choice, Survey};
use crate::engine::Task;
use crate::job::context::Context;
use crate::plan::grid::Grid;

/// Times are in nanoseconds on one thread.
#[derive(Clone, Debug)]
pub(crate) struct Cost {
    pairs: f64,
    /// The time of a product of two values, beyond that of two words.
    product: f64,
    /// The time to handle a key, in units of one word's.
    key: f64,
    sum_bytes: f64,
    survey: Option<Box<Survey>>,
    threads: usize,
    window_budget: f64,
}

impl Cost {
    /// Tiles are considered only if there is a grid.
    pub(crate) fn new<G: Group, K: Key>(
        task: Task<'_, K>,
        value_bits: u64,
        grid: Option<&Grid>,
        context: &Context<'_>,
    ) -> Self {
        let limbs =
            task.factors.map(|factor| factor.values.limb_count() as f64 / factor.keys.len() as f64);
        let (product, sum_limbs) = match value_bits {
            _ if task.support_only => (0.0, 0.0),
            _ if K::WIDE => (90.0 + limbs[0] * limbs[1], 4.0),
            0..64 => (0.0, 1.0),
            64..128 => (0.3, 2.0),
            128..192 => (2.5, 3.0),
            192..320 => (7.0, 5.0),
            320..512 => (20.0, 8.0),
            _ => (70.0 + limbs[0] * limbs[1], 4.0),
        };
        Self {
            pairs: task.pairs(),
            product,
            key: if K::WIDE { 20.0 } else { size_of::<K>() as f64 / 8.0 },
            sum_bytes: 8.0 * sum_limbs,
            survey: grid.map(|grid| Box::new(Survey::new::<G, K>(task, grid))),
            threads: context.threads,
            window_budget: context.run.max_bytes as f64 / 4.0,
        }
    }

    /// For a product with this many keys.
    pub(crate) fn nanoseconds(&self, support: f64) -> f64 {
        self.window(support)
            .map_or(self.by_blocks(support), |choice| self.by_tiles(choice, support))
    }

    /// The window to use, if tiles are faster than blocks.
    pub(crate) fn window(&self, support: f64) -> Option<Choice> {
        let best =
            self.survey.as_ref()?.best(support, self.sum_bytes, self.threads, self.window_budget);
        best.filter(|&choice| self.by_tiles(choice, support) < self.by_blocks(support))
    }

    fn by_blocks(&self, support: f64) -> f64 {
        self.pairs * (5.5 + 1.3 * self.key + self.product)
            + support * (7.5 + 5.0 * self.key + self.product)
    }

    fn by_tiles(&self, choice: Choice, support: f64) -> f64 {
        choice.nanoseconds
            + self.pairs * self.product
            + support * (6.0 + 5.0 * self.key + self.product)
    }
}
