//! Gathering the facts of one product, and putting them to the cost model.

use lacunary_reduce::Forecast;
use lacunary_reduce::convolve::Size;

use super::band::{CellBand, Sweep};
use super::choice::{Choice, Forecasts, TINY_PAIRS, best_way, bucket_budget, is_worth_estimating};
use super::cost::DirectCost;
use super::dense_cost::dense_forecast;
use super::halving::TableLimits;
use super::reducing::{Factors, Reducing};
use super::share::Share;
use super::sizing::Pieces;
use super::survey::Survey;
use crate::group::{CellLaw, Grid, IndexGroup, Support};
use crate::job::Context;
use crate::method::Method;
use crate::part::Wanted;
use crate::value::Profile;

/// Windows may take this share of the budget, which leaves the rest to the product.
const WINDOW_SHARE: f64 = 0.25;
/// The estimate copies each input term's key, with this many more bytes.
const ESTIMATE_BYTES_PER_TERM: f64 = 16.0;
/// Nanoseconds for each input term, on a Zen 3: to find its partners in a range, and under a test.
const SEEKING_TIME: f64 = 15.0;
const SIFTING_TIME: f64 = 40.0;
/// A series has at least this many pairs for each input term.
const SERIES_PAIRS_PER_TERM: f64 = 4.0;
/// A series with less than this share of the pairs in its range is far faster than tiles.
const THIN_SERIES_SHARE: f64 = 0.1;

/// What is known of a product, and how it will be computed.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) choice: Choice,
    pub(crate) values: Profile,
    pub(crate) grid: Option<Grid>,
    /// Of the wanted part: an estimate, or else the most that there can be.
    pub(crate) size: Size,
    pub(crate) is_estimated: bool,
    /// `None` if every pair is wanted, or if there are too few to sift.
    pub(crate) share: Option<Share>,
    /// The dense engine's memory and time, and its band unless it takes the whole box.
    pub(crate) dense: Option<(Option<CellBand>, Forecast)>,
    pub(crate) reducing: Option<Reducing>,
    /// Past this, the reduce engine gives way to the direct one.
    pub(crate) bucket_budget: f64,
    direct: DirectCost,
}

impl Plan {
    pub(crate) fn new<G: IndexGroup>(
        group: &G,
        factors: Factors<'_>,
        wanted: Wanted<'_>,
        values: Profile,
        context: &mut Context<'_>,
    ) -> Self {
        let support = factors.support;
        let asked = context.method;
        let max_bytes = context.budget().free() as f64;
        let simd = context.cpu().simd;
        let is_tiny = support.pairs() <= TINY_PAIRS;
        // A factor of one term only moves and scales the other, which no engine does faster.
        let is_plain = is_tiny || support.keys.iter().any(|keys| keys.len() == 1);
        let grid =
            if is_plain && asked != Method::Dense { None } else { group.grid(support, simd) };
        let share = (!wanted.is_whole() && (!is_tiny || asked == Method::Dense))
            .then(|| Share::new(group, support, wanted, grid.as_ref(), context));
        let direct = direct_cost(support, grid.as_ref(), share.as_ref(), wanted, values, context);
        let cells = share
            .as_ref()
            .and_then(Share::cell_count)
            .or(grid.as_ref().map(|grid| grid.cells as f64));
        let most = direct.pairs.min(cells.unwrap_or(f64::INFINITY)).min(wanted.most_terms);
        let dense = grid
            .as_ref()
            .and_then(|grid| dense_way(grid, support, share.as_ref(), &values, context));
        let mut forecasts = Forecasts {
            direct_nanoseconds: direct.nanoseconds(most),
            dense: dense.map(|(_, forecast)| forecast),
            reduce: None,
            instruction_set: simd.instruction_set(),
        };
        let mut plan = Self {
            choice: forecasts.choose(asked, max_bytes),
            values,
            grid,
            size: Size::new(most, most),
            is_estimated: false,
            share,
            dense,
            reducing: None,
            bucket_budget: f64::INFINITY,
            direct,
        };
        let inputs = support.input_terms();
        let estimate_bytes =
            inputs as f64 * (ESTIMATE_BYTES_PER_TERM + 8.0 * support.width() as f64);
        let part = plan.share.as_ref().map(|share| (wanted, share));
        if !is_tiny
            && (!is_plain || asked == Method::Reduce)
            && estimate_bytes <= max_bytes
            && is_worth_estimating(plan.choice, asked, plan.direct.nanoseconds(0.0), inputs)
            && let Some(reducing) = Reducing::new(group, factors, part, most, context)
        {
            plan.size = reducing.wanted_size;
            if part.is_some() {
                plan.size = Size::new(plan.size.support.min(most), plan.size.terms.min(most));
            }
            plan.is_estimated = true;
            forecasts.direct_nanoseconds = plan.direct.nanoseconds(plan.size.support);
            forecasts.reduce = Some(reducing.forecast);
            plan.choice = forecasts.choose(asked, max_bytes);
            if asked == Method::Auto {
                plan.bucket_budget = bucket_budget(&forecasts, reducing.size.support, inputs);
            }
            plan.reducing = Some(reducing);
        }
        plan
    }

    /// About how many pairs are wanted.
    pub(crate) fn pairs(&self) -> f64 {
        self.direct.pairs
    }

    /// The memory that the plan itself takes.
    pub(crate) fn held_bytes(&self) -> f64 {
        self.share.as_ref().map_or(0.0, Share::bytes)
    }

    /// How large the direct engine's tables of half keys may be, if it should look for them.
    pub(crate) fn table_limits(&self, input_terms: usize, max_bytes: u64) -> Option<TableLimits> {
        let DirectCost { pairs, threads, .. } = self.direct;
        TableLimits::new(pairs, input_terms as f64, self.term_bytes(), threads, max_bytes as f64)
    }

    /// The same for a truncated series, in the order in which to try them.
    pub(crate) fn series_limits(&self, max_bytes: u64) -> Option<[TableLimits; 2]> {
        let DirectCost { pairs, threads, is_series, .. } = self.direct;
        is_series
            .then(|| TableLimits::for_series(pairs, self.term_bytes(), threads, max_bytes as f64))
    }

    fn term_bytes(&self) -> f64 {
        8.0 * (self.direct.key_width + self.values.exact_limbs.max(self.values.output_limbs)) as f64
    }

    /// How the direct engine would cut the product, if the shorter factor has `rows` terms.
    pub(crate) fn pieces(&self, rows: usize, max_bytes: u64) -> Pieces {
        Pieces::new(&self.direct, self.size.support, rows as f64, max_bytes as f64)
    }

    /// The number of blocks and their memory, once the pairs that they visit have been counted.
    pub(crate) fn blocks_for(&self, pairs: f64, rows: usize, max_bytes: f64) -> (usize, f64) {
        let pairs = pairs.max(1.0);
        let support = self.size.support * pairs / self.direct.pairs;
        let cost = DirectCost { pairs, survey: None, sweep: None, ..self.direct };
        let pieces = Pieces::new(&cost, support, rows as f64, max_bytes.max(0.0));
        (pieces.summing.blocks(), pieces.bytes)
    }
}

fn direct_cost(
    support: Support<'_>,
    grid: Option<&Grid>,
    share: Option<&Share>,
    wanted: Wanted<'_>,
    values: Profile,
    context: &Context<'_>,
) -> DirectCost {
    let cpu = context.cpu();
    let inputs = support.input_terms() as f64;
    let mut cost = DirectCost {
        pairs: support.pairs() * share.map_or(1.0, |share| share.wanted),
        sifting_nanoseconds: 0.0,
        is_series: false,
        sweep: None,
        key_width: support.width(),
        values,
        survey: None,
        threads: context.threads,
        max_window_bytes: WINDOW_SHARE * context.budget().free() as f64,
    };
    if let Some(share) = share {
        cost.sifting_nanoseconds =
            inputs * (SEEKING_TIME + SIFTING_TIME * share.sifters.len() as f64);
        cost.is_series = values.sum_limbs.is_some()
            && cost.pairs >= SERIES_PAIRS_PER_TERM * inputs.max(wanted.most_terms.min(cost.pairs))
            && share.is_truncation(cpu);
    }
    let may_use_arrays = matches!(context.method, Method::Auto | Method::Direct);
    let (Some(grid), Some(sum_limbs), true) = (grid, values.sum_limbs, may_use_arrays) else {
        return cost;
    };
    let range = share.and_then(|share| Some((share.cells?, share.in_range)));
    if let (Some((cells, share)), CellLaw::Sum) = (range, grid.law) {
        cost.sweep = Some(Sweep::new(cells, share * support.pairs(), inputs, sum_limbs));
    }
    // Tiles cannot beat a sweep whose one array holds every cell, or a series that skips most pairs.
    let is_thin = share.is_some_and(|share| share.wanted < THIN_SERIES_SHARE * share.in_range);
    if cost.sweep.is_none_or(|sweep| !sweep.is_narrow) && !(cost.is_series && is_thin) {
        let survey = Survey::new(support, grid, cpu.simd).map(|survey| match range {
            Some(([least, most], share)) => survey.narrowed((most - least + 1) as f64, share),
            None => survey,
        });
        cost.survey = survey.map(Box::new);
    }
    cost
}

/// The faster of the whole box and a band of it, or the smaller if that one does not fit.
fn dense_way(
    grid: &Grid,
    support: Support<'_>,
    share: Option<&Share>,
    values: &Profile,
    context: &Context<'_>,
) -> Option<(Option<CellBand>, Forecast)> {
    let whole = dense_forecast(grid, support, values).map(|forecast| (None, forecast));
    let Some(cells) = share.and_then(|share| share.cells).filter(|_| grid.law == CellLaw::Sum)
    else {
        return whole;
    };
    let theirs = support.keys[1];
    let [first, last] = [0, theirs.len() - 1]
        .map(|at| grid.cells_of(1, theirs.slice(at..at + 1), context.cpu().simd)[0]);
    let band =
        CellBand::best(cells, support.keys.map(|keys| keys.len()), last - first + 1, values.bits);
    let ways = whole.into_iter().chain(band.map(|(band, forecast)| (Some(band), forecast)));
    best_way(ways, context.budget().free() as f64)
}
