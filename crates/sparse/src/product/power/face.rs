//! The terms of a base that do best under a bound.
//!
//! Each other term uses up some of what the bound leaves. So in a high power, every wanted term is
//! a product of the face's terms, but for a few *free* factors.

use lacunary_transform::{Int, IntVec};

use super::termwise::log_magnitude;
use crate::counting::rounded;
use crate::part::{Bound, Measure, Region};
use crate::storage::SparseVec;

#[derive(Clone, Debug)]
pub(super) struct Face {
    pub(super) values: IntVec,
    /// log₂ of the sum of their magnitudes.
    pub(super) bits: f64,
    /// The most factors of a wanted term that are not on the face.
    pub(super) free: f64,
}

impl Face {
    /// The face of the bound that leaves the fewest factors free, if any leaves fewer than all.
    pub(super) fn tightest(region: &Region, base: &SparseVec, exponent: u64) -> Option<Self> {
        let bounds = region.ordered_bounds();
        let faces = bounds.iter().filter_map(|bound| Self::under(bound, base, exponent));
        faces.min_by(|a, b| a.free.total_cmp(&b.free)).filter(|face| face.free < exponent as f64)
    }

    fn under(bound: &Bound, base: &SparseVec, exponent: u64) -> Option<Self> {
        let (measure, constant) = Measure::of_coordinates(&bound.weights, &base.support.layout);
        let measures: Vec<Int> =
            base.support.keys.view().iter().map(|key| measure.of(key)).collect();
        let least = measures.iter().min()?;
        let least_step = measures.iter().filter(|&measure| measure > least).min()? - least;
        let spare = &bound.most - &(&(least + &constant) * &Int::from(exponent));
        let values = base.values.gather((0..base.len()).filter(|&at| measures[at] == *least));
        Some(Self {
            bits: log_magnitude(&values.iter().map(|value| value.abs()).sum()),
            values,
            free: rounded(&spare.floor(&least_step).max(Int::ZERO)),
        })
    }
}
