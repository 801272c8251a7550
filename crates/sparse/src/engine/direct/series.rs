//! A truncated series: tables of half keys, with entries only for the pairs of halves that stay
//! within the degree.
//!
//! The terms that share a high half are a *group*. They are sorted by degree, so that each row of a
//! tile meets only the first few columns, and no pair past the degree is looked at.

use std::ops::Range;

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{KeyVec, Keys};

use super::half_tables::{Table, Tile, Tiles, differing_bits, masked, masks};
use super::key_table::KeyTable;
use crate::group::{Addition, Segment, Support};
use crate::part::Measure;
use crate::plan::TableLimits;

/// Each high sum looks through the marks of all the low ones, which for this many costs a pair.
const MARKS_PER_PAIR: f64 = 64.0;
/// A factor is expected to have this many terms for each distinct low half.
const TERMS_PER_HALF: usize = 16;

/// The bound that truncates the product.
#[derive(Clone, Copy)]
pub(super) struct Truncation<'a> {
    /// It fits a word.
    pub(super) measure: &'a Measure,
    /// The measure of each term of each factor.
    pub(super) degrees: [&'a [i64]; 2],
    pub(super) most: i64,
}

/// The terms of one group that have the same degree.
#[derive(Clone, Copy)]
struct Level {
    degree: i64,
    /// They end here in the factor's new order.
    end: usize,
}

#[derive(Clone)]
struct Group {
    least_degree: i64,
    terms: Range<usize>,
    levels: Range<usize>,
}

#[derive(Clone)]
struct Factor {
    /// The old position of each term, group by group.
    order: Vec<u32>,
    /// For each term in that order, the position of its low half.
    lows: Vec<u32>,
    /// In order of their least degrees, with their high halves.
    groups: Vec<Group>,
    high_halves: KeyVec,
    levels: Vec<Level>,
    /// The distinct low halves in order of degree, with their degrees.
    low_halves: KeyVec,
    low_degrees: Vec<i64>,
    least_high_degree: i64,
}

pub(super) struct Series {
    pub(super) tiles: Tiles,
    pub(super) low: Table,
    /// The low table's ranks column by column, unless the factors are alike and they are the same.
    transposed: Option<Vec<u32>>,
    /// Where each low half of each factor starts in those two lists of ranks.
    starts: [Vec<u32>; 2],
    factors: [Factor; 2],
    most: i64,
}

impl Series {
    /// `None` unless some cut keeps both tables within the limits.
    pub(super) fn new(
        support: Support<'_>,
        bound: Truncation<'_>,
        limits: TableLimits,
        pairs: f64,
        cpu: Cpu,
    ) -> Option<Self> {
        // The factors of a series often have the same monomials.
        let is_alike = support.keys[0].limbs() == support.keys[1].limbs();
        let differing = for_both(is_alike, |side| Some(differing_bits(support.keys[side])))?;
        let groups_at = |cut| {
            for_both(is_alike, |side| Some(groups(&differing[side], bound.degrees[side], cut)))
        };
        let high_segments = |groups: [&[Group]; 2]| {
            let [ours, theirs] = groups
                .map(|groups| groups.iter().map(|group| group.least_degree).collect::<Vec<_>>());
            triangle([&ours, &theirs], bound.most)
        };
        let fitting = support.columns.partition_point(|column| {
            column.shift > 0
                && groups_at(column.shift).is_some_and(|[ours, theirs]| {
                    Segment::pairs(&high_segments([&ours, &theirs])) as f64 <= limits.high
                })
        });
        let cut = support.columns[..fitting].last()?.shift;
        let factors = for_both(is_alike, |side| {
            let groups = groups(&differing[side], bound.degrees[side], cut);
            Factor::new(support.keys[side], groups, bound, side, cut, cpu)
        })?;
        let [ours, theirs] = &factors;
        let for_the_lows = bound.most - ours.least_high_degree - theirs.least_high_degree;
        let lows = triangle([&ours.low_degrees, &theirs.low_degrees], for_the_lows);
        if Segment::pairs(&lows) as f64 > limits.low {
            return None;
        }
        let highs = high_segments([&ours.groups, &theirs.groups]);
        let (tiles, low) = cpu.join(
            Segment::pairs(&lows),
            || {
                Tiles::new(
                    &Addition,
                    [ours.high_halves.view(), theirs.high_halves.view()],
                    &highs,
                    cpu,
                )
            },
            || {
                Table::new(
                    &Addition,
                    [ours.low_halves.view(), theirs.low_halves.view()],
                    &lows,
                    cpu,
                )
            },
        );
        if tiles.len() as f64 * low.sums.len() as f64 > MARKS_PER_PAIR * pairs {
            return None;
        }
        let by_columns = triangle([&theirs.low_degrees, &ours.low_degrees], for_the_lows);
        let starts = [&lows, &by_columns].map(|rows| starts_of(rows));
        let transposed = (!is_alike).then(|| {
            let entry = |row: usize, column: u32| low.ranks[(starts[0][row] + column) as usize];
            by_columns
                .iter()
                .flat_map(|rows| rows.columns().map(move |row| entry(row, rows.row)))
                .collect()
        });
        Some(Self { tiles, low, transposed, starts, factors, most: bound.most })
    }

    /// The old position of each term of a factor.
    pub(super) fn order(&self, side: usize) -> &[u32] {
        &self.factors[side].order
    }

    /// The position of each term's low half. They increase within a group.
    #[inline(always)]
    pub(super) fn lows(&self, side: usize) -> &[u32] {
        &self.factors[side].lows
    }

    /// For each low half of a factor, where its row starts in a list of ranks. The row has the rank of
    /// its sum with each low half of the other factor, as far as the degree allows.
    #[inline(always)]
    pub(super) fn rows(&self, side: usize) -> (&[u32], &[u32]) {
        let ranks = self.transposed.as_ref().filter(|_| side == 1).unwrap_or(&self.low.ranks);
        (&self.starts[side], ranks)
    }

    /// Calls `visit` with runs of each factor's terms, whose pairs are those of the tile that are
    /// within the degree.
    #[inline(always)]
    pub(super) fn for_rectangles(&self, tile: Tile, mut visit: impl FnMut([Range<usize>; 2])) {
        let [rows, columns] = [0, 1].map(|side| &self.factors[side].groups[tile[side] as usize]);
        let mut partners = &self.factors[1].levels[columns.levels.clone()];
        let mut start = rows.terms.start;
        for level in &self.factors[0].levels[rows.levels.clone()] {
            while let [rest @ .., last] = partners
                && level.degree + last.degree > self.most
            {
                partners = rest;
            }
            let Some(last) = partners.last() else { return };
            visit([start..level.end, columns.terms.start..last.end]);
            start = level.end;
        }
    }

    pub(super) fn pairs_of(&self, tile: Tile) -> usize {
        let mut pairs = 0;
        self.for_rectangles(tile, |[rows, columns]| pairs += rows.len() * columns.len());
        pairs
    }
}

/// The same for both factors, which is made only once if they are alike.
fn for_both<T: Clone>(is_alike: bool, make: impl Fn(usize) -> Option<T>) -> Option<[T; 2]> {
    let first = make(0)?;
    let second = if is_alike { first.clone() } else { make(1)? };
    Some([first, second])
}

/// For each of our sorted degrees, those of theirs that keep the sum at most `most`.
fn triangle([ours, theirs]: [&[i64]; 2], most: i64) -> Vec<Segment> {
    let mut end = theirs.len();
    let rows = (0..).zip(ours).map(|(row, degree)| {
        while end > 0 && degree + theirs[end - 1] > most {
            end -= 1;
        }
        Segment { row, start: 0, end: end as u32 }
    });
    rows.collect()
}

/// Where each of some rows starts, if they follow one another.
fn starts_of(rows: &[Segment]) -> Vec<u32> {
    let mut starts = vec![0];
    rows.iter().for_each(|row| starts.push(starts[row.row as usize] + row.end));
    starts
}

/// A factor's groups in order of their least degrees, with no levels yet.
fn groups(differing_bits: &[u64], degrees: &[i64], cut: u64) -> Vec<Group> {
    let ends = (1..).zip(differing_bits).filter(|&(_, &bits)| bits > cut).map(|(end, _)| end);
    let mut start = 0;
    let groups = ends.chain([degrees.len()]).map(|end| {
        let terms = std::mem::replace(&mut start, end)..end;
        let least_degree = degrees[terms.clone()].iter().copied().fold(i64::MAX, i64::min);
        Group { least_degree, terms, levels: 0..0 }
    });
    let mut groups: Vec<Group> = groups.collect();
    groups.sort_by_key(|group| group.least_degree);
    groups
}

impl Factor {
    fn new(
        keys: Keys<'_>,
        mut groups: Vec<Group>,
        bound: Truncation<'_>,
        side: usize,
        cut: u64,
        cpu: Cpu,
    ) -> Option<Self> {
        let degrees = bound.degrees[side];
        let [high_mask, low_mask] = masks(cut, keys.width());
        let (low_halves, low_degrees, lows) =
            low_halves(masked(keys, &low_mask).view(), bound.measure, cpu)?;
        let mut terms: Vec<u64> =
            (0..).zip(lows).map(|(at, low)| u64::from(low) << 32 | at).collect();
        let mut firsts = KeyVec::new(keys.width());
        let mut levels = Vec::new();
        let mut least_high_degree = i64::MAX;
        for group in &mut groups {
            let own = &mut terms[group.terms.clone()];
            own.sort_unstable();
            firsts.push(keys.get(group.terms.start));
            least_high_degree =
                least_high_degree.min(group.least_degree - low_degrees[(own[0] >> 32) as usize]);
            let degree_of = |term: &u64| degrees[*term as u32 as usize];
            let mut end = group.terms.start;
            group.levels.start = levels.len();
            for level in own.chunk_by(|a, b| degree_of(a) == degree_of(b)) {
                end += level.len();
                levels.push(Level { degree: degree_of(&level[0]), end });
            }
            group.levels.end = levels.len();
        }
        Some(Self {
            order: terms.iter().map(|&term| term as u32).collect(),
            lows: terms.iter().map(|&term| (term >> 32) as u32).collect(),
            groups,
            high_halves: masked(firsts.view(), &high_mask),
            levels,
            low_halves,
            low_degrees,
            least_high_degree,
        })
    }
}

/// The distinct halves in order of degree, their degrees, and the position of each of `halves`.
fn low_halves(
    halves: Keys<'_>,
    measure: &Measure,
    cpu: Cpu,
) -> Option<(KeyVec, Vec<i64>, Vec<u32>)> {
    let zero = vec![0; halves.width()];
    let all = Segment { row: 0, start: 0, end: halves.len() as u32 };
    let mut table = KeyTable::default();
    let mut positions = Vec::new();
    table.reset(halves.width(), halves.len() / TERMS_PER_HALF);
    table.number(&Addition, [Keys::from_limbs(zero.len(), &zero), halves], &[all], &mut positions);
    let mut sorted: Vec<(i64, usize)> =
        measure.words(table.keys(), cpu)?.into_iter().zip(0..).collect();
    sorted.sort_unstable();
    let mut distinct = KeyVec::new(halves.width());
    let mut position_of = vec![0; sorted.len()];
    for (position, &(_, number)) in (0..).zip(&sorted) {
        distinct.push(table.keys().get(number));
        position_of[number] = position;
    }
    positions.iter_mut().for_each(|number| *number = position_of[*number as usize]);
    Some((distinct, sorted.into_iter().map(|(degree, _)| degree).collect(), positions))
}
