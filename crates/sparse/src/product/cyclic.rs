//! Products whose indices wrap at periods.

use std::borrow::Cow;

use lacunary_field::Modulus;
use lacunary_transform::{Int, IntVec};

use super::delivery::Delivery;
use super::operand::{Operand, Terms};
use super::shifted;
use crate::engine;
use crate::error::Result;
use crate::group::{Addition, Cyclic, Xor};
use crate::job::Context;
use crate::part::Region;
use crate::storage::{Axis, Layout, PointSet, SparseVec};
use crate::value::{Piece, ValueKind, word_residues};

/// There is one positive period for each column.
pub(super) fn multiply<V: ValueKind>(
    periods: &[Int],
    kind: &V,
    [a, b]: [Operand<'_, V::List>; 2],
    region: &Region,
    context: &mut Context<'_>,
    delivery: Delivery<'_, V::List>,
) -> Result<Terms<V::List>> {
    let first = wrapped(a, periods, kind, context)?;
    let first_bytes = first.as_ref().map_or(0.0, Terms::bytes);
    let second = if a.is_same(b) {
        None
    } else {
        context.holding(first_bytes, |context| wrapped(b, periods, kind, context))?
    };
    let ours = first.as_ref().map_or(a, Terms::operand);
    let theirs = if a.is_same(b) { ours } else { second.as_ref().map_or(b, Terms::operand) };
    if ours.support.is_empty() || theirs.support.is_empty() {
        return Ok(Terms::empty(periods.len()));
    }
    context.holding(first_bytes + second.as_ref().map_or(0.0, Terms::bytes), |context| {
        multiply_wrapped(periods, kind, [ours, theirs], region, context, delivery)
    })
}

/// The factors' coordinates are from 0 to the period.
fn multiply_wrapped<V: ValueKind>(
    periods: &[Int],
    kind: &V,
    operands: [Operand<'_, V::List>; 2],
    region: &Region,
    context: &mut Context<'_>,
    delivery: Delivery<'_, V::List>,
) -> Result<Terms<V::List>> {
    let mut axes = Vec::new();
    let mut wraps = Vec::new();
    let mut origins = operands.map(|factor| factor.support.layout.corner());
    for (at, period) in periods.iter().enumerate() {
        let [a, b] = operands.map(|factor| &factor.support.layout.columns[at].axis);
        let sum = a.sum(b);
        wraps.push(sum.last() >= *period);
        if wraps[at] {
            // The coordinates may all lie in a subgroup.
            let stride = period.gcd(&a.offset).gcd(&b.offset).gcd(&sum.stride);
            let extent = period / &stride - Int::ONE;
            axes.push(Axis { offset: Int::ZERO, stride, extent });
            origins.iter_mut().for_each(|origin| origin[at] = Int::ZERO);
        } else {
            axes.push(sum);
        }
    }
    if !wraps.contains(&true) {
        return shifted::multiply(Addition, kind, operands, region, context, delivery);
    }
    let origins = origins.each_ref().map(Vec::as_slice);
    if axes.iter().all(|axis| axis.extent <= Int::ONE) {
        // Addition modulo 2 is exclusive or.
        let packing = shifted::Packing { layout: &Layout::new(axes), origins, region };
        return packing.deliver(&Xor, kind, operands, context, delivery, engine::multiply);
    }
    let group = Cyclic::new(Layout::with_room_for_sums(axes), wraps);
    let packing = shifted::Packing { layout: group.layout(), origins, region };
    packing.deliver(&group, kind, operands, context, delivery, engine::multiply_cyclic)
}

/// The factor with its coordinates reduced, unless they are already.
pub(crate) fn wrapped<V: ValueKind>(
    factor: Operand<'_, V::List>,
    periods: &[Int],
    kind: &V,
    context: &Context<'_>,
) -> Result<Option<Terms<V::List>>> {
    let support = factor.support;
    let is_reduced =
        |(axis, period): (&Axis, &Int)| !axis.offset.is_negative() && axis.last() < *period;
    if support.is_empty() || support.layout.axes().zip(periods).all(is_reduced) {
        return Ok(None);
    }
    let values: Cow<'_, IntVec> = kind.integers(factor.values, support.len());
    // A negative coordinate becomes as wide as its period.
    let grown_bits = |at: usize| {
        if support.layout.columns[at].axis.offset.is_negative() { periods[at].bits() } else { 0 }
    };
    context.afford(support.rebuilding_bytes(grown_bits) + 16.0 * values.limb_count() as f64)?;
    let SparseVec { support, values } =
        SparseVec::from_rows(wrapped_columns(support, periods), values.into_owned());
    Ok(Some(Terms::from_piece(
        support.layout,
        kind.factor_of(Piece { keys: support.keys, values }),
    )))
}

fn wrapped_columns(support: &PointSet, periods: &[Int]) -> Vec<IntVec> {
    let columns = support.columns().into_iter().zip(periods).map(|(column, period)| {
        match i64::try_from(period) {
            Ok(word) => {
                IntVec::from_limbs(1, word_residues(&column, &Modulus::new(word as u64)).into())
            }
            Err(_) => {
                column.iter().map(|x| x.div_mod_floor(period).unwrap_or_default().1).collect()
            }
        }
    });
    columns.collect()
}
