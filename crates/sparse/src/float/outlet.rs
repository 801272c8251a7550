//! Delivering pieces whose layout is not known until the first one comes.

use crate::engine::{Collector, Expected, Sink};
use crate::error::Result;
use crate::job::Context;
use crate::product::delivery::Delivery;
use crate::product::operand::Terms;
use crate::storage::Layout;
use crate::value::{Piece, ValueList};

pub(super) struct Outlet<'a, L> {
    delivery: Delivery<'a, L>,
    collector: Collector<L>,
    /// That of every piece that was kept, and the width of their keys.
    layout: Option<(Layout, usize)>,
    /// A guess at the terms to come.
    expected_terms: f64,
}

impl<'a, L: ValueList> Outlet<'a, L> {
    pub(super) fn new(delivery: Delivery<'a, L>, context: &Context<'_>) -> Self {
        Self {
            delivery,
            collector: Collector::new(context.budget()),
            layout: None,
            expected_terms: 0.0,
        }
    }

    /// Makes room for about this many terms, unless most of them come in the first piece.
    pub(super) fn expecting(self, expected_terms: f64) -> Self {
        Self { expected_terms, ..self }
    }

    /// Delivers a result that is finished already.
    pub(super) fn only(
        terms: Terms<L>,
        context: &Context<'_>,
        delivery: Delivery<'a, L>,
    ) -> Result<Terms<L>> {
        let dims = terms.support.dims();
        let mut outlet = Self::new(delivery, context);
        outlet.accept(terms)?;
        Ok(outlet.finish(dims))
    }

    /// Takes the next terms, if there are any.
    pub(super) fn accept(&mut self, piece: Terms<L>) -> Result<()> {
        if piece.support.is_empty() {
            return Ok(());
        }
        if let Delivery::Pieces(consume) = &mut self.delivery {
            return consume(piece);
        }
        let Terms { support, values } = piece;
        debug_assert!(self.layout.as_ref().is_none_or(|(layout, _)| *layout == support.layout));
        if self.layout.is_none() && self.expected_terms > 2.0 * support.len() as f64 {
            self.collector.expect(Expected {
                terms: self.expected_terms,
                is_estimate: false,
                key_width: support.keys.width(),
                value_limbs: values.bytes() / support.len() / size_of::<u64>(),
            })?;
        }
        self.layout = Some((support.layout, support.keys.width()));
        self.collector.accept(&mut Piece { keys: support.keys, values })
    }

    /// The terms that were kept.
    pub(super) fn finish(self, dims: usize) -> Terms<L> {
        match self.layout {
            Some((layout, width)) => Terms::from_piece(layout, self.collector.finish(width)),
            None => Terms::empty(dims),
        }
    }
}

/// Keeps the terms whose values pass. Each is asked about once, in order.
pub(super) fn retain<V: Copy>(terms: &mut Terms<Vec<V>>, mut passes: impl FnMut(V) -> bool) {
    let Some(first) = terms.values.iter().position(|&value| !passes(value)) else { return };
    let mut is_kept = vec![true; first];
    is_kept.push(false);
    is_kept.extend(terms.values[first + 1..].iter().map(|&value| passes(value)));
    terms.support.keys.retain(&is_kept, true);
    let mut flags = is_kept.into_iter();
    terms.values.retain(|_| flags.next() == Some(true));
}
