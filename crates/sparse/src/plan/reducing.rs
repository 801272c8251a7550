//! How the reduce engine would make a product, or the blocks that hold a part of it.

use lacunary_reduce::convolve::Size;
use lacunary_reduce::{Blocks, Forecast};
use lacunary_transform::IntVec;

use super::choice::best_way;
use super::share::Share;
use crate::group::{CellLaw, IndexGroup, Rectangle, Reduction, Support, block_reduction};
use crate::job::Context;
use crate::part::{Grading, Ranking, Wanted};

/// The steps that are tried, as multiples of the wanted range's width. Narrow steps take more
/// transforms, and wide ones make more terms that are not wanted.
const STEPS: [f64; 9] = [0.001, 0.125, 0.25, 0.5, 0.75, 1.0, 2.0, 4.0, 16.0];
/// Ranking a term, and keeping its place and its totals for the check.
const BYTES_PER_TERM: f64 = 48.0;

#[derive(Clone, Debug)]
pub(crate) struct Reducing {
    /// Of what the engine makes, which may be more than is wanted.
    pub(crate) size: Size,
    /// Of what is wanted.
    pub(super) wanted_size: Size,
    pub(super) forecast: Forecast,
    /// Each factor's order, and the blocks. Without them, the engine takes every pair.
    staircase: Option<([Vec<u32>; 2], Vec<Rectangle>)>,
}

/// One product, as the reduce engine sees it.
#[derive(Clone, Copy)]
pub(crate) struct Factors<'a> {
    pub(crate) support: Support<'a>,
    pub(crate) integers: [&'a IntVec; 2],
}

impl Reducing {
    /// Estimates the size. `None` if the engine does not serve the group. No more than `most` terms
    /// are wanted.
    pub(super) fn new<G: IndexGroup>(
        group: &G,
        factors: Factors<'_>,
        part: Option<(Wanted<'_>, &Share)>,
        most: f64,
        context: &mut Context<'_>,
    ) -> Option<Self> {
        let whole = group.reduction(factors.support, factors.integers)?;
        let ranking_bytes = BYTES_PER_TERM * factors.support.input_terms() as f64;
        if let Some((wanted, share)) = part
            && G::LAW == CellLaw::Sum
            && context.afford(ranking_bytes).is_ok()
            && let Some(ranking) = ranking(factors.support, wanted, share, context)
        {
            let staircases = Staircases::new(factors, &*whole, &ranking, share.wanted);
            return Some(staircases.best(most, ranking_bytes, context));
        }
        let size = whole.estimate(&mut context.run);
        let wanted_size = scaled(size, part.map_or(1.0, |(_, share)| share.wanted));
        Some(Self { size, wanted_size, forecast: whole.forecast(size), staircase: None })
    }

    pub(crate) fn blocks(&self) -> Option<Blocks<'_>> {
        let (orders, runs) = self.staircase.as_ref()?;
        Some(Blocks::new([&orders[0], &orders[1]], runs))
    }
}

/// By the range or by the first test, whichever passes fewer pairs.
fn ranking(
    support: Support<'_>,
    wanted: Wanted<'_>,
    share: &Share,
    context: &Context<'_>,
) -> Option<Ranking> {
    let by = |grading: &Grading| Ranking::new(grading, context.cpu());
    match share.sifters.first() {
        Some(sifter) if sifter.share < share.in_range => by(&sifter.grading),
        _ => by(&Grading::of_range(CellLaw::Sum, support, wanted.range?, context.cpu())),
    }
}

fn scaled(size: Size, factor: f64) -> Size {
    Size::new((size.support * factor).max(1.0), (size.terms * factor).max(1.0))
}

/// The staircases to choose from.
struct Staircases<'a> {
    factors: Factors<'a>,
    whole: &'a dyn Reduction,
    ranking: &'a Ranking,
    /// Each with the terms that it makes for each wanted one. One has no blocks, and is the whole.
    ways: Vec<(Option<Vec<Rectangle>>, f64)>,
}

impl<'a> Staircases<'a> {
    fn new(
        factors: Factors<'a>,
        whole: &'a dyn Reduction,
        ranking: &'a Ranking,
        share: f64,
    ) -> Self {
        let mut ways = vec![(None, 1.0 / share)];
        for runs in STEPS.map(|step| ranking.staircase(step)) {
            let pairs: f64 =
                runs.iter().map(|[ours, theirs]| ours.len() as f64 * theirs.len() as f64).sum();
            // Beyond the wanted range, a key has on average half of its pairs in the blocks.
            let excess = 2.0 * pairs / (share * factors.support.pairs()) - 1.0;
            ways.extend((!runs.is_empty()).then(|| (Some(runs), excess.clamp(1.0, 1.0 / share))));
        }
        Self { factors, whole, ranking, ways }
    }

    /// Estimates the size under the way that would be best for `most` terms, and then chooses again.
    fn best(mut self, most: f64, ranking_bytes: f64, context: &mut Context<'_>) -> Reducing {
        let (guess, _) = self.fastest(Size::new(most, most), f64::INFINITY);
        let made = self.ask(guess, |reduction| reduction.estimate(&mut context.run));
        let wanted_size = scaled(made, 1.0 / self.ways[guess].1);
        let (best, forecast) =
            self.fastest(wanted_size, context.budget().free() as f64 - ranking_bytes);
        let (runs, excess) = self.ways.swap_remove(best);
        Reducing {
            size: scaled(wanted_size, excess),
            wanted_size,
            forecast: Forecast::new(forecast.nanoseconds, forecast.bytes + ranking_bytes),
            staircase: runs.map(|runs| (self.ranking.orders.clone(), runs)),
        }
    }

    /// The fastest way that fits, or else the smallest.
    fn fastest(&self, wanted_size: Size, max_bytes: f64) -> (usize, Forecast) {
        let forecast = |way: usize| {
            self.ask(way, |reduction| reduction.forecast(scaled(wanted_size, self.ways[way].1)))
        };
        let ways = (0..self.ways.len()).map(|way| (way, forecast(way)));
        best_way(ways, max_bytes).expect("the whole is always one of the ways")
    }

    fn ask<T>(&self, way: usize, question: impl FnOnce(&dyn Reduction) -> T) -> T {
        let orders = self.ranking.orders.each_ref().map(Vec::as_slice);
        let Factors { support, integers } = self.factors;
        let runs = self.ways[way].0.as_ref();
        let own =
            runs.and_then(|runs| block_reduction(support, integers, Blocks::new(orders, runs)));
        question(own.as_deref().unwrap_or(self.whole))
    }
}
