//! What differs between the groups.

use lacunary_transform::IntVec;

use super::found::Found;
use super::job::Job;
use super::table::{Candidates, Readings, Rows};
use crate::error::Error;
use crate::group::fold::Fold;
use crate::key::KeyVec;
use crate::run::{Forecast, Run};

/// One attempt's way to fold a product and to read a key from a bucket. Lane 0 is zero in exactly
/// the empty buckets.
pub(super) trait Reduction: Sized + Sync {
    type Fold: Fold;

    fn forecast(job: &Job<'_>) -> Forecast;
    fn new(job: &Job<'_>, run: &mut Run<'_>) -> Result<Self, Error>;
    /// The prime of each lane.
    fn lane_primes(&self) -> Vec<u64>;
    /// The least and greatest log₂ of a table's length.
    fn log_bucket_range(&self) -> (u32, u32);
    /// The memory that [`Reduction::fold`] takes for each bucket, besides its result.
    fn scratch_bytes_per_bucket(&self) -> usize;
    /// A fresh hash. If the last ones stalled, it is of the kind that suits any keys.
    fn draw(job: &Job<'_>, log_buckets: u32, stalled: bool, run: &mut Run<'_>) -> Self::Fold;
    /// The folded product.
    fn fold(&mut self, job: &Job<'_>, fold: &Self::Fold, run: &mut Run<'_>) -> Result<Rows, Error>;
    /// The key in each bucket that seems to hold one term. None is above the job's largest.
    fn identify(&self, job: &Job<'_>, fold: &Self::Fold, candidates: &Candidates<'_>) -> Readings;
    /// The product, from the terms that left every table empty, or `None` if it fails its check.
    fn expand(
        self,
        job: &Job<'_>,
        found: Vec<Found>,
        run: &mut Run<'_>,
    ) -> Result<Option<(KeyVec, IntVec)>, Error>;
}
