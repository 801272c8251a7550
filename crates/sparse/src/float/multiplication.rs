//! One product of floats, as each route to it is given it.

use lacunary_transform::IntVec;

use super::scalar::Value;
use super::wide::{LEAST_UNIT, Wide};
use crate::error::Result;
use crate::job::Context;
use crate::method::Method;
use crate::part::Region;
use crate::product::delivery::Delivery;
use crate::product::operand::{Operand, Terms};
use crate::product::rule::Rule;
use crate::value::Integers;

/// The significant bits that are carried between steps. With 2^64 factors, their roundings still
/// add up to less than a quarter of a double's last place.
pub(super) const CARRIED_BITS: u32 = 120;

/// The form that a product's exact sums are to be given.
#[derive(Clone, Copy, Debug)]
pub(super) enum Rounding {
    Double,
    /// [`CARRIED_BITS`], or zero if the exponent is then at most the floor.
    Carried {
        floor: i64,
    },
}

impl Rounding {
    #[inline]
    pub(super) fn apply(self, value: Wide) -> Wide {
        match self {
            Self::Double => value.to_double().into(),
            Self::Carried { floor } => {
                let rounded = value.to_bits(CARRIED_BITS);
                if rounded.exponent() > floor { rounded } else { Wide::ZERO }
            }
        }
    }

    /// Every magnitude below two to this power becomes zero, and none of twice that does.
    pub(super) fn negligible(self) -> i64 {
        match self {
            Self::Double => LEAST_UNIT - 1,
            Self::Carried { floor } => floor - 1,
        }
    }
}

/// A route may leave a sum rounded to odd, as long as the rounding then gives what it would have
/// given for the exact sum.
#[derive(Clone, Copy)]
pub(super) struct Multiplication<'a, V: Value> {
    pub(super) rule: &'a Rule,
    pub(super) region: &'a Region,
    pub(super) operands: [Operand<'a, Vec<V>>; 2],
    pub(super) rounding: Rounding,
}

impl<V: Value> Multiplication<'_, V> {
    pub(super) fn is_square(self) -> bool {
        self.operands[0].is_same(self.operands[1])
    }

    pub(super) fn pairs(self) -> f64 {
        self.operands.iter().map(|operand| operand.values.len() as f64).product()
    }

    pub(super) fn input_terms(self) -> f64 {
        self.operands.iter().map(|operand| operand.values.len() as f64).sum()
    }
}

/// An exact product. It is not generic, so that a crate that uses floats does not compile the
/// engines for integers again.
#[inline(never)]
pub(super) fn multiply_integers(
    rule: &Rule,
    operands: [Operand<'_, IntVec>; 2],
    region: &Region,
    context: &mut Context<'_>,
    delivery: Delivery<'_, IntVec>,
) -> Result<Terms<IntVec>> {
    rule.multiply(&Integers, operands, region, context, delivery)
}

/// Runs `work` with the direct engine forced.
pub(super) fn directly<'c, T>(
    context: &mut Context<'c>,
    work: impl FnOnce(&mut Context<'c>) -> T,
) -> T {
    let asked = std::mem::replace(&mut context.method, Method::Direct);
    let outcome = work(context);
    context.method = asked;
    outcome
}
