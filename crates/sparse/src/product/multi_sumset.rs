//! The sumset of any number of sets.

use lacunary_transform::Int;

use super::algebra::Algebra;
use super::delivery::{Delivery, streamed};
use super::factors;
use crate::error::{Error, Result};
use crate::job::{Context, Options, Stats};
use crate::part::Part;
use crate::storage::PointSet;

/// Every sum of one point from each of any number of sets, ready to run. It chooses the order of
/// the work as a [`MultiProduct`](crate::MultiProduct) does.
///
/// ```
/// use lacunary_sparse::{MultiSumset, Options, PointSet};
///
/// let coins = [2, 5, 5].map(|coin| PointSet::from_points([0, coin]));
/// let (amounts, _) = MultiSumset::new(&coins).run(&Options::new())?;
/// assert_eq!(amounts, PointSet::from_points([0, 2, 5, 7, 10, 12]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct MultiSumset<'a> {
    sets: Vec<&'a PointSet>,
    algebra: Algebra,
    part: Part,
}

impl<'a> MultiSumset<'a> {
    /// The sumset of these sets, which is empty if one of them is. With none, it is the origin, in
    /// one column or in one for each period.
    pub fn new(sets: impl IntoIterator<Item = &'a PointSet>) -> Self {
        Self { sets: sets.into_iter().collect(), algebra: Algebra::default(), part: Part::whole() }
    }

    /// As [`Sumset::xor`](crate::Sumset::xor).
    pub fn xor(self) -> Self {
        Self { algebra: self.algebra.xor(), ..self }
    }

    /// As [`Sumset::cyclic`](crate::Sumset::cyclic).
    pub fn cyclic(self, periods: impl IntoIterator<Item: Into<Int>>) -> Self {
        Self { algebra: self.algebra.cyclic(periods), ..self }
    }

    /// As [`Product::part`](crate::Product::part).
    pub fn part(self, part: Part) -> Self {
        Self { part, ..self }
    }

    /// Computes the set.
    ///
    /// # Errors
    ///
    /// As [`Product::run`](crate::Product::run).
    pub fn run(&self, options: &Options) -> Result<(PointSet, Stats)> {
        options.execute(|context| self.compute(context, Delivery::Whole))
    }

    /// Hands the set to `consume` in pieces, as
    /// [`MultiProduct::stream`](crate::MultiProduct::stream) does.
    ///
    /// # Errors
    ///
    /// As [`MultiSumset::run`], or the first error of `consume`.
    pub fn stream<E: From<Error> + Send>(
        &self,
        options: &Options,
        mut consume: impl FnMut(PointSet) -> std::result::Result<(), E> + Send,
    ) -> std::result::Result<Stats, E> {
        streamed(
            options,
            |points, ()| consume(points),
            |context, delivery| self.compute(context, delivery).map(drop),
        )
    }

    fn compute(&self, context: &mut Context<'_>, delivery: Delivery<'_, ()>) -> Result<PointSet> {
        let sets: Vec<_> = self.sets.iter().map(|&set| (set, 1)).collect();
        let algebra = self.algebra.for_part(&self.part, &sets, context)?;
        factors::multiply(&algebra, &self.sets, context, delivery)
    }
}

/// Every sum of one point from each set: [`MultiSumset`] with the default options.
///
/// # Errors
///
/// As [`MultiSumset::run`].
///
/// ```
/// # use lacunary_sparse::{PointSet, sumset_all};
/// let die = PointSet::from_points(1..=6);
/// assert_eq!(sumset_all([&die; 3])?, PointSet::from_points(3..=18));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
pub fn sumset_all<'a>(sets: impl IntoIterator<Item = &'a PointSet>) -> Result<PointSet> {
    Ok(MultiSumset::new(sets).run(&Options::new())?.0)
}
