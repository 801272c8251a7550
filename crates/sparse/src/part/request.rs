//! The part of a result that a caller asks for.

use std::ops::{RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};

use lacunary_transform::Int;

use super::region::Bound;
use crate::error::{Error, Result};

/// The terms of a result that are wanted: those whose indices pass every test given.
///
/// A job with a part gives exactly the terms of its whole result that pass, and skips the work of
/// the others as far as its engine can. A test that does not suit the job is an error when it runs.
///
/// ```
/// use lacunary_sparse::{Options, Part, Power, SparseVec};
///
/// let one_plus_x = SparseVec::from_terms([(0, 1), (1, 1)]);
/// let power = Power::new(&one_plus_x, 1_000_000_000).part(Part::whole().max_degree(2));
/// let expected = [(0, 1), (1, 1_000_000_000), (2, 499_999_999_500_000_000)];
/// assert_eq!(power.run(&Options::new())?.0, SparseVec::from_terms(expected));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Part {
    degrees: Vec<Degree>,
    boxes: Vec<Vec<Interval>>,
    shard: Option<(u64, u64)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Degree {
    most: Int,
    /// Without them, each is 1.
    weights: Option<Vec<Int>>,
}

impl Part {
    /// Every term.
    pub fn whole() -> Self {
        Self::default()
    }

    /// Whether no test has been given.
    pub fn is_whole(&self) -> bool {
        *self == Self::whole()
    }

    /// Keeps the terms whose coordinates add up to at most `most`. Not under XOR or periods.
    pub fn max_degree(mut self, most: impl Into<Int>) -> Self {
        self.degrees.push(Degree { most: most.into(), weights: None });
        self
    }

    /// Keeps the terms with Σ weight × coordinate ≤ `most`. There is one weight for each column, of
    /// any sign. Not under XOR or periods.
    pub fn max_weighted_degree(
        mut self,
        most: impl Into<Int>,
        weights: impl IntoIterator<Item: Into<Int>>,
    ) -> Self {
        let weights = weights.into_iter().map(Into::into).collect();
        self.degrees.push(Degree { most: most.into(), weights: Some(weights) });
        self
    }

    /// Keeps the terms inside a box, which has one range for each column, or one for all.
    ///
    /// ```
    /// use lacunary_sparse::{Options, Part, Product, SparseVec};
    ///
    /// let events = SparseVec::from_terms([(0, 1), (2, 1), (1000, 1)]);
    /// let near = Part::whole().within([(-5..=5).into()]);
    /// let (lags, _) = Product::correlation(&events, &events).part(near).run(&Options::new())?;
    /// assert_eq!(lags, SparseVec::from_terms([(-2, 1), (0, 3), (2, 1)]));
    /// # Ok::<(), lacunary_sparse::Error>(())
    /// ```
    pub fn within(mut self, ranges: impl IntoIterator<Item = Interval>) -> Self {
        self.boxes.push(ranges.into_iter().collect());
        self
    }

    /// Keeps shard `number` of `count`, counting from 0. It replaces any earlier shard.
    ///
    /// The shards are consecutive ranges of indices, so joined in order they are the whole result.
    /// The cuts between them depend only on the kind of job, the factors' indices and `count`, and
    /// every release makes the same cuts. A shard may be empty.
    pub fn shard(self, number: u64, count: u64) -> Self {
        Self { shard: Some((number, count)), ..self }
    }

    /// The shard's number and the count of shards, if one was given.
    pub fn shard_of(&self) -> Option<(u64, u64)> {
        self.shard
    }

    pub(crate) fn has_degree(&self) -> bool {
        !self.degrees.is_empty()
    }

    /// The degrees and boxes as bounds on points of `dims` columns. Without `dims`, no factor has a
    /// term, and any number of weights or ranges will do.
    pub(crate) fn bounds(&self, dims: Option<usize>) -> Result<Vec<Bound>> {
        let suits = |len: usize| dims.is_none_or(|dims| dims == len);
        let columns = dims.unwrap_or(1);
        let mut bounds = Vec::new();
        for Degree { most, weights } in &self.degrees {
            let weights = weights.clone().unwrap_or_else(|| vec![Int::ONE; columns]);
            if !suits(weights.len()) {
                return Err(Error::PartColumns { what: "weights", found: weights.len(), columns });
            }
            bounds.push(Bound::new(weights.into_iter().enumerate(), most.clone()));
        }
        let mut ends = Vec::new();
        for ranges in &self.boxes {
            if ranges.len() != 1 && !suits(ranges.len()) {
                return Err(Error::PartColumns { what: "ranges", found: ranges.len(), columns });
            }
            if ranges.iter().any(Interval::is_empty) {
                return Err(Error::Incompatible("a range must not end before it starts"));
            }
            let len = ranges.len().max(columns);
            ends.resize(ends.len().max(len), Interval::default());
            ends.iter_mut()
                .zip(ranges.iter().cycle().take(len))
                .for_each(|(ours, range)| ours.narrow(range));
        }
        if ends.iter().any(Interval::is_empty) {
            return Ok(vec![Bound::impossible()]);
        }
        for (column, range) in ends.iter().enumerate() {
            bounds.extend(range.least.iter().map(|least| Bound::at_least(column, least)));
            bounds.extend(range.most.iter().map(|most| Bound::at_most(column, most)));
        }
        Ok(bounds)
    }
}

/// A range of coordinates with both ends included, either of which may be left out.
///
/// ```
/// use lacunary_sparse::Interval;
///
/// assert_eq!(Interval::from(..=7), Interval::new(None, Some(7.into())));
/// assert_eq!(Interval::from(..), Interval::default());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    least: Option<Int>,
    most: Option<Int>,
}

impl Interval {
    /// From its ends.
    pub fn new(least: Option<Int>, most: Option<Int>) -> Self {
        Self { least, most }
    }

    fn is_empty(&self) -> bool {
        matches!((&self.least, &self.most), (Some(least), Some(most)) if least > most)
    }

    fn narrow(&mut self, other: &Self) {
        self.least = self.least.take().into_iter().chain(other.least.clone()).max();
        self.most = self.most.take().into_iter().chain(other.most.clone()).min();
    }
}

impl<T: Into<Int>> From<RangeInclusive<T>> for Interval {
    fn from(range: RangeInclusive<T>) -> Self {
        let (least, most) = range.into_inner();
        Self::new(Some(least.into()), Some(most.into()))
    }
}

impl<T: Into<Int>> From<RangeFrom<T>> for Interval {
    fn from(range: RangeFrom<T>) -> Self {
        Self::new(Some(range.start.into()), None)
    }
}

impl<T: Into<Int>> From<RangeToInclusive<T>> for Interval {
    fn from(range: RangeToInclusive<T>) -> Self {
        Self::new(None, Some(range.end.into()))
    }
}

impl From<RangeFull> for Interval {
    fn from(_: RangeFull) -> Self {
        Self::default()
    }
}
