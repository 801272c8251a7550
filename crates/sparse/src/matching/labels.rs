//! The fixed columns, whose fields in a key are its *label*. Only points with the same label meet.

use std::collections::BTreeMap;

use lacunary_reduce::key::{KeyVec, Keys};
use lacunary_transform::Int;

use crate::group::Shift;
use crate::storage::Layout;

/// What a label's two lists take before they hold a key.
pub(super) const BYTES_PER_LABEL: f64 = 250.0;

/// For each label of the text that the inverted pattern can meet, the points of both.
pub(super) type Classes = BTreeMap<Vec<u64>, [KeyVec; 2]>;

pub(super) struct Labels {
    mask: Vec<u64>,
    /// The label of a shift that is zero in the fixed columns.
    unshifted: Vec<u64>,
}

impl Labels {
    /// `None` if no shift is zero in some fixed column.
    pub(super) fn new(layout: &Layout, fixed: &[usize]) -> Option<Self> {
        let mut labels = Self { mask: vec![0; layout.width()], unshifted: vec![0; layout.width()] };
        for column in fixed.iter().map(|&at| &layout.columns[at]) {
            column.fill(&mut labels.mask);
            column.place(&column.axis.field(&Int::ZERO)?, &mut labels.unshifted);
        }
        Some(labels)
    }

    /// Whether all points have the same label.
    pub(super) fn are_trivial(&self) -> bool {
        self.mask.iter().all(|&limb| limb == 0)
    }

    /// It stops early, with more labels than `max_bytes` allow, if they do not fit.
    pub(super) fn classes(
        &self,
        group: impl Shift,
        [text, inverse]: [Keys<'_>; 2],
        max_bytes: f64,
    ) -> Classes {
        let width = text.width();
        let mut classes = Classes::new();
        let mut label = vec![0; width];
        for key in inverse.iter() {
            if BYTES_PER_LABEL * classes.len() as f64 > max_bytes {
                return classes;
            }
            self.write(key, &mut label);
            let partner = group.backward(&label).apply(Keys::from_limbs(width, &self.unshifted));
            classes
                .entry(partner.into_limbs())
                .or_insert_with(|| [(); 2].map(|()| KeyVec::new(width)))[1]
                .push(key);
        }
        for key in text.iter() {
            self.write(key, &mut label);
            if let Some([text, _]) = classes.get_mut(&label) {
                text.push(key);
            }
        }
        classes
    }

    fn write(&self, key: &[u64], label: &mut [u64]) {
        label
            .iter_mut()
            .zip(key)
            .zip(&self.mask)
            .for_each(|((label, limb), mask)| *label = limb & mask);
    }
}
