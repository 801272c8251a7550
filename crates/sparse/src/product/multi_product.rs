//! The product of any number of vectors.

use std::borrow::Cow;

use lacunary_transform::{Int, IntVec};
use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use super::delivery::{Delivery, streamed};
use super::factors::{self, Factor, Order, Sketch};
use super::power::{characteristic, raise};
use crate::error::{Error, Result};
use crate::job::{Context, Options, Stats};
use crate::part::{Extent, Part};
use crate::storage::SparseVec;

/// The convolution of any number of vectors, ready to run.
///
/// It chooses the order of the products from the factors' sizes, so that thousands of short
/// factors take quasi-linear time, and it turns equal factors into a [`Power`](crate::Power) where
/// that is faster. A product that is certain not to fit is refused before the work starts.
///
/// ```
/// use lacunary_sparse::{MultiProduct, Options, SparseVec};
///
/// let roots: Vec<_> = (1..7).map(|root| SparseVec::from_terms([(1, 1), (0, -root)])).collect();
/// let (product, _) = MultiProduct::new(&roots).modulo(7).run(&Options::new())?;
/// assert_eq!(product, SparseVec::from_terms([(6, 1), (0, 6)]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct MultiProduct<'a> {
    factors: Vec<&'a SparseVec>,
    algebra: Algebra,
    part: Part,
}

impl<'a> MultiProduct<'a> {
    /// The product of these factors, which is empty if one of them is. With none, it is 1 at the
    /// origin, in one column or in one for each period.
    pub fn new(factors: impl IntoIterator<Item = &'a SparseVec>) -> Self {
        Self {
            factors: factors.into_iter().collect(),
            algebra: Algebra::default(),
            part: Part::whole(),
        }
    }

    /// As [`Product::xor`](crate::Product::xor).
    pub fn xor(self) -> Self {
        Self { algebra: self.algebra.xor(), ..self }
    }

    /// As [`Product::cyclic`](crate::Product::cyclic).
    pub fn cyclic(self, periods: impl IntoIterator<Item: Into<Int>>) -> Self {
        Self { algebra: self.algebra.cyclic(periods), ..self }
    }

    /// Takes values modulo any positive `modulus`, at every step.
    pub fn modulo(self, modulus: impl Into<Int>) -> Self {
        Self { algebra: self.algebra.modulo(modulus.into()), ..self }
    }

    /// As [`Product::part`](crate::Product::part). An intermediate product keeps only the terms
    /// that the later factors could bring into the part.
    pub fn part(self, part: Part) -> Self {
        Self { part, ..self }
    }

    /// Computes the product.
    ///
    /// # Errors
    ///
    /// As [`Product::run`](crate::Product::run).
    pub fn run(&self, options: &Options) -> Result<(SparseVec, Stats)> {
        options.execute(|context| self.compute(context, Delivery::Whole))
    }

    /// Hands the product to `consume` in pieces, as [`Product::stream`](crate::Product::stream)
    /// does. The operands of the last product must fit the memory budget. With three or more
    /// factors, a result that is certain to pass both the budget and 2^40 bytes is refused.
    ///
    /// # Errors
    ///
    /// As [`MultiProduct::run`], or the first error of `consume`.
    pub fn stream<E: From<Error> + Send>(
        &self,
        options: &Options,
        mut consume: impl FnMut(SparseVec) -> std::result::Result<(), E> + Send,
    ) -> std::result::Result<Stats, E> {
        let consume = |support, values| consume(SparseVec { support, values });
        streamed(options, consume, |context, delivery| self.compute(context, delivery).map(drop))
    }

    fn compute(
        &self,
        context: &mut Context<'_>,
        delivery: Delivery<'_, IntVec>,
    ) -> Result<SparseVec> {
        let sets: Vec<_> = self.factors.iter().map(|factor| (&factor.support, 1)).collect();
        let algebra = &*self.algebra.for_part(&self.part, &sets, context)?;
        factors::check(algebra, &self.factors, context, &delivery)?;
        match self.as_powers(algebra, context).as_deref() {
            None => factors::multiply_checked(algebra, &self.factors, context, delivery),
            Some(&[(base, exponent)]) => raise(algebra, base, exponent, context, delivery),
            Some(powers) => multiply_powers(algebra, powers, context, delivery),
        }
    }

    /// Each distinct factor and how often it comes, if powers of them are the faster way.
    fn as_powers(
        &self,
        algebra: &Algebra,
        context: &Context<'_>,
    ) -> Option<Vec<(&'a SparseVec, u64)>> {
        if self.factors.len() <= 2 || self.factors.iter().any(|factor| factor.is_empty()) {
            return None;
        }
        let mut positions = FxHashMap::default();
        let mut powers = Vec::new();
        for &factor in &self.factors {
            let at = *positions.entry(factor).or_insert(powers.len());
            if at == powers.len() {
                powers.push((factor, 0));
            }
            powers[at].1 += 1;
        }
        (powers.len() < self.factors.len() && self.are_faster(algebra, &powers, context))
            .then_some(powers)
    }

    fn are_faster(
        &self,
        algebra: &Algebra,
        powers: &[(&SparseVec, u64)],
        context: &Context<'_>,
    ) -> bool {
        let highest = powers.iter().map(|&(_, exponent)| exponent).max();
        if powers.len() == 1 || characteristic(algebra).is_some_and(|prime| Some(prime) <= highest)
        {
            return true;
        }
        let bases: Vec<_> = powers.iter().map(|&(base, _)| base).collect();
        let raised =
            powers.iter().map(|&(base, count)| Sketch::new(base, algebra).power(count as f64));
        // The powers themselves take little time beside their product.
        let grouped = Order::of(&bases, &raised.collect::<Vec<_>>(), context);
        let single: Vec<_> = self.factors.iter().map(|&base| Sketch::new(base, algebra)).collect();
        grouped.nanoseconds <= Order::of(&self.factors, &single, context).nanoseconds
    }
}

/// The product of some powers, none of whose bases is empty.
fn multiply_powers(
    algebra: &Algebra,
    powers: &[(&SparseVec, u64)],
    context: &mut Context<'_>,
    delivery: Delivery<'_, IntVec>,
) -> Result<SparseVec> {
    let extents =
        powers.iter().map(|&(base, copies)| algebra.region.extent(&base.support).times(copies));
    let extents: Vec<Extent> = extents.collect();
    let total = Extent::total(&extents);
    let mut raised = Vec::new();
    let mut held = 0.0;
    for (&(base, exponent), extent) in powers.iter().zip(&extents) {
        if exponent == 1 {
            raised.push(Cow::Borrowed(base));
            continue;
        }
        let early = algebra.before(&total.minus(extent));
        let power = context
            .holding(held, |context| raise(&early, base, exponent, context, Delivery::Whole))?;
        held += power.held_bytes();
        raised.push(Cow::Owned(power));
    }
    let raised: Vec<&SparseVec> = raised.iter().map(|power| &**power).collect();
    context.holding(held, |context| factors::multiply(algebra, &raised, context, delivery))
}

/// The convolution of any number of vectors: [`MultiProduct`] with the default options.
///
/// # Errors
///
/// As [`MultiProduct::run`].
///
/// ```
/// # use lacunary_sparse::{SparseVec, convolve_all};
/// let factors = [1, 2, 4].map(|index| SparseVec::from_terms([(0, 1), (index, 1)]));
/// assert_eq!(convolve_all(&factors)?, SparseVec::from_dense([1; 8].into()));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
pub fn convolve_all<'a>(factors: impl IntoIterator<Item = &'a SparseVec>) -> Result<SparseVec> {
    Ok(MultiProduct::new(factors).run(&Options::new())?.0)
}
