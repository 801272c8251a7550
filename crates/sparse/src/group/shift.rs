//! The groups in which a whole set can be shifted, and so correlated and matched.

use std::borrow::Cow;

use lacunary_field::memory::advise_huge_pages;
use lacunary_reduce::group::{Addition, Xor};
use lacunary_reduce::key::{self, KeyVec, Keys};
use lacunary_reduce::{Cpu, Int, IntVec};

use super::index_group::IndexGroup;
use crate::error::Result;
use crate::storage::{Axis, Layout, PointSet};

/// One change to every key of a list.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step<'a> {
    Stay,
    Add(&'a [u64]),
    /// A smaller key wraps.
    Subtract(&'a [u64]),
    Xor(&'a [u64]),
}

impl Step<'_> {
    /// Whether increasing keys still increase afterwards, but for those that wrap.
    pub(crate) fn keeps_order(self) -> bool {
        !matches!(self, Self::Xor(_))
    }

    pub(crate) fn apply(self, keys: Keys<'_>) -> KeyVec {
        if let Some(words) = keys.words() {
            let words = words.iter();
            return KeyVec::from(match self {
                Self::Stay => words.copied().collect::<Vec<_>>(),
                Self::Add(by) => words.map(|word| word.wrapping_add(by[0])).collect(),
                Self::Subtract(by) => words.map(|word| word.wrapping_sub(by[0])).collect(),
                Self::Xor(by) => words.map(|word| word ^ by[0]).collect(),
            });
        }
        let mut moved = keys.to_vec();
        for (moved, key) in moved.iter_mut().zip(keys.iter()) {
            match self {
                Self::Stay => {}
                Self::Add(by) => _ = key::add(key, by, moved),
                Self::Subtract(by) => _ = key::subtract(key, by, moved),
                Self::Xor(by) => key::xor(key, by, moved),
            }
        }
        moved
    }
}

/// Addition or XOR, on points as well as on keys.
pub(crate) trait Shift: IndexGroup + Copy {
    /// Combining every key with this one.
    fn forward(self, offset: &[u64]) -> Step<'_>;
    /// Undoing that.
    fn backward(self, offset: &[u64]) -> Step<'_>;
    /// The inverse of every point.
    fn inverse(self, set: &PointSet) -> Cow<'_, PointSet>;
    /// A set's values, in the order of its inverse.
    fn inverse_order(self, values: &IntVec) -> Cow<'_, IntVec>;
    /// The layout of every combination of a point of one set and a point of the other.
    fn product_layout(self, a: &PointSet, b: &PointSet) -> Result<Layout>;
    /// The coordinates from which a factor's fields count in that layout.
    fn origin(self, set: &PointSet) -> Vec<Int>;

    /// A factor's keys in that layout.
    fn factor_keys<'a>(self, set: &'a PointSet, layout: &Layout, cpu: Cpu) -> Cow<'a, KeyVec> {
        set.repack(layout, &self.origin(set), layout.width(), cpu)
    }
}

impl Shift for Addition {
    fn forward(self, offset: &[u64]) -> Step<'_> {
        Step::Add(offset)
    }

    fn backward(self, offset: &[u64]) -> Step<'_> {
        Step::Subtract(offset)
    }

    fn inverse(self, set: &PointSet) -> Cow<'_, PointSet> {
        Cow::Owned(set.reflected())
    }

    fn inverse_order(self, values: &IntVec) -> Cow<'_, IntVec> {
        let Some((1, words)) = values.fixed() else {
            return Cow::Owned(values.gather((0..values.len()).rev()));
        };
        let mut reversed = Vec::with_capacity(words.len());
        advise_huge_pages(&mut reversed);
        reversed.extend(words.iter().rev());
        Cow::Owned(IntVec::from_limbs(1, reversed))
    }

    fn product_layout(self, a: &PointSet, b: &PointSet) -> Result<Layout> {
        Ok(Layout::new(a.layout.axes().zip(b.layout.axes()).map(|(a, b)| a.sum(b))))
    }

    fn origin(self, set: &PointSet) -> Vec<Int> {
        set.layout.corner()
    }
}

/// Every index is its own inverse, and its coordinates are its fields.
impl Shift for Xor {
    fn forward(self, offset: &[u64]) -> Step<'_> {
        Step::Xor(offset)
    }

    fn backward(self, offset: &[u64]) -> Step<'_> {
        Step::Xor(offset)
    }

    fn inverse(self, set: &PointSet) -> Cow<'_, PointSet> {
        Cow::Borrowed(set)
    }

    fn inverse_order(self, values: &IntVec) -> Cow<'_, IntVec> {
        Cow::Borrowed(values)
    }

    fn product_layout(self, a: &PointSet, b: &PointSet) -> Result<Layout> {
        let bits = a.column_bits()?.into_iter().zip(b.column_bits()?);
        Ok(Layout::new(bits.map(|(ours, theirs)| Axis::plain(ours.max(theirs)))))
    }

    fn origin(self, set: &PointSet) -> Vec<Int> {
        vec![Int::ZERO; set.dims()]
    }
}
