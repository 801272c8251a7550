//! Picks the engine with the least predicted time that fits the memory budget.

mod estimate;
pub(crate) mod grid;

use lacunary_reduce::internal::{Forecast, Group};

use crate::Method;
use crate::engine::direct::Cost;
use crate::engine::{Task, dense};
use crate::error::Result;
use crate::job::context::Context;
use crate::storage::Stored;
use estimate::{Estimate, estimate};
use grid::Grid;

/// Up to this many pairs, planning would cost more than it could save.
pub(crate) const TINY_PAIRS: f64 = 1500.0;
/// What the estimate costs for each input term, and in all.
const ESTIMATE_NANOSECONDS: (f64, f64) = (25.0, 20_000.0);

/// A tight budget may slow a job this many times over, or to this many nanoseconds. Past both,
/// the user would rather hear what memory it needs.
const TOLERABLE_DETOUR: (f64, f64) = (50.0, 6e10);

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) method: Method,
    pub(crate) nanoseconds: f64,
    pub(crate) value_bits: u64,
    pub(crate) grid: Option<Grid>,
    pub(crate) direct: Cost,
    /// The expected number of terms, or without an estimate the most that there can be.
    pub(crate) terms: f64,
    pub(crate) estimate: Option<Estimate>,
    /// What the reduce engine has to find: under XOR, cancelled terms too.
    pub(crate) expected_by_reduce: f64,
    /// Past this, the estimate was wrong and the direct engine would have finished.
    pub(crate) bucket_budget: f64,
    /// The engines that do not fit the memory budget.
    too_large: Vec<Forecast>,
}

impl Plan {
    /// The expected number of keys among all pairs, or the most that there can be.
    pub(crate) fn support(&self) -> f64 {
        self.estimate.map_or(self.terms, |size| size.support)
    }

    /// The least memory that would spare the job an intolerable detour, if it faces one.
    pub(crate) fn missing_bytes(&self) -> Option<f64> {
        let (factor, floor) = TOLERABLE_DETOUR;
        let far_faster = self
            .too_large
            .iter()
            .filter(|rival| self.nanoseconds > floor.max(factor * rival.nanoseconds));
        far_faster.map(|rival| rival.bytes).reduce(f64::min)
    }

    pub(crate) fn new<G: Group, K: Stored>(
        task: Task<'_, K>,
        context: &mut Context<'_>,
    ) -> Result<Self> {
        context.require_product_method()?;
        let (forced, pairs, value_bits) = (context.method, task.pairs(), task.value_bits());
        let needs_grid = pairs > TINY_PAIRS || forced == Method::Dense;
        let grid = needs_grid.then(|| Grid::new::<G, K>(task)).flatten();
        let may_be_direct = matches!(forced, Method::Auto | Method::Direct);
        let cost =
            Cost::new::<G, K>(task, value_bits, grid.as_ref().filter(|_| may_be_direct), context);
        let direct = |support: f64| cost.nanoseconds(support);
        let terms = grid.as_ref().map_or(pairs, |grid| pairs.min(grid.cells as f64));
        let mut plan = Self {
            method: if forced == Method::Auto { Method::Direct } else { forced },
            nanoseconds: direct(terms),
            value_bits,
            grid,
            direct: cost.clone(),
            terms,
            estimate: None,
            expected_by_reduce: pairs,
            bucket_budget: f64::INFINITY,
            too_large: Vec::new(),
        };
        if pairs <= TINY_PAIRS {
            return Ok(plan);
        }
        // These forecasts are for the widest vectors, on which the reduce engine depends less.
        let (dense_slowdown, reduce_slowdown) = match context.run.cpu.simd.instruction_set() {
            lacunary_field::InstructionSet::Scalar => (3.0, 2.0),
            lacunary_field::InstructionSet::Avx2 => (1.1, 1.0),
            _ => (1.0, 1.0),
        };
        let max_bytes = context.run.max_bytes as f64;
        let consider = |plan: &mut Self, method: Method, forecast: Forecast| {
            let slowdown = if method == Method::Dense { dense_slowdown } else { reduce_slowdown };
            let nanoseconds = forecast.nanoseconds * slowdown;
            if forced == Method::Auto && forecast.bytes > max_bytes {
                plan.too_large.push(forecast);
            }
            if forced == method
                || forced == Method::Auto
                    && forecast.bytes <= max_bytes
                    && nanoseconds < plan.nanoseconds
            {
                (plan.method, plan.nanoseconds) = (method, nanoseconds);
            }
        };
        let dense =
            plan.grid.as_ref().and_then(|grid| dense::forecast::<G, K>(task, grid, value_bits));
        if let Some(forecast) = dense {
            consider(&mut plan, Method::Dense, forecast);
        }
        let estimating = ESTIMATE_NANOSECONDS.0 * task.input_terms() + ESTIMATE_NANOSECONDS.1;
        // The reduce engine takes over ten times the estimate's time, whatever the output.
        let is_settled = plan.nanoseconds.min(direct(0.0) * 3.0) < 16.0 * estimating;
        if forced == Method::Dense || is_settled && forced != Method::Reduce {
            return Ok(plan);
        }
        let key_bits = task.largest_key::<G>().bits();
        let size = estimate::<G, K>(task, key_bits, &mut context.run.rng, context.run.cpu);
        (plan.terms, plan.estimate) = (size.terms, Some(size));
        plan.expected_by_reduce = if G::XOR { size.support } else { size.terms };
        if forced != Method::Reduce {
            (plan.method, plan.nanoseconds) = (Method::Direct, direct(size.support));
        }
        if let Some(forecast) = dense {
            consider(&mut plan, Method::Dense, forecast);
        }
        let reduce = G::forecast(&task.job::<G>(value_bits, plan.expected_by_reduce));
        consider(&mut plan, Method::Reduce, reduce);
        if forced == Method::Auto {
            let buckets = 4.0 * plan.expected_by_reduce + task.input_terms() + 4096.0;
            plan.bucket_budget = buckets * (2.0 + direct(size.support) / reduce.nanoseconds);
        }
        Ok(plan)
    }
}
