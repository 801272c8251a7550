//! What the pipeline is given: the group, the kind of value, the factors and the wanted part.

use lacunary_reduce::key::Keys;

use crate::group::Support;
use crate::value::{Piece, Presence, ValueKind, ValueList};

/// The product of two non-empty factors.
pub(crate) struct Task<'a, G, V: ValueKind> {
    pub(crate) group: &'a G,
    pub(crate) kind: &'a V,
    pub(crate) support: Support<'a>,
    pub(crate) values: [&'a V::List; 2],
    pub(crate) part: Part<'a>,
}

impl<G, V: ValueKind> Clone for Task<'_, G, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<G, V: ValueKind> Copy for Task<'_, G, V> {}

impl<'a, G> Task<'a, G, Presence> {
    /// Every combination of the two sets of keys.
    pub(crate) fn sumset(group: &'a G, support: Support<'a>) -> Self {
        Self { group, kind: &Presence, support, values: [&(); 2], part: Part::Whole }
    }
}

/// The terms of a product that the caller wants.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part<'a> {
    Whole,
    /// Those from one key to another, both included.
    Between {
        least: &'a [u64],
        most: &'a [u64],
    },
}

impl<'a> Part<'a> {
    /// From the first of some keys to the last.
    pub(crate) fn spanning(keys: Keys<'a>) -> Self {
        keys.last().map_or(Self::Whole, |most| Self::Between { least: keys.get(0), most })
    }

    /// Drops the terms that are not wanted.
    pub(crate) fn cut<L: ValueList>(self, piece: &mut Piece<L>) {
        let Self::Between { least, most } = self else { return };
        let keys = piece.keys.view();
        let end = keys.partition_point(|key| lacunary_reduce::key::compare(key, most).is_le());
        let kept = keys.count_below(least).min(end)..end;
        if kept.len() < keys.len() {
            *piece = piece.slice(kept);
        }
    }
}
