//! The product of two sets.

use lacunary_transform::Int;

use super::delivery::{Delivery, streamed};
use super::operand::Operand;
use super::rule::Rule;
use crate::error::{Error, Result};
use crate::job::{Context, Options, Stats};
use crate::part::Part;
use crate::storage::PointSet;
use crate::value::Presence;

/// The set of all a + b, or a xor b, ready to run. It takes the time of a [`Product`](crate::Product).
///
/// ```
/// use lacunary_sparse::{Options, PointSet, Sumset};
///
/// let a = PointSet::from_points([1, 2]);
/// assert_eq!(Sumset::new(&a, &a).xor().run(&Options::new())?.0, PointSet::from_points([0, 3]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sumset<'a> {
    sets: [&'a PointSet; 2],
    rule: Rule,
    part: Part,
}

impl<'a> Sumset<'a> {
    /// A + B, which is empty if either set is.
    pub fn new(a: &'a PointSet, b: &'a PointSet) -> Self {
        Self { sets: [a, b], rule: Rule::Sum, part: Part::whole() }
    }

    /// Combines points by exclusive or, column by column. No coordinate may be negative.
    pub fn xor(self) -> Self {
        Self { rule: self.rule.xor(), ..self }
    }

    /// Takes coordinates modulo positive periods: one for each column, or one for all. Not with XOR.
    pub fn cyclic(self, periods: impl IntoIterator<Item: Into<Int>>) -> Self {
        Self { rule: self.rule.cyclic(periods), ..self }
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

    /// Hands the set to `consume` in pieces, as [`Product::stream`](crate::Product::stream) does.
    ///
    /// # Errors
    ///
    /// As [`Sumset::run`], or the first error of `consume`.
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
        let [a, b] = self.sets;
        let operands =
            [a, if a == b { a } else { b }].map(|support| Operand { support, values: &() });
        let region = self.rule.region(&self.part, &[(a, 1), (b, 1)], context)?;
        Ok(self.rule.multiply(&Presence, operands, &region, context, delivery)?.support)
    }
}
