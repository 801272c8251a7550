//! What happens to each product's terms: they are rounded, checked for overflow, and pruned.

use super::accumulator::ExactSum;
use super::multiplication::Multiplication;
use super::outlet::{Outlet, retain};
use super::route;
use super::scalar::{Real, Value, exponents};
use crate::error::{Error, Result};
use crate::job::Context;
use crate::product::delivery::Delivery;
use crate::product::operand::Terms;

/// A lone pair is sure to leave a term if its exponents add up to this much above the negligible.
const SURVIVING_BITS: i64 = 3;

pub(crate) struct Sieve {
    /// Smaller magnitudes are dropped.
    threshold: f64,
    /// There is one once something has been dropped.
    pruned: Option<ExactSum>,
}

impl Sieve {
    pub(crate) fn new(threshold: f64) -> Result<Self> {
        if !(0.0..f64::INFINITY).contains(&threshold) {
            return Err(Error::Incompatible(
                "the pruning threshold must be finite and not negative",
            ));
        }
        Ok(Self { threshold, pruned: None })
    }

    pub(crate) fn prunes(&self) -> bool {
        self.threshold > 0.0
    }

    /// The sum of the magnitudes that were dropped.
    pub(crate) fn pruned(self) -> f64 {
        self.pruned.map_or(0.0, |mut sum| sum.take())
    }

    /// The product, with each value after `round`. The job has `uses` copies of it, and what is
    /// dropped is missing from each.
    pub(super) fn multiply<V: Value, U: Value>(
        &mut self,
        product: Multiplication<'_, V>,
        round: impl Fn(V) -> U + Sync,
        uses: u64,
        context: &mut Context<'_>,
        delivery: Delivery<'_, Vec<U>>,
    ) -> Result<Terms<Vec<U>>> {
        let [a, b] = product.operands.map(|operand| operand.support);
        let dims = a.common_dims(b)?;
        if a.is_empty() || b.is_empty() {
            return Ok(Terms::empty(dims));
        }
        // Asked for the whole, the engines make room for it at once, or refuse before they start.
        if matches!(delivery, Delivery::Whole) && self.keeps_every_pair(product) {
            let sums = route::multiply(product, context, Delivery::Whole)?;
            let mut terms = self.sift(sums, &round, uses)?;
            terms.values.shrink_to_fit();
            return Ok(terms);
        }
        let mut outlet = Outlet::new(delivery, context);
        let consume = &mut |sums| outlet.accept(self.sift(sums, &round, uses)?);
        route::multiply(product, context, Delivery::Pieces(consume))?;
        Ok(outlet.finish(dims))
    }

    fn keeps_every_pair<V: Value>(&self, product: Multiplication<'_, V>) -> bool {
        let least: i64 = product.operands.iter().map(|factor| exponents(factor.values)[0]).sum();
        !self.prunes() && least >= product.rounding.negligible() + SURVIVING_BITS
    }

    fn sift<V: Value, U: Value>(
        &mut self,
        Terms { support, values }: Terms<Vec<V>>,
        round: impl Fn(V) -> U,
        uses: u64,
    ) -> Result<Terms<Vec<U>>> {
        let values: Vec<U> = values.into_iter().map(round).collect();
        // With no early exit, the loop runs in vectors.
        let mut is_in_range = true;
        let mut has_zero = false;
        for &value in &values {
            value.components().for_each(|part| is_in_range &= part.is_in_range());
            has_zero |= value.vanishes();
        }
        if !is_in_range {
            return Err(Error::Overflow);
        }
        let mut terms = Terms { support, values };
        if has_zero || self.prunes() {
            retain(&mut terms, |value| !value.vanishes() && self.keeps(value, uses));
        }
        Ok(terms)
    }

    pub(crate) fn keeps(&mut self, value: impl Value, uses: u64) -> bool {
        let magnitude = value.magnitude().to_double();
        if magnitude < self.threshold {
            self.pruned.get_or_insert_default().add_product(magnitude, uses as f64);
        }
        magnitude >= self.threshold
    }
}
