//! A degree and a box in integer units, as upper bounds on linear forms of the index.

use std::ops::Range;
use std::sync::Arc;

use lacunary_sparse::{Int, Interval, Part, Point, PointSet};
use num_traits::Zero;

/// A linear form. Its value at a term of a product is the sum of its values at the factors' terms.
#[derive(Clone, Debug)]
pub(super) enum Form {
    /// With one weight for each column.
    Degree(Arc<[Int]>),
    Coordinate(usize),
    /// Minus a coordinate, which turns a lower bound into an upper one.
    Negated(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Test {
    pub(super) form: Form,
    pub(super) most: Int,
}

/// The terms that pass every test.
#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub(super) dims: usize,
    pub(super) tests: Vec<Test>,
}

impl Form {
    pub(super) fn at(&self, point: Point<'_>) -> Int {
        match self {
            Self::Degree(weights) => {
                point.coordinates().zip(weights.iter()).map(|(x, weight)| &x * weight).sum()
            }
            Self::Coordinate(column) => point.get(*column).unwrap_or_default(),
            Self::Negated(column) => -point.get(*column).unwrap_or_default(),
        }
    }

    fn weight(&self, column: usize) -> Int {
        match self {
            Self::Degree(weights) => weights[column].clone(),
            Self::Coordinate(own) => i64::from(*own == column).into(),
            Self::Negated(own) => (-i64::from(*own == column)).into(),
        }
    }
}

impl Limits {
    /// No tests.
    pub(crate) fn whole() -> Self {
        Self { dims: 0, tests: Vec::new() }
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.tests.is_empty()
    }

    /// For each test, the least value of its form on these points. With no points any number is a
    /// lower bound, and it gives 0.
    pub(crate) fn least(&self, points: &PointSet) -> Vec<Int> {
        let least = self.tests.iter().map(|test| points.iter().map(|x| test.form.at(x)).min());
        least.map(Option::unwrap_or_default).collect()
    }

    /// What a factor must keep, if the other factors add at least this much to each form.
    pub(crate) fn beside(&self, others: impl IntoIterator<Item = Int>) -> Self {
        let mut limits = self.clone();
        for (test, other) in limits.tests.iter_mut().zip(others) {
            test.most -= &other;
        }
        limits
    }

    /// The same forms, each with this bound.
    pub(crate) fn with_bound(&self, most: &Int) -> Self {
        let tests =
            self.tests.iter().map(|test| Test { form: test.form.clone(), most: most.clone() });
        Self { dims: self.dims, tests: tests.collect() }
    }

    /// Whether no term passes whose forms are at least these.
    pub(crate) fn excludes(&self, least: &[Int]) -> bool {
        self.tests.iter().zip(least).any(|(test, least)| *least > test.most)
    }

    /// Whether a range holds no integer, as `0.2:0.4` does for whole indices.
    pub(crate) fn has_empty_range(&self) -> bool {
        self.ranges().iter().any(|range| matches!(range, [Some(least), Some(most)] if least > most))
    }

    /// The same tests for the engines.
    pub(crate) fn part(&self) -> Part {
        let mut part = Part::whole();
        for test in &self.tests {
            if let Form::Degree(weights) = &test.form {
                part = part.max_weighted_degree(&test.most, weights.iter());
            }
        }
        let ranges = self.ranges();
        if ranges.iter().flatten().all(Option::is_none) {
            return part;
        }
        // One range may not end before it starts, but two boxes may have nothing in common.
        let starts = ranges.iter().map(|[least, _]| Interval::new(least.clone(), None));
        part.within(starts).within(ranges.into_iter().map(|[_, most]| Interval::new(None, most)))
    }

    /// Those of some consecutive indices that pass, where there is one column.
    pub(crate) fn narrow(&self, mut indices: Range<Int>) -> Range<Int> {
        for test in &self.tests {
            let weight = test.form.weight(0);
            if weight.is_negative() {
                indices.start = indices.start.max(-test.most.floor(&-weight));
            } else if !weight.is_zero() {
                indices.end = indices.end.min(test.most.floor(&weight) + Int::ONE);
            } else if test.most.is_negative() {
                indices.end = indices.start.clone();
            }
        }
        indices.start.clone()..indices.end.max(indices.start)
    }

    /// For each test that weighs a column, how many steps along it take the form from 0 to its bound.
    pub(crate) fn extents(&self, column: usize) -> impl Iterator<Item = Int> {
        self.tests
            .iter()
            .filter_map(move |test| test.most.checked_div(&test.form.weight(column).abs()))
    }

    /// Also keeps the only column to some consecutive indices.
    pub(crate) fn confine(&mut self, indices: &Range<Int>) {
        self.tests.push(Test { form: Form::Negated(0), most: -&indices.start });
        self.tests.push(Test { form: Form::Coordinate(0), most: &indices.end - &Int::ONE });
    }

    /// The tests, and two that follow from them: the sums of the box's upper and of its lower ends.
    pub(super) fn with_corners(&self) -> Vec<Test> {
        let ranges = self.ranges();
        let mut tests = self.tests.clone();
        for (end, sign) in [(0, Int::from(-1)), (1, Int::ONE)] {
            let bounds = ranges.iter().map(|range| range[end].as_ref());
            let weights = bounds.clone().map(|bound| bound.map_or(Int::ZERO, |_| sign.clone()));
            let most = bounds.flatten().map(|bound| bound * &sign).sum();
            tests.push(Test { form: Form::Degree(weights.collect()), most });
        }
        tests
    }

    /// The least and the greatest index of each column, where the box has them.
    fn ranges(&self) -> Vec<[Option<Int>; 2]> {
        let mut ranges = vec![[None, None]; self.dims];
        for Test { form, most } in &self.tests {
            match *form {
                Form::Degree(_) => {}
                Form::Negated(column) => {
                    let known: &mut Option<Int> = &mut ranges[column][0];
                    *known = known.take().max(Some(-most));
                }
                Form::Coordinate(column) => {
                    let known = &mut ranges[column][1];
                    *known = known.take().into_iter().chain([most.clone()]).min();
                }
            }
        }
        ranges
    }
}
