//! Products under addition or XOR, whose keys follow from the factors' layouts alone.

use std::borrow::Cow;

use super::delivery::Delivery;
use super::operand::{Operand, Terms};
use crate::engine;
use crate::error::Result;
use crate::group::{Shift, Support};
use crate::job::Context;
use crate::task::{Part, Task};
use crate::value::ValueKind;

/// The factors have the same number of columns, unless one is empty.
pub(super) fn multiply<G: Shift, V: ValueKind>(
    group: G,
    kind: &V,
    [a, b]: [Operand<'_, V::List>; 2],
    context: &mut Context<'_>,
    delivery: Delivery<'_, V::List>,
) -> Result<Terms<V::List>> {
    let layout = group.product_layout(a.support, b.support)?;
    if a.support.is_empty() || b.support.is_empty() {
        return Ok(Terms::empty(a.support.common_dims(b.support)?));
    }
    // One huge index makes every key as wide, so the keys can dwarf the inputs.
    context.afford(layout.bytes(a.support.len() + b.support.len()))?;
    let first = group.factor_keys(a.support, &layout, context.cpu());
    let second = if std::ptr::eq(a.support, b.support) {
        Cow::Borrowed(&*first)
    } else {
        group.factor_keys(b.support, &layout, context.cpu())
    };
    let copies = [&first, &second].into_iter().filter(|keys| matches!(keys, Cow::Owned(_)));
    let copied_bytes = layout.bytes(copies.map(|keys| keys.len()).sum());
    let support = Support { keys: [first.view(), second.view()], columns: &layout.columns };
    let task =
        Task { group: &group, kind, support, values: [a.values, b.values], part: Part::Whole };
    context.holding(copied_bytes, |context| {
        delivery.of(&layout, context, &mut |context, sink| engine::multiply(task, context, sink))
    })
}
