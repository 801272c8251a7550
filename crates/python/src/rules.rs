//! The keywords that change a product, as the package has checked them.

use lacunary::{Interval, Part};
use pyo3::prelude::*;

use crate::integers::Integer;
use crate::runner::Work;

#[derive(Default, FromPyObject)]
pub(crate) struct Rules {
    pub(crate) xor: bool,
    pub(crate) cyclic: Option<Vec<Integer>>,
    #[pyo3(attribute("mod"))]
    pub(crate) modulus: Option<Integer>,
    max_degree: Option<Integer>,
    weights: Option<Vec<Integer>>,
    within: Option<Vec<(Option<Integer>, Option<Integer>)>>,
    shard: Option<(u64, u64)>,
    pub(crate) prune: Option<f64>,
}

impl Rules {
    pub(crate) fn part(&self) -> Part {
        let mut part = Part::whole();
        if let Some(most) = &self.max_degree {
            part = match &self.weights {
                Some(weights) => part.max_weighted_degree(most, weights),
                None => part.max_degree(most),
            };
        }
        if let Some(ranges) = &self.within {
            part = part.within(ranges.iter().map(|(least, most)| {
                Interval::new(least.as_ref().map(Into::into), most.as_ref().map(Into::into))
            }));
        }
        if let Some((number, count)) = self.shard {
            part = part.shard(number, count);
        }
        part
    }

    /// How many times as long the settings may make the work on a pair of terms.
    pub(crate) fn work(&self) -> Work {
        // Planning a cyclic product asks rayon for its threads, which only a pool of ours may answer.
        if self.cyclic.is_some() || self.shard.is_some() {
            return Work::UNKNOWN;
        }
        let ends = self.within.iter().flatten().flat_map(|(least, most)| least.iter().chain(most));
        let weights = self.weights.iter().flatten();
        let numbers = self.modulus.iter().chain(&self.max_degree).chain(weights).chain(ends);
        Work(numbers.map(|number| number.0.bits() / 64).max().unwrap_or(0) + 1)
    }
}

/// Gives a job the group and the part. The library's jobs have these methods, but share no trait.
macro_rules! arranged {
    ($job:expr, $rules:expr) => {{
        let mut job = $job.part($rules.part());
        if $rules.xor {
            job = job.xor();
        }
        if let Some(periods) = &$rules.cyclic {
            job = job.cyclic(periods);
        }
        job
    }};
}

pub(crate) use arranged;
