//! What the direct engine asks of a way to cut the output.

use std::ops::Range;

use lacunary_reduce::key::Keys;

/// Blocks are cut from a sorted sample of the pairs' keys, with about this many in each.
pub(crate) const SAMPLES_PER_BLOCK: usize = 16;

/// Some consecutive rows, each with the same consecutive columns.
pub(crate) type Rectangle = [Range<usize>; 2];

/// The pairs to cut into blocks.
#[derive(Clone, Copy)]
pub(crate) struct Rectangles<'a> {
    /// Those of the rows and of the columns. They increase within each rectangle.
    pub(crate) keys: [Keys<'a>; 2],
    /// Their rows follow one another from the first on.
    pub(crate) rectangles: &'a [Rectangle],
    /// No key of either list has more.
    pub(crate) key_bits: u64,
}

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

    pub(crate) fn pairs(segments: &[Self]) -> usize {
        segments.iter().map(|segment| segment.columns().len()).sum()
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
