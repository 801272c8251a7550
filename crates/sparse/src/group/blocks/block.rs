//! What the direct engine asks of a way to cut the output.

use std::ops::Range;

/// Blocks are cut from a sorted sample of the pairs' keys, with about this many in each.
pub(crate) const SAMPLES_PER_BLOCK: usize = 16;

/// The pairs of one row with consecutive columns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub(crate) row: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Segment {
    #[inline(always)]
    pub(crate) fn columns(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// One thread's place. It visits blocks in increasing order.
#[derive(Default)]
pub(crate) struct Cursor {
    /// For each row, the first column whose pair is not before block `next`.
    pub(super) starts: Vec<u32>,
    pub(super) next: usize,
    pub(super) segments: Vec<Segment>,
}

/// Consecutive ranges of keys, which together hold the whole product.
pub(crate) trait Blocks: Sync {
    fn len(&self) -> usize;
    /// The block that holds a key.
    fn find(&self, key: &[u64]) -> usize;
    /// A block's pairs.
    fn segments<'c>(&self, block: usize, cursor: &'c mut Cursor) -> &'c [Segment];
}
