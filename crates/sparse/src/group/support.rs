//! The keys of a product's two factors.

use lacunary_reduce::key::Keys;

use crate::storage::Column;

/// Two non-empty lists of increasing keys, of a width that holds every key of their product.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Support<'a> {
    pub(crate) keys: [Keys<'a>; 2],
    /// Fields that combine without carrying into one another. With none, a key is one field.
    pub(crate) columns: &'a [Column],
}

impl<'a> Support<'a> {
    /// Keys of one field.
    pub(crate) fn plain(a: Keys<'a>, b: Keys<'a>) -> Self {
        Self { keys: [a, b], columns: &[] }
    }

    pub(crate) fn width(self) -> usize {
        self.keys[0].width()
    }

    pub(crate) fn pairs(self) -> f64 {
        self.keys[0].len() as f64 * self.keys[1].len() as f64
    }

    pub(crate) fn input_terms(self) -> usize {
        self.keys[0].len() + self.keys[1].len()
    }

    /// The bits of the largest key of either factor.
    pub(crate) fn input_bits(self) -> u64 {
        self.keys[0].last_bits().max(self.keys[1].last_bits())
    }

    /// Whether both lists are one and the same.
    pub(crate) fn is_doubled(self) -> bool {
        std::ptr::eq(self.keys[0].limbs(), self.keys[1].limbs())
    }
}
