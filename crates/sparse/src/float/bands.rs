//! A factor as a sum of *bands*. A band holds one component of those values whose exponents lie in
//! one range, as integers times one power of two.

use std::borrow::Cow;

use lacunary_transform::IntVec;
use rustc_hash::FxHashMap;

use super::exact::{integers, limbs_for};
use super::scalar::{Real, Value};
use super::wide::Wide;
use crate::product::operand::Operand;
use crate::storage::PointSet;

/// Exponents are first gathered in ranges of this length.
const BUCKET_BITS: i64 = 32;
/// Two bands are worth keeping apart only with this many unused bits between them.
const LEAST_GAP_BITS: i64 = 64;
/// For each component. Every pair of bands costs a product.
const MAX_BANDS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Band {
    pub(super) component: usize,
    /// Every value is a multiple of two to this power.
    pub(super) unit: i64,
    /// The least and the greatest [`Wide::exponent`].
    exponents: [i64; 2],
    pub(super) len: usize,
}

/// A band's terms.
pub(super) struct BandTerms<'a> {
    support: Cow<'a, PointSet>,
    integers: IntVec,
}

impl BandTerms<'_> {
    pub(super) fn operand(&self) -> Operand<'_, IntVec> {
        Operand { support: &self.support, values: &self.integers }
    }
}

impl Band {
    #[inline]
    fn of_one(component: usize, value: Wide) -> Self {
        Self { component, unit: value.lowest_bit(), exponents: [value.exponent(); 2], len: 1 }
    }

    #[inline]
    fn joined(self, other: Self) -> Self {
        let least = self.exponents[0].min(other.exponents[0]);
        let most = self.exponents[1].max(other.exponents[1]);
        let unit = self.unit.min(other.unit);
        Self { unit, exponents: [least, most], len: self.len + other.len, ..self }
    }

    /// One band for each value whose component is not zero.
    fn singles<V: Value>(values: &[V], component: usize) -> impl Iterator<Item = Self> {
        let parts = values.iter().map(move |value| value.component(component).to_wide());
        parts.filter(|part| !part.is_zero()).map(move |part| Self::of_one(component, part))
    }

    /// One band for each component that is not always zero.
    pub(super) fn whole<V: Value>(values: &[V]) -> Vec<Self> {
        let components = 0..V::COMPONENTS;
        components.filter_map(|at| Self::singles(values, at).reduce(Self::joined)).collect()
    }

    /// Bands that leave out the widest gaps between the exponents.
    pub(super) fn split<V: Value>(values: &[V]) -> Vec<Self> {
        (0..V::COMPONENTS).flat_map(|at| Self::clusters(Self::singles(values, at))).collect()
    }

    fn clusters(singles: impl Iterator<Item = Self>) -> Vec<Self> {
        let mut buckets: FxHashMap<i64, Self> = FxHashMap::default();
        for single in singles {
            let bucket = buckets.entry(single.exponents[0].div_euclid(BUCKET_BITS));
            bucket.and_modify(|band| *band = band.joined(single)).or_insert(single);
        }
        let mut buckets: Vec<Self> = buckets.into_values().collect();
        buckets.sort_unstable_by_key(|band| band.exponents);
        let mut gaps: Vec<i64> = buckets.windows(2).map(|pair| pair[0].gap_to(pair[1])).collect();
        gaps.sort_unstable();
        let bridged = gaps.iter().nth_back(MAX_BANDS - 1).map_or(0, |&gap| gap).max(LEAST_GAP_BITS);
        let runs = buckets.chunk_by(|lower, higher| lower.gap_to(*higher) <= bridged);
        runs.filter_map(|run| run.iter().copied().reduce(Self::joined)).collect()
    }

    fn gap_to(self, higher: Self) -> i64 {
        higher.unit - self.exponents[1]
    }

    /// Every magnitude is below two to this power.
    pub(super) fn top(self) -> i64 {
        self.exponents[1]
    }

    /// The bits of its longest integer.
    pub(super) fn bits(self) -> i64 {
        self.top() - self.unit
    }

    /// The most memory that its terms take, as part of this set.
    pub(super) fn bytes(self, support: &PointSet) -> f64 {
        let key_limbs = if self.len == support.len() { 0 } else { support.keys.width() };
        8.0 * self.len as f64 * (key_limbs + limbs_for(self.bits())) as f64
    }

    pub(super) fn terms<V: Value>(self, factor: Operand<'_, Vec<V>>) -> BandTerms<'_> {
        let parts = factor.values.iter().map(|value| value.component(self.component).to_wide());
        let support = if self.len == factor.values.len() {
            Cow::Borrowed(factor.support)
        } else {
            let is_held: Vec<bool> = parts.clone().map(|part| self.holds(part)).collect();
            Cow::Owned(factor.support.subset(&is_held))
        };
        let held = parts.filter(|&part| self.holds(part));
        BandTerms { support, integers: integers(self.len, held, self.unit, self.top()) }
    }

    #[inline]
    fn holds(self, value: Wide) -> bool {
        !value.is_zero() && (self.exponents[0]..=self.exponents[1]).contains(&value.exponent())
    }
}
