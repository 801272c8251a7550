//! The terms of a base that do best under the bounds of a region.
//!
//! Each other term uses up some of what a bound leaves. So in a high power, every wanted term is a
//! product of the face's terms, but for a few *free* factors.

use lacunary_transform::{Int, IntVec};

use super::termwise::log_magnitude;
use crate::counting::rounded;
use crate::part::{Bound, Measure, Region};
use crate::storage::SparseVec;

#[derive(Clone, Debug)]
pub(super) struct Face {
    /// There are none if no term does best under all the bounds, and then no term is wanted.
    pub(super) values: IntVec,
    /// The most factors of a wanted term that are not on the face. That is fewer than all.
    pub(super) free: f64,
}

/// The same for one bound.
struct Side {
    is_on: Vec<bool>,
    free: f64,
}

impl Face {
    /// The terms that the tightest bounds have in common, if any bound limits the factors.
    pub(super) fn new(region: &Region, base: &SparseVec, exponent: u64) -> Option<Self> {
        let bounds = region.ordered_bounds();
        let mut sides: Vec<Side> =
            bounds.iter().filter_map(|bound| Side::new(bound, base, exponent)).collect();
        sides.sort_by(|a, b| a.free.total_cmp(&b.free));
        let mut terms: Vec<usize> = (0..base.len()).collect();
        let mut free = 0.0;
        for side in sides {
            // A factor that is off the face is off one of its sides.
            if free + side.free < exponent as f64 && terms.iter().any(|&at| !side.is_on[at]) {
                terms.retain(|&at| side.is_on[at]);
                free += side.free;
            }
        }
        (terms.len() < base.len())
            .then(|| Self { values: base.values.gather(terms.into_iter()), free })
    }

    /// log₂ of the sum of the magnitudes of its values, of which there is at least one.
    pub(super) fn bits(&self) -> f64 {
        log_magnitude(&self.values.iter().map(|value| value.abs()).sum())
    }
}

impl Side {
    /// `None` if all the terms do equally well.
    fn new(bound: &Bound, base: &SparseVec, exponent: u64) -> Option<Self> {
        let (measure, constant) = Measure::of_coordinates(&bound.weights, &base.support.layout);
        let measures: Vec<Int> =
            base.support.keys.view().iter().map(|key| measure.of(key)).collect();
        let least = measures.iter().min()?;
        let least_step = measures.iter().filter(|&measure| measure > least).min()? - least;
        let spare = &bound.most - &(&(least + &constant) * &Int::from(exponent));
        Some(Self {
            is_on: measures.iter().map(|measure| measure == least).collect(),
            free: rounded(&spare.floor(&least_step).max(Int::ZERO)),
        })
    }
}
