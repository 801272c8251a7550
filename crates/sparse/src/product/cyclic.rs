//! Products whose indices wrap at periods.

use lacunary_transform::{Int, IntVec};

use super::delivery::Delivery;
use super::operand::{Operand, Terms};
use super::shifted;
use crate::error::Result;
use crate::group::Addition;
use crate::job::Context;
use crate::storage::{PointSet, SparseVec};
use crate::value::{Integers, Piece, ValueKind};

pub(super) fn multiply<V: ValueKind>(
    periods: &[Int],
    kind: &V,
    operands: [Operand<'_, V::List>; 2],
    context: &mut Context<'_>,
    delivery: Delivery<'_, V::List>,
) -> Result<Terms<V::List>> {
    let [a, b] = operands.map(|factor| {
        let values = kind.integers(factor.values, factor.support.len());
        wrapped(factor.support, &values, periods, context)
    });
    let linear = shifted::multiply(
        Addition,
        &Integers,
        [(&a?).into(), (&b?).into()],
        context,
        Delivery::Whole,
    )?;
    let SparseVec { support, values } = wrapped(&linear.support, &linear.values, periods, context)?;
    let mut product = kind.finish(Piece { keys: support.keys, values });
    delivery.of(&support.layout, context, &mut |_, sink| sink.accept(&mut product))
}

fn wrapped(
    support: &PointSet,
    values: &IntVec,
    periods: &[Int],
    context: &Context<'_>,
) -> Result<SparseVec> {
    if support.is_empty() {
        return Ok(SparseVec::empty(periods.len()));
    }
    context.afford(support.rebuilding_bytes(|column| periods[column].bits()))?;
    let columns = support.columns().into_iter().zip(periods);
    let columns = columns.map(|(column, period)| {
        column.iter().map(|x| x.div_mod_floor(period).unwrap_or_default().1).collect()
    });
    Ok(SparseVec::from_rows(columns.collect(), values.clone()))
}
