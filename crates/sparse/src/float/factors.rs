//! The product of any number of factors, each any number of times.

use super::multiplication::{Multiplication, Rounding};
use super::outlet::Outlet;
use super::scalar::Scalar;
use super::sieve::Sieve;
use super::steps::Steps;
use super::sweep::Sweep;
use super::vector::FloatVec;
use crate::error::{MAX_DIMS, Result};
use crate::job::Context;
use crate::part::{Part, Region};
use crate::product::delivery::Delivery;
use crate::product::operand::{Operand, Terms};
use crate::product::rule::Rule;
use crate::storage::PointSet;
use crate::value::Presence;

/// What the caller has set on a job.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub(super) rule: Rule,
    pub(super) part: Part,
    /// For the [`Sieve`].
    pub(super) threshold: f64,
}

/// The product of `copies` copies of each factor. There are several copies only of a lone factor.
pub(super) fn multiply<T: Scalar>(
    factors: &[&FloatVec<T>],
    copies: u64,
    settings: &Settings,
    sieve: &mut Sieve,
    context: &mut Context<'_>,
    delivery: Delivery<'_, Vec<T>>,
) -> Result<Terms<Vec<T>>> {
    let Settings { rule, part, .. } = settings;
    let sets: Vec<_> = factors.iter().map(|factor| (&factor.support, copies)).collect();
    let dims = check(rule, &sets, context)?;
    if factors.is_empty() || copies == 0 {
        return multiply(&[&identity(dims)], 1, settings, sieve, context, delivery);
    }
    let region = &rule.region(part, &sets, context)?;
    if factors.iter().any(|factor| factor.is_empty()) {
        return Ok(Terms::empty(dims));
    }
    let [a, b] = match (factors, copies) {
        (&[only], 1) => [only, &identity(dims)],
        (&[base], 2) => [base; 2],
        // The engines square faster than they multiply.
        (&[a, b], _) => [a, if a == b { a } else { b }],
        _ => {
            if matches!(rule, Rule::Sum)
                && !sieve.prunes()
                && let Some(sweep) = Sweep::plan(factors, copies, region, context)
                && let Some(terms) = sweep.run(context)?
            {
                return Outlet::only(terms, context, delivery);
            }
            return Steps::new(factors, copies, rule, region).take(sieve, context, delivery);
        }
    };
    let operands = [a.operand(), b.operand()];
    let product = Multiplication { rule, region, operands, rounding: Rounding::Double };
    sieve.multiply(product, |sum| sum, 1, context, delivery)
}

/// Refuses sets that do not suit each other or the settings, and gives their number of columns.
fn check(rule: &Rule, sets: &[(&PointSet, u64)], context: &mut Context<'_>) -> Result<usize> {
    let mut sets = sets.iter().map(|&(set, _)| set);
    let model = sets.clone().find(|set| !set.is_empty()).or(sets.clone().next());
    let dims = match (model, rule) {
        (Some(model), _) => model.dims(),
        (None, Rule::Cyclic(periods)) => periods.len().clamp(1, MAX_DIMS),
        (None, _) => 1,
    };
    sets.try_for_each(|set| {
        model.unwrap_or(set).common_dims(set)?;
        if matches!(rule, Rule::Xor) { set.column_bits().map(drop) } else { Ok(()) }
    })?;
    let nothing = Operand { support: &PointSet::empty(dims), values: &() };
    rule.multiply(&Presence, [nothing; 2], &Region::default(), context, Delivery::Whole)?;
    Ok(dims)
}

/// 1 at the origin.
fn identity<T: Scalar>(dims: usize) -> FloatVec<T> {
    let one = T::from_components(|at| if at == 0 { 1.0 } else { 0.0 });
    FloatVec { support: PointSet::origin(dims), values: vec![one] }
}
