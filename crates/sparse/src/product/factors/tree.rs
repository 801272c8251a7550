//! Multiplying a list of factors.

use std::borrow::Cow;

use super::factor::{Factor, afford_result, identity};
use super::least_size::{groups, least_terms};
use super::order::Order;
use super::sketch::Sketch;
use crate::error::Result;
use crate::job::Context;
use crate::part::Extent;
use crate::product::algebra::Algebra;
use crate::product::delivery::Delivery;
use crate::product::rule::Rule;
use crate::storage::{PointSet, SparseVec};

impl Order {
    /// For some factors, where `sketches` may stand for powers of them.
    pub(in crate::product) fn of(
        factors: &[&impl Factor],
        sketches: &[Sketch],
        context: &Context<'_>,
    ) -> Self {
        Self::new(sketches, &groups(factors), context.method, context.budget().free() as f64)
    }
}

/// The product of any number of factors. The caller has counted any that it holds.
pub(in crate::product) fn multiply<F: Factor>(
    algebra: &Algebra,
    factors: &[&F],
    context: &mut Context<'_>,
    delivery: Delivery<'_, F::List>,
) -> Result<F> {
    check(algebra, factors, context, &delivery)?;
    multiply_checked(algebra, factors, context, delivery)
}

/// Refuses factors that do not suit each other or the settings, and a product that is hopeless.
pub(in crate::product) fn check<F: Factor>(
    algebra: &Algebra,
    factors: &[&F],
    context: &mut Context<'_>,
    delivery: &Delivery<'_, F::List>,
) -> Result<()> {
    // One product checks itself, and estimates its own size.
    if factors.len() <= 2 {
        return Ok(());
    }
    let model = model(factors);
    for factor in factors {
        model.common_dims(factor.points())?;
        if matches!(algebra.rule, Rule::Xor) {
            factor.points().column_bits()?;
        }
    }
    let nothing = F::from_vector(SparseVec::empty(model.dims()));
    F::product(algebra, [&nothing; 2], context, Delivery::Whole)?;
    // The bounds on the size are for whole products.
    if !algebra.region.is_whole() || factors.iter().any(|factor| factor.points().is_empty()) {
        return Ok(());
    }
    // A term takes a word for its index, and one for its value if it has one.
    let term_bytes = if factors[0].integers().is_some() { 16.0 } else { 8.0 };
    let pairs: f64 = factors.iter().map(|factor| factor.points().len() as f64).product();
    if afford_result(pairs * term_bytes, context, delivery).is_ok() {
        return Ok(());
    }
    afford_result(least_terms(factors, algebra) * term_bytes, context, delivery)
}

/// The set whose number of columns the product has. There is at least one factor.
fn model<'a>(factors: &[&'a impl Factor]) -> &'a PointSet {
    let mut sets = factors.iter().map(|factor| factor.points());
    sets.find(|set| !set.is_empty()).unwrap_or(factors[0].points())
}

/// As [`multiply`], after [`check`].
pub(in crate::product) fn multiply_checked<F: Factor>(
    algebra: &Algebra,
    factors: &[&F],
    context: &mut Context<'_>,
    delivery: Delivery<'_, F::List>,
) -> Result<F> {
    match *factors {
        [] => {
            let dims = match &algebra.rule {
                Rule::Cyclic(periods) => periods.len().clamp(1, crate::error::MAX_DIMS),
                _ => 1,
            };
            F::product(algebra, [&F::from_vector(identity(dims)); 2], context, delivery)
        }
        [only] => {
            let one = F::from_vector(identity(only.points().dims()));
            F::product(algebra, [only, &one], context, delivery)
        }
        [a, b] => F::product(algebra, [a, b], context, delivery),
        _ if factors.iter().any(|factor| factor.points().is_empty()) => {
            Ok(F::from_vector(SparseVec::empty(model(factors).dims())))
        }
        _ => {
            let sketches: Vec<_> =
                factors.iter().map(|&factor| Sketch::new(factor, algebra)).collect();
            let order = Order::of(factors, &sketches, context);
            drop(sketches);
            in_order(algebra, factors, &order, context, delivery)
        }
    }
}

fn in_order<F: Factor>(
    algebra: &Algebra,
    factors: &[&F],
    order: &Order,
    context: &mut Context<'_>,
    delivery: Delivery<'_, F::List>,
) -> Result<F> {
    let mut operands: Vec<Cow<'_, F>> = factors.iter().copied().map(Cow::Borrowed).collect();
    let mut held = 0.0;
    let last = order.steps.len() - 1;
    let mut extents: Vec<Extent> =
        factors.iter().map(|factor| algebra.region.extent(factor.points())).collect();
    let total = Extent::total(&extents);
    for &step in &order.steps[..last] {
        let extent = extents[step[0]].plus(&extents[step[1]]);
        let early = algebra.before(&total.minus(&extent));
        extents.push(extent);
        let product = context.holding(held, |context| {
            F::product(&early, step.map(|at| &*operands[at]), context, Delivery::Whole)
        })?;
        held += product.held_bytes();
        operands.push(Cow::Owned(product));
        for at in step {
            // No operand is used twice, so any borrowed one may take its place.
            if let Cow::Owned(spent) =
                std::mem::replace(&mut operands[at], Cow::Borrowed(factors[0]))
            {
                held -= spent.held_bytes();
            }
        }
    }
    let halves = order.steps[last].map(|at| &*operands[at]);
    context.holding(held, |context| F::product(algebra, halves, context, delivery))
}
