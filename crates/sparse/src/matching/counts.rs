//! Shifts, each with its number of matched points.

use lacunary_reduce::Cpu;
use lacunary_reduce::key::KeyVec;
use lacunary_transform::IntVec;

use crate::storage::{Layout, PointSet, RowOrder, SparseVec};

/// A list that grows by doubling may hold this many times its contents.
pub(super) const GROWTH: f64 = 2.0;

pub(super) struct Counts {
    pub(super) shifts: KeyVec,
    pub(super) counts: Vec<u64>,
}

impl Counts {
    pub(super) fn new(width: usize) -> Self {
        Self { shifts: KeyVec::new(width), counts: Vec::new() }
    }

    /// The memory of one shift of this width, with its count.
    pub(super) fn entry_bytes(width: usize) -> f64 {
        8.0 * (width + 1) as f64
    }

    pub(super) fn len(&self) -> usize {
        self.counts.len()
    }

    pub(super) fn bytes(&self) -> f64 {
        self.len() as f64 * Self::entry_bytes(self.shifts.width())
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&[u64], u64)> {
        self.shifts.view().iter().zip(self.counts.iter().copied())
    }

    #[inline]
    pub(super) fn push(&mut self, shift: &[u64], count: u64) {
        self.shifts.push(shift);
        self.counts.push(count);
    }

    /// Keeps each shift whose flag is set, and drops those past the last flag.
    pub(super) fn retain(&mut self, is_kept: &[bool]) {
        self.shifts.retain(is_kept, true);
        let mut flags = is_kept.iter();
        self.counts.retain(|_| flags.next() == Some(&true));
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.shifts.retain(&vec![true; len.min(self.len())], true);
        self.counts.truncate(len);
    }

    pub(super) fn keep_at_least(&mut self, needed: u64) {
        let is_kept: Vec<bool> = self.counts.iter().map(|&count| count >= needed).collect();
        self.retain(&is_kept);
    }

    /// Keeps the `len` highest counts, the earlier of equal ones first, and gives the lowest of
    /// them. It does nothing if there are fewer.
    pub(super) fn keep_best(&mut self, len: usize) -> Option<u64> {
        let surplus = self.len().checked_sub(len)?;
        let mut ranked = self.counts.clone();
        let (_, &mut lowest, higher) = ranked.select_nth_unstable(surplus);
        let mut ties_left = 1 + higher.iter().filter(|&&count| count == lowest).count();
        let mut is_kept = Vec::with_capacity(self.len());
        for &count in &self.counts {
            let is_kept_tie = count == lowest && ties_left > 0;
            ties_left -= usize::from(is_kept_tie);
            is_kept.push(count > lowest || is_kept_tie);
        }
        self.retain(&is_kept);
        Some(lowest)
    }

    /// Puts the shifts in order, and adds up the counts of equal ones.
    pub(super) fn merge(&mut self, cpu: Cpu) {
        if let Some(order) = RowOrder::sort(&mut self.shifts, cpu) {
            let sums = order.groups().map(|rows| rows.map(|row| self.counts[row]).sum());
            self.counts = sums.collect();
        }
    }

    /// The shifts must be increasing keys of the layout.
    pub(super) fn into_vector(mut self, layout: Layout) -> SparseVec {
        self.shifts.shrink_to_fit();
        self.counts.shrink_to_fit();
        SparseVec {
            support: PointSet { layout, keys: self.shifts },
            values: IntVec::from_limbs(1, self.counts),
        }
    }

    pub(super) fn from_vector(found: SparseVec) -> (Self, Layout) {
        let counts = (0..found.len()).map(|at| found.values.limbs(at)[0]).collect();
        (Self { shifts: found.support.keys, counts }, found.support.layout)
    }
}
