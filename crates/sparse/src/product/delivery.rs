//! How a product reaches the caller: whole, or in pieces.

use super::operand::Terms;
use crate::engine::{Collector, Sink};
use crate::error::{Error, Result};
use crate::job::{Context, Options, Stats};
use crate::storage::{Layout, PointSet};
use crate::value::{Piece, ValueList};

pub(crate) enum Delivery<'a, L> {
    Whole,
    /// Non-empty pieces go to this consumer, and what is returned is empty.
    Pieces(&'a mut (dyn FnMut(Terms<L>) -> Result<()> + Send)),
}

impl<L: ValueList> Delivery<'_, L> {
    /// Runs `produce`, whose keys are in the given layout.
    pub(crate) fn of(
        self,
        layout: &Layout,
        context: &mut Context<'_>,
        produce: &mut dyn FnMut(&mut Context<'_>, &mut dyn Sink<L>) -> Result<()>,
    ) -> Result<Terms<L>> {
        let Self::Pieces(consume) = self else {
            let mut collector = Collector::new(context.budget());
            produce(context, &mut collector)?;
            return Ok(Terms::from_piece(layout.clone(), collector.finish(layout.width())));
        };
        produce(context, &mut |piece: &mut Piece<L>| {
            if piece.keys.is_empty() {
                return Ok(());
            }
            consume(Terms::from_piece(layout.clone(), std::mem::take(piece)))
        })?;
        Ok(Terms::empty(layout.columns.len()))
    }
}

/// Runs a job whose consumer has errors of its own.
pub(crate) fn streamed<L, E: From<Error> + Send>(
    options: &Options,
    mut consume: impl FnMut(PointSet, L) -> std::result::Result<(), E> + Send,
    job: impl FnOnce(&mut Context<'_>, Delivery<'_, L>) -> Result<()> + Send,
) -> std::result::Result<Stats, E> {
    let mut failure = None;
    let outcome = options.execute(|context| {
        job(
            context,
            Delivery::Pieces(&mut |piece| {
                failure = consume(piece.support, piece.values).err();
                if failure.is_some() { Err(Error::Cancelled) } else { Ok(()) }
            }),
        )
    });
    outcome.map(|((), stats)| stats).map_err(|error| failure.unwrap_or_else(|| error.into()))
}
