//! From the part that a caller asks for to the region of one job.

use super::rule::Rule;
use super::shard;
use crate::error::{Error, Result};
use crate::job::Context;
use crate::part::{Part, Region};
use crate::storage::PointSet;

impl Rule {
    /// Checks the part against the job, which multiplies so many copies of each set.
    pub(crate) fn region(
        &self,
        part: &Part,
        factors: &[(&PointSet, u64)],
        context: &Context<'_>,
    ) -> Result<Region> {
        if part.is_whole() {
            return Ok(Region::default());
        }
        self.check_part(part)?;
        let mut sets = factors.iter().map(|&(set, _)| set);
        let model = sets.clone().find(|set| !set.is_empty());
        for set in sets.clone() {
            model.unwrap_or(set).common_dims(set)?;
            if matches!(self, Self::Xor) {
                set.column_bits()?;
            }
        }
        let bounds = part.bounds(model.map(PointSet::dims))?;
        let ends = match part.shard_of() {
            Some((number, count)) if model.is_none() => origin_ends(number, count),
            Some(shard) if !sets.any(PointSet::is_empty) => {
                shard::ends(self, factors, shard, context)?
            }
            _ => [None, None],
        };
        Ok(Region::new(bounds, ends, matches!(self, Self::Sum)))
    }

    fn check_part(&self, part: &Part) -> Result<()> {
        let reason = match (self, part.shard_of()) {
            (Self::Xor, _) if part.has_degree() => {
                "a degree has no meaning under XOR, where a product can lower it"
            }
            (Self::Cyclic(_), _) if part.has_degree() => {
                "a degree has no meaning in a cyclic group, where indices wrap round"
            }
            (_, Some((number, count))) if number >= count => {
                "shards count from 0, so a shard's number must be below the count of shards"
            }
            _ => return Ok(()),
        };
        Err(Error::Incompatible(reason))
    }
}

/// With no terms to draw, the result is nothing or the origin, which goes to the last shard as it
/// does in any power 0.
fn origin_ends(number: u64, count: u64) -> [Option<Vec<lacunary_transform::Int>>; 2] {
    [None, (number + 1 < count).then(|| vec![lacunary_transform::Int::ZERO])]
}
