//! The choice among the routes to one product. All give the same bits.

use lacunary_transform::IntVec;

use super::accumulator::ExactSum;
use super::banded::Banded;
use super::bands::Band;
use super::multiplication::{Multiplication, directly};
use super::outlet::Outlet;
use super::overlap::Overlap;
use super::pairs::Floats;
use super::scalar::{Value, exponents, product_powers};
use super::tilt::Tilted;
use crate::error::Result;
use crate::job::Context;
use crate::method::Method;
use crate::plan::{TINY_PAIRS, is_intolerable};
use crate::product::cyclic::wrapped;
use crate::product::delivery::Delivery;
use crate::product::operand::{Operand, Terms};
use crate::product::rule::{Rule, one_for_each};
use crate::value::Integers;

/// Nanoseconds of the direct engine on floats, on a Zen 3.
mod time {
    /// Sorting one pair among the others of its block.
    pub(super) const PAIR: f64 = 10.0;
    /// Rounding one component of a sum, and writing it.
    pub(super) const SUM: f64 = 12.0;
}

/// Integers whose products have fewer bits than this gain nothing by being split or tilted.
const NARROW_BITS: i64 = 256;
/// Looking for bands or for tilts is worth it if the product takes this many nanoseconds for each
/// input term.
const SEARCH_TIME: f64 = 150.0;

/// The product, by the route that is predicted to be fastest. The factors suit the rule and each
/// other, and neither is empty.
pub(super) fn multiply<V: Value>(
    product: Multiplication<'_, V>,
    context: &mut Context<'_>,
    delivery: Delivery<'_, Vec<V>>,
) -> Result<Terms<Vec<V>>> {
    let [a, b] = product.operands;
    let first = Wrapping::of(a, product.rule, context)?;
    let second =
        if product.is_square() { None } else { Some(Wrapping::of(b, product.rule, context)?) };
    let wrappings = [&first, second.as_ref().unwrap_or(&first)];
    let operands = [wrappings[0].operand(a), wrappings[1].operand(b)];
    let may_pair = matches!(context.method, Method::Auto | Method::Direct)
        && !wrappings.iter().any(|wrapping| matches!(wrapping, Wrapping::Merges));
    context.holding(first.bytes() + second.as_ref().map_or(0.0, Wrapping::bytes), |context| {
        by_fastest(Multiplication { operands, ..product }, may_pair, context, delivery)
    })
}

/// What taking a factor's indices modulo the periods does to it.
enum Wrapping<V> {
    Nothing,
    Moves(Terms<Vec<V>>),
    /// Some terms meet. Their exact sum need not fit a float, so the engines for integers add them.
    Merges,
}

impl<V: Value> Wrapping<V> {
    fn of(factor: Operand<'_, Vec<V>>, rule: &Rule, context: &Context<'_>) -> Result<Self> {
        let Rule::Cyclic(periods) = rule else { return Ok(Self::Nothing) };
        let periods = one_for_each(periods, factor.support.dims())?;
        let numbers = IntVec::from_limbs(1, (1..=factor.values.len() as u64).collect());
        let numbered = Operand { support: factor.support, values: &numbers };
        Ok(match wrapped(numbered, &periods, &Integers, context)? {
            None => Self::Nothing,
            Some(Terms { support, values: numbers }) if support.len() == factor.values.len() => {
                let positions = (0..numbers.len()).map(|at| numbers.limbs(at)[0] as usize - 1);
                Self::Moves(Terms {
                    support,
                    values: positions.map(|at| factor.values[at]).collect(),
                })
            }
            Some(_) => Self::Merges,
        })
    }

    fn operand<'a>(&'a self, original: Operand<'a, Vec<V>>) -> Operand<'a, Vec<V>> {
        if let Self::Moves(terms) = self { terms.operand() } else { original }
    }

    fn bytes(&self) -> f64 {
        if let Self::Moves(terms) = self { terms.bytes() } else { 0.0 }
    }
}

fn by_fastest<V: Value>(
    product: Multiplication<'_, V>,
    may_pair: bool,
    context: &mut Context<'_>,
    delivery: Delivery<'_, Vec<V>>,
) -> Result<Terms<Vec<V>>> {
    if may_pair && product.pairs() <= TINY_PAIRS {
        return by_pairs(product, context, delivery);
    }
    let sets = product.operands.map(|operand| operand.support);
    let overlap = Overlap::estimate(product.rule, sets, product.region, context)?;
    let pair_time = if may_pair { pair_nanoseconds(product, &overlap) } else { f64::INFINITY };
    let mut banded = Banded::new(product, Band::whole);
    let mut banded_time = banded.nanoseconds(&overlap, context.method);
    let is_wide = banded.bits() > NARROW_BITS
        && banded_time.min(pair_time) > SEARCH_TIME * product.input_terms();
    if is_wide {
        let split = Banded::new(product, Band::split);
        let split_time = split.nanoseconds(&overlap, context.method);
        if split_time < banded_time {
            banded = split;
            banded_time = split_time;
        }
    }
    // Pairs need little memory. Where they would take far too long, the engines say what is needed.
    let takes_pairs = may_pair
        && (pair_time <= banded_time
            || context.afford(banded.bytes(product, &overlap)).is_err()
                && !is_intolerable(pair_time, banded_time));
    let to_beat = if takes_pairs { pair_time } else { banded_time };
    if is_wide
        && let Some(tilted) = Tilted::plan(product, to_beat, context)
        && let Some(terms) = tilted.run(context)?
    {
        return Outlet::only(terms, context, delivery);
    }
    if takes_pairs {
        return by_pairs(product, context, delivery);
    }
    let mut outlet = Outlet::new(delivery, context).expecting(overlap.keys * overlap.wanted_share);
    banded.run(product, context, &mut outlet)?;
    Ok(outlet.finish(sets[0].dims()))
}

fn pair_nanoseconds<V: Value>(product: Multiplication<'_, V>, overlap: &Overlap) -> f64 {
    let pairs = product.pairs() * (time::PAIR + Floats::<V>::product_nanoseconds());
    overlap.wanted_share * (pairs + overlap.keys * time::SUM * V::COMPONENTS as f64)
}

fn by_pairs<V: Value>(
    product: Multiplication<'_, V>,
    context: &mut Context<'_>,
    delivery: Delivery<'_, Vec<V>>,
) -> Result<Terms<Vec<V>>> {
    let Multiplication { rule, region, operands, .. } = product;
    let powers = product_powers(operands.map(|operand| exponents(operand.values)));
    context.holding(context.threads as f64 * ExactSum::bytes_for(&powers), |context| {
        directly(context, |context| {
            rule.multiply(&Floats::KIND, operands, region, context, delivery)
        })
    })
}
