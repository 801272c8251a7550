//! From two factors to a task for the engines.

use std::borrow::Cow;

use lacunary_transform::Int;

use super::delivery::Delivery;
use super::operand::{Operand, Terms};
use crate::engine::{self, Sink};
use crate::error::Result;
use crate::group::{Shift, Support};
use crate::job::Context;
use crate::part::{Region, Selection, tighten};
use crate::storage::Layout;
use crate::task::Task;
use crate::value::ValueKind;

/// Sends a task's product to a sink.
type Engine<G, V, L> = fn(Task<'_, G, V>, &mut Context<'_>, &mut dyn Sink<L>) -> Result<()>;

/// The product under addition or XOR. The factors have the same number of columns, unless one is
/// empty.
pub(super) fn multiply<G: Shift, V: ValueKind>(
    group: G,
    kind: &V,
    operands: [Operand<'_, V::List>; 2],
    region: &Region,
    context: &mut Context<'_>,
    delivery: Delivery<'_, V::List>,
) -> Result<Terms<V::List>> {
    let [a, b] = operands.map(|factor| factor.support);
    let layout = group.product_layout(a, b)?;
    if a.is_empty() || b.is_empty() {
        return Ok(Terms::empty(a.common_dims(b)?));
    }
    let origins = [a, b].map(|set| group.origin(set));
    let origins = origins.each_ref().map(Vec::as_slice);
    let packing = Packing { layout: &layout, origins, region };
    packing.deliver(&group, kind, operands, context, delivery, engine::multiply)
}

/// How two factors become keys that combine to those of their product.
pub(super) struct Packing<'a> {
    pub(super) layout: &'a Layout,
    /// For each factor, the coordinates from which its fields count.
    pub(super) origins: [&'a [Int]; 2],
    pub(super) region: &'a Region,
}

impl Packing<'_> {
    /// Packs two non-empty factors, and has `multiply` send their product on.
    pub(super) fn deliver<G, V: ValueKind>(
        &self,
        group: &G,
        kind: &V,
        [a, b]: [Operand<'_, V::List>; 2],
        context: &mut Context<'_>,
        delivery: Delivery<'_, V::List>,
        multiply: Engine<G, V, V::List>,
    ) -> Result<Terms<V::List>> {
        let Self { layout, origins, region } = *self;
        let Some(selection) = Selection::new(region, layout) else {
            return Ok(Terms::empty(layout.columns.len()));
        };
        // One huge index makes every key as wide, so the keys can dwarf the inputs.
        context.afford(layout.bytes(a.support.len() + b.support.len()))?;
        let first = a.support.repack(layout, origins[0], layout.width(), context.cpu());
        let second = if std::ptr::eq(a.support, b.support) {
            Cow::Borrowed(&*first)
        } else {
            b.support.repack(layout, origins[1], layout.width(), context.cpu())
        };
        let copies = [&first, &second].into_iter().filter(|keys| matches!(keys, Cow::Owned(_)));
        let copied_bytes = layout.bytes(copies.map(|keys| keys.len()).sum());
        let support = Support { keys: [first.view(), second.view()], columns: &layout.columns };
        let wanted = selection.wanted();
        let task = Task { group, kind, support, values: [a.values, b.values], wanted };
        let mut product = context.holding(copied_bytes, |context| {
            delivery.of(layout, context, &mut |context, sink| multiply(task, context, sink))
        })?;
        if region.has_bounds()
            && !wanted.is_whole()
            && context.afford(2.0 * product.bytes()).is_ok()
        {
            tighten(&mut product.support, context.cpu());
        }
        Ok(product)
    }
}
