//! The points that one job wants, and those that its intermediate products must keep.

use lacunary_reduce::Cpu;
use lacunary_transform::Int;
use num_traits::Zero;

use super::measure::Measure;
use crate::storage::PointSet;

/// Σ weight × coordinate ≤ most.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bound {
    /// Each with its column, and none of them zero.
    pub(crate) weights: Vec<(usize, Int)>,
    pub(crate) most: Int,
}

impl Bound {
    pub(super) fn new(weights: impl Iterator<Item = (usize, Int)>, most: Int) -> Self {
        Self { weights: weights.filter(|(_, weight)| !weight.is_zero()).collect(), most }
    }

    /// No point is within it.
    pub(super) fn impossible() -> Self {
        Self { weights: Vec::new(), most: -Int::ONE }
    }

    pub(super) fn at_most(column: usize, most: &Int) -> Self {
        Self { weights: vec![(column, Int::ONE)], most: most.clone() }
    }

    pub(super) fn at_least(column: usize, least: &Int) -> Self {
        Self { weights: vec![(column, -Int::ONE)], most: -least }
    }
}

/// The points that are within every bound, and between two points in their order. The default is
/// every point.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Region {
    pub(super) bounds: Vec<Bound>,
    /// The first point that is wanted.
    pub(super) from: Option<Vec<Int>>,
    /// The first point after those that are wanted.
    pub(super) until: Option<Vec<Int>>,
    /// Whether indices wrap or combine by XOR, so that a later factor can take any point anywhere.
    is_unordered: bool,
}

impl Region {
    pub(crate) fn new(bounds: Vec<Bound>, ends: [Option<Vec<Int>>; 2], is_ordered: bool) -> Self {
        let [from, until] = ends;
        Self { bounds, from, until, is_unordered: !is_ordered }
    }

    pub(crate) fn is_whole(&self) -> bool {
        !self.has_bounds() && !self.has_ends()
    }

    pub(crate) fn has_bounds(&self) -> bool {
        !self.bounds.is_empty()
    }

    fn has_ends(&self) -> bool {
        self.from.is_some() || self.until.is_some()
    }

    /// Its bounds, with those on the first column that its ends imply. There are none unless indices
    /// are ordered.
    pub(crate) fn ordered_bounds(&self) -> Vec<Bound> {
        if self.is_unordered {
            return Vec::new();
        }
        let mut bounds = self.bounds.clone();
        bounds.extend(self.from.iter().map(|from| Bound::at_least(0, &from[0])));
        bounds.extend(self.until.iter().map(|until| Bound::at_most(0, &until[0])));
        bounds
    }

    /// How far a non-empty factor reaches in the directions that this region limits.
    pub(crate) fn extent(&self, set: &PointSet) -> Extent {
        let mut extent = Extent::default();
        if self.is_unordered {
            return extent;
        }
        for bound in &self.bounds {
            let (measure, constant) = Measure::of_coordinates(&bound.weights, &set.layout);
            let [least, most] = measure.range(set.keys.view(), Cpu::default().single_threaded());
            extent.least.push(&least + &constant);
            extent.most.push(most + constant);
        }
        if self.has_ends() {
            extent.least.extend(set.point(0).coordinates());
            extent.most.extend(set.point(set.len() - 1).coordinates());
        }
        extent
    }

    /// The points that factors of the extent `later` could still bring into this region.
    pub(crate) fn before(&self, later: &Extent) -> Self {
        if self.is_unordered {
            return Self::default();
        }
        let mut region = self.clone();
        for (bound, least) in region.bounds.iter_mut().zip(&later.least) {
            bound.most -= least;
        }
        let [first, last] = later.ends(self);
        for (end, furthest) in [(&mut region.from, last), (&mut region.until, first)] {
            end.iter_mut().flatten().zip(furthest).for_each(|(ours, theirs)| *ours -= theirs);
        }
        region
    }

    /// Whether it is known to hold every point of a product of this extent.
    pub(crate) fn holds(&self, extent: &Extent) -> bool {
        if self.is_unordered {
            return self.is_whole();
        }
        let [first, last] = extent.ends(self);
        self.bounds.iter().zip(&extent.most).all(|(bound, most)| *most <= bound.most)
            && self.from.as_deref().is_none_or(|from| from <= first)
            && self.until.as_deref().is_none_or(|until| last < until)
    }

    /// Whether it is known to hold no point of a product of this extent.
    pub(crate) fn misses(&self, extent: &Extent) -> bool {
        if self.is_unordered {
            return false;
        }
        let [first, last] = extent.ends(self);
        self.bounds.iter().zip(&extent.least).any(|(bound, least)| *least > bound.most)
            || self.from.as_deref().is_some_and(|from| last < from)
            || self.until.as_deref().is_some_and(|until| until <= first)
    }

    /// A region that holds every point that lies in this one when it is multiplied by `scale`.
    pub(crate) fn divided(&self, scale: &Int) -> Self {
        let mut bounds = self.ordered_bounds();
        bounds.iter_mut().for_each(|bound| bound.most = bound.most.floor(scale));
        Self { bounds, ..Self::default() }
    }

    /// Only the tests under which the set's first point does best. A power of the set that is made
    /// term by term, from its first, never needs a term that fails one of them.
    pub(crate) fn led_by_first(&self, set: &PointSet) -> Self {
        let first: Vec<Int> = set.point(0).coordinates().collect();
        let bounds = self.bounds.iter().zip(self.extent(set).least).filter(|(bound, least)| {
            bound.weights.iter().map(|(at, weight)| weight * &first[*at]).sum::<Int>() == *least
        });
        let bounds = bounds.map(|(bound, _)| bound.clone()).collect();
        Self { bounds, until: self.until.clone(), ..Self::default() }
    }
}

/// The extremes of a set of points, as one region sees them. Those of a product are the sums of its
/// factors'. The default is that of no factors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extent {
    /// The least measure under each bound, and then the first point if the region has ends.
    least: Vec<Int>,
    /// The greatest, and then the last point.
    most: Vec<Int>,
}

impl Extent {
    /// That of a product of factors.
    pub(crate) fn total(extents: &[Self]) -> Self {
        extents.iter().fold(Self::default(), |total, extent| total.plus(extent))
    }

    /// That of so many copies.
    pub(crate) fn times(&self, copies: u64) -> Self {
        let copies = Int::from(copies);
        let scaled = |values: &[Int]| values.iter().map(|value| value * &copies).collect();
        Self { least: scaled(&self.least), most: scaled(&self.most) }
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        self.combined(other, |ours, theirs| ours + theirs)
    }

    /// That of the factors that are left without some of them.
    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.combined(other, |ours, theirs| ours - theirs)
    }

    fn combined(&self, other: &Self, combine: fn(&Int, &Int) -> Int) -> Self {
        let each = |ours: &[Int], theirs: &[Int]| {
            let zero = Int::ZERO;
            let positions = 0..ours.len().max(theirs.len());
            positions
                .map(|at| combine(ours.get(at).unwrap_or(&zero), theirs.get(at).unwrap_or(&zero)))
                .collect()
        };
        Self { least: each(&self.least, &other.least), most: each(&self.most, &other.most) }
    }

    /// The first point and the last.
    fn ends(&self, region: &Region) -> [&[Int]; 2] {
        [&self.least, &self.most].map(|values| values.get(region.bounds.len()..).unwrap_or(&[]))
    }
}
