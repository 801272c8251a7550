//! What the pipeline is given: the group, the kind of value, the factors and the wanted part.

use crate::group::Support;
use crate::part::Wanted;
use crate::value::{Presence, ValueKind};

/// The product of two non-empty factors.
pub(crate) struct Task<'a, G, V: ValueKind> {
    pub(crate) group: &'a G,
    pub(crate) kind: &'a V,
    pub(crate) support: Support<'a>,
    pub(crate) values: [&'a V::List; 2],
    pub(crate) wanted: Wanted<'a>,
}

impl<G, V: ValueKind> Clone for Task<'_, G, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<G, V: ValueKind> Copy for Task<'_, G, V> {}

impl<G, V: ValueKind> Task<'_, G, V> {
    /// Whether both factors are one and the same.
    pub(crate) fn is_square(self) -> bool {
        self.support.is_doubled() && std::ptr::eq(self.values[0], self.values[1])
    }
}

impl<'a, G> Task<'a, G, Presence> {
    /// Every combination of the two sets of keys.
    pub(crate) fn sumset(group: &'a G, support: Support<'a>) -> Self {
        Self { group, kind: &Presence, support, values: [&(); 2], wanted: Wanted::WHOLE }
    }
}
