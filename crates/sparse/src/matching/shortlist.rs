//! Which shifts of a stream are kept.

use lacunary_reduce::key::Keys;

use super::counts::{Counts, GROWTH};
use crate::error::Result;
use crate::job::Budget;

/// The list is first thinned at this length, and then each time that it has doubled.
const LEAST_THINNED: usize = 1 << 10;

/// A further test of shifts. It runs inside a sink, which can start neither threads nor a product.
pub(super) trait Judge: Sync {
    /// The memory that judging this many shifts at once takes.
    fn working_bytes(&self, shifts: usize) -> f64;
    /// For each of some increasing shifts, whether it is allowed.
    fn allows_on_one_thread(&self, shifts: Keys<'_>) -> Result<Vec<bool>>;
}

/// What a shift must be to be kept.
#[derive(Clone, Copy)]
pub(super) struct Criteria<'a> {
    /// The least count.
    pub(super) needed: u64,
    /// How many of the best to keep, if not all.
    pub(super) top: Option<usize>,
    pub(super) veto: Option<&'a dyn Judge>,
}

/// The wanted shifts so far, in memory that follows the number kept.
pub(super) struct Shortlist<'a> {
    /// Its least count rises past the worst of the best, since a later shift loses a tie.
    criteria: Criteria<'a>,
    kept: Counts,
    /// How many shifts were left by the last thinning. The veto has yet to see the later ones.
    thinned: usize,
    budget: Budget,
}

impl<'a> Shortlist<'a> {
    pub(super) fn new(criteria: Criteria<'a>, width: usize, budget: Budget) -> Self {
        Self { criteria, kept: Counts::new(width), thinned: 0, budget }
    }

    /// No lower count can be kept any more.
    pub(super) fn needed(&self) -> u64 {
        self.criteria.needed
    }

    /// The shifts must come in increasing order.
    #[inline]
    pub(super) fn offer(&mut self, shift: &[u64], count: u64) -> Result<()> {
        if count < self.criteria.needed {
            return Ok(());
        }
        self.kept.push(shift, count);
        self.budget.afford(GROWTH * self.kept.bytes())?;
        if self.kept.len() >= LEAST_THINNED.max(2 * self.thinned) {
            self.thin()?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Counts> {
        self.thin()?;
        Ok(self.kept)
    }

    #[cold]
    fn thin(&mut self) -> Result<()> {
        if let Some(veto) = self.criteria.veto {
            let fresh = self.kept.shifts.view().slice(self.thinned..self.kept.len());
            self.budget.afford(GROWTH * self.kept.bytes() + veto.working_bytes(fresh.len()))?;
            let mut is_kept = vec![true; self.thinned];
            is_kept.extend(veto.allows_on_one_thread(fresh)?);
            self.kept.retain(&is_kept);
        }
        if let Some(lowest) = self.criteria.top.and_then(|top| self.kept.keep_best(top)) {
            self.criteria.needed = lowest + 1;
        }
        self.thinned = self.kept.len();
        Ok(())
    }
}
