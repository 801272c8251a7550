//! How many of a product's pairs are wanted, and which tests tell them best.

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, Keys};
use rand::RngExt;

use crate::group::{CellLaw, Grid, IndexGroup, Support};
use crate::job::Context;
use crate::part::{Grading, KeyRange, Sifter, Wanted};

/// The pairs are sifted by at most this many tests. Any others only cut the terms.
const MAX_SIFTERS: usize = 4;
/// Sifting does not repay a test that passes more than this share of the pairs...
const MAX_TEST_SHARE: f64 = 0.75;
/// ...or a range with more than this, since the blocks outside a range are skipped in any case.
const MAX_RANGE_SHARE: f64 = 1.0 / 32.0;
/// A series heeds only its range and one test, which may pass this many times the wanted pairs.
const MAX_SERIES_EXCESS: f64 = 4.0;
/// A sifter's grades, and the room to sort them.
const SIFTER_BYTES_PER_TERM: f64 = 24.0;
/// The sifters may take this share of the budget.
const BUDGET_SHARE: f64 = 0.5;
/// Under addition, the pairs in a range are counted for about this many terms of each factor.
const SAMPLED_TERMS: usize = 256;
/// Tests that pass together more often than by chance show it in this many random pairs.
const SAMPLED_PAIRS: usize = 512;

#[derive(Clone, Debug)]
pub(crate) struct Share {
    /// The share of the pairs that are in the range of keys...
    pub(crate) in_range: f64,
    /// ...and of those that pass the tests too.
    pub(crate) wanted: f64,
    /// The share that the range leaves of the pairs that the sifters pass.
    pub(crate) unsifted: f64,
    /// The one that passes the fewest pairs is first.
    pub(crate) sifters: Vec<Sifter>,
    /// The test behind the first sifter.
    pub(crate) first_test: Option<usize>,
    /// The first and the last cell in the range, if there is a box.
    pub(crate) cells: Option<[u64; 2]>,
}

impl Share {
    pub(super) fn new<G: IndexGroup>(
        group: &G,
        support: Support<'_>,
        wanted: Wanted<'_>,
        grid: Option<&Grid>,
        context: &mut Context<'_>,
    ) -> Self {
        let cpu = context.cpu();
        let sifter = |grading: Grading| Sifter {
            share: grading.pairs(cpu).max(1.0) / support.pairs(),
            grading,
        };
        let sifter_bytes = SIFTER_BYTES_PER_TERM * support.input_terms() as f64;
        let room = MAX_SIFTERS
            .min((BUDGET_SHARE * context.budget().free() as f64 / sifter_bytes) as usize);
        let mut sifters = Vec::new();
        let in_range = match wanted.range {
            Some(range) if G::LAW == CellLaw::Sum => {
                sampled_pairs(support, range) / support.pairs()
            }
            Some(range) if room > 0 => {
                let sifter = sifter(Grading::of_range(G::LAW, support, range, cpu));
                let share = sifter.share.min(1.0);
                sifters.extend((share <= MAX_RANGE_SHARE).then_some((sifter, None)));
                share
            }
            _ => 1.0,
        };
        for (at, test) in wanted.tests.iter().enumerate().filter(|_| room > 0) {
            let sifter = sifter(Grading::of_test(G::LAW, support, test, cpu));
            sifters.extend((sifter.share <= MAX_TEST_SHARE).then_some((sifter, Some(at))));
            sifters.sort_by(|a, b| a.0.share.total_cmp(&b.0.share));
            sifters.truncate(room);
        }
        let of_tests =
            sifters.iter().filter(|(_, test)| test.is_some()).map(|(sifter, _)| sifter.share);
        let mut share = in_range * of_tests.clone().product::<f64>();
        if of_tests.count() + usize::from(wanted.range.is_some()) > 1 {
            share = share.max(sampled_share(group, support, wanted, context));
        }
        Self {
            in_range,
            wanted: share.max(1.0 / support.pairs()),
            unsifted: if G::LAW == CellLaw::Sum { in_range } else { in_range.max(MAX_RANGE_SHARE) },
            first_test: sifters.first().and_then(|(_, test)| *test),
            sifters: sifters.into_iter().map(|(sifter, _)| sifter).collect(),
            cells: grid
                .zip(wanted.range)
                .map(|(grid, range)| grid.cells_between(range.least, range.most)),
        }
    }

    /// Whether the first sifter is a bound from above under addition, and does most of the sifting.
    pub(super) fn is_truncation(&self, cpu: Cpu) -> bool {
        self.sifters.first().is_some_and(|Sifter { grading, share }| {
            grading.is_bound_from_above(cpu)
                && share * self.in_range <= MAX_SERIES_EXCESS * self.wanted
        })
    }

    pub(crate) fn bytes(&self) -> f64 {
        let grades = self.sifters.iter().flat_map(|sifter| &sifter.grading.grades);
        grades.map(|grades| size_of_val(&grades[..])).sum::<usize>() as f64
    }

    /// The number of cells in the range.
    pub(super) fn cell_count(&self) -> Option<f64> {
        self.cells.map(|[least, most]| (most - least + 1) as f64)
    }
}

/// About how many pairs add up to a key in the range. A few terms of one factor may have most of
/// them, which the sample from the other factor then shows.
fn sampled_pairs(support: Support<'_>, range: KeyRange<'_>) -> f64 {
    let [a, b] = support.keys;
    let [ours, theirs] = [[a, b], [b, a]].map(|[rows, columns]| {
        let sample = rows.iter().step_by(rows.len().div_ceil(SAMPLED_TERMS));
        let scale = rows.len() as f64 / sample.len() as f64;
        let mut limit = range.least.to_vec();
        scale * sample.map(|row| partners(row, columns, range, &mut limit)).sum::<usize>() as f64
    });
    ours.max(theirs).max(1.0)
}

fn partners(row: &[u64], columns: Keys<'_>, range: KeyRange<'_>, limit: &mut [u64]) -> usize {
    if key::subtract(range.most, row, limit) {
        return 0;
    }
    let end = columns.partition_point(|column| key::compare(column, limit).is_le());
    end - if key::subtract(range.least, row, limit) { 0 } else { columns.count_below(limit) }
}

fn sampled_share(
    group: &impl IndexGroup,
    support: Support<'_>,
    wanted: Wanted<'_>,
    context: &mut Context<'_>,
) -> f64 {
    let mut key = vec![0; support.width()];
    let passing = (0..SAMPLED_PAIRS).filter(|_| {
        let [a, b] = support.keys.map(|keys| keys.get(context.rng.random_range(0..keys.len())));
        group.combine(a, b, &mut key);
        wanted.holds(&key)
    });
    // One pair alone may be luck.
    passing.count().saturating_sub(1) as f64 / SAMPLED_PAIRS as f64
}
