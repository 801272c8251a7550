//! Gathering the facts of one product, and putting them to the cost model.

use lacunary_reduce::convolve::Size;
use lacunary_transform::IntVec;

use super::choice::{Choice, Forecasts, TINY_PAIRS, bucket_budget, is_worth_estimating};
use super::cost::DirectCost;
use super::dense_cost::dense_forecast;
use super::halving::TableLimits;
use super::sizing::Pieces;
use super::survey::Survey;
use crate::group::{Grid, IndexGroup, Support};
use crate::job::Context;
use crate::method::Method;
use crate::value::Profile;

/// Windows may take this share of the budget, which leaves the rest to the product.
const WINDOW_SHARE: f64 = 0.25;
/// The estimate copies each input term's key, with this many more bytes.
const ESTIMATE_BYTES_PER_TERM: f64 = 16.0;

/// What is known of a product, and how it will be computed.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) choice: Choice,
    pub(crate) values: Profile,
    pub(crate) grid: Option<Grid>,
    /// An estimate, or else the most that there can be.
    pub(crate) size: Size,
    pub(crate) is_estimated: bool,
    /// Past this, the reduce engine gives way to the direct one.
    pub(crate) bucket_budget: f64,
    direct: DirectCost,
}

impl Plan {
    pub(crate) fn new(
        group: &impl IndexGroup,
        support: Support<'_>,
        integers: [&IntVec; 2],
        values: Profile,
        context: &mut Context<'_>,
    ) -> Self {
        let asked = context.method;
        let max_bytes = context.budget().free() as f64;
        let simd = context.cpu().simd;
        let pairs = support.pairs();
        let is_tiny = pairs <= TINY_PAIRS;
        // A factor of one term only moves and scales the other, which no engine does faster.
        let is_plain = is_tiny || support.keys.iter().any(|keys| keys.len() == 1);
        let grid =
            if is_plain && asked != Method::Dense { None } else { group.grid(support, simd) };
        let may_use_windows =
            matches!(asked, Method::Auto | Method::Direct) && values.sum_limbs.is_some();
        let survey = grid
            .as_ref()
            .filter(|_| may_use_windows)
            .and_then(|grid| Survey::new(support, grid, simd));
        let direct = DirectCost {
            pairs,
            key_width: support.width(),
            values,
            survey: survey.map(Box::new),
            threads: context.threads,
            max_window_bytes: WINDOW_SHARE * max_bytes,
        };
        let most = grid.as_ref().map_or(pairs, |grid| pairs.min(grid.cells as f64));
        let mut forecasts = Forecasts {
            direct_nanoseconds: direct.nanoseconds(most),
            dense: grid.as_ref().and_then(|grid| dense_forecast(grid, support, &values)),
            reduce: None,
            instruction_set: simd.instruction_set(),
        };
        let mut plan = Self {
            choice: forecasts.choose(asked, max_bytes),
            values,
            grid,
            size: Size::new(most, most),
            is_estimated: false,
            bucket_budget: f64::INFINITY,
            direct,
        };
        let inputs = support.input_terms();
        let estimate_bytes =
            inputs as f64 * (ESTIMATE_BYTES_PER_TERM + 8.0 * support.width() as f64);
        if !is_tiny
            && (!is_plain || asked == Method::Reduce)
            && estimate_bytes <= max_bytes
            && is_worth_estimating(plan.choice, asked, plan.direct.nanoseconds(0.0), inputs)
            && let Some(reduction) = group.reduction(support, integers)
        {
            plan.size = reduction.estimate(&mut context.run);
            plan.is_estimated = true;
            forecasts.direct_nanoseconds = plan.direct.nanoseconds(plan.size.support);
            forecasts.reduce = Some(reduction.forecast(plan.size));
            plan.choice = forecasts.choose(asked, max_bytes);
            if asked == Method::Auto {
                plan.bucket_budget = bucket_budget(&forecasts, plan.size.support, inputs);
            }
        }
        plan
    }

    /// How large the direct engine's tables of half keys may be, if it should look for them.
    pub(crate) fn table_limits(&self, lengths: [usize; 2], max_bytes: u64) -> Option<TableLimits> {
        let DirectCost { key_width, values, threads, .. } = self.direct;
        let term_bytes = 8.0 * (key_width + values.exact_limbs.max(values.output_limbs)) as f64;
        TableLimits::new(lengths.map(|len| len as f64), term_bytes, threads, max_bytes as f64)
    }

    /// How the direct engine would cut the product, if the shorter factor has `rows` terms.
    pub(crate) fn pieces(&self, rows: usize, max_bytes: u64) -> Pieces {
        Pieces::new(&self.direct, self.size.support, rows as f64, max_bytes as f64)
    }
}
