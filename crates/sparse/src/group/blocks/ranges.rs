//! Blocks under addition, where a row's keys increase with its columns.

use lacunary_reduce::key::{self, KeyVec, Keys};
use lacunary_transform::kernel::with_small_constant;

use super::block::{Blocks, Cursor, SAMPLES_PER_BLOCK, Segment};
use crate::gallop::gallop_keys;

/// A search of this many words has a fixed number of steps, and so no branch to mispredict.
const NEAR_COLUMNS: usize = 32;

pub(in crate::group) struct Ranges<'a> {
    rows: Keys<'a>,
    columns: Keys<'a>,
    /// The first key of each block but the first.
    splitters: KeyVec,
}

impl<'a> Ranges<'a> {
    pub(in crate::group) fn new([rows, columns]: [Keys<'a>; 2], sample: Keys<'_>) -> Self {
        let mut splitters = KeyVec::new(rows.width());
        for key in sample.iter().step_by(SAMPLES_PER_BLOCK).skip(1) {
            if splitters.view().last() != Some(key) {
                splitters.push(key);
            }
        }
        Self { rows, columns, splitters }
    }

    /// Moves every row past its pairs that are in or before a block, and lists them.
    fn advance(&self, block: usize, cursor: &mut Cursor) {
        cursor.segments.clear();
        if block == self.splitters.len() {
            let end = self.columns.len() as u32;
            let rests = (0..).zip(&cursor.starts).filter(|&(_, &start)| start < end);
            return cursor.segments.extend(rests.map(|(row, &start)| Segment { row, start, end }));
        }
        match *self.splitters.get(block) {
            [bound] => self.advance_words(bound, cursor),
            ref bound => with_small_constant(
                bound.len(),
                #[inline(always)]
                |width| self.advance_limbs(&bound[..width], cursor),
            ),
        }
    }

    fn advance_words(&self, bound: u64, cursor: &mut Cursor) {
        let rows = self.rows.limbs().iter().take_while(|&&key| key < bound);
        for (row, (key, start)) in (0..).zip(rows.zip(&mut cursor.starts)) {
            let limit = bound - key;
            let rest = &self.columns.limbs()[*start as usize..];
            if rest.first().is_none_or(|&first| first >= limit) {
                continue;
            }
            let passed = match rest.first_chunk::<NEAR_COLUMNS>() {
                Some(near) if near[NEAR_COLUMNS - 1] >= limit => {
                    near.partition_point(|&key| key < limit)
                }
                _ => rest.partition_point(|&key| key < limit),
            };
            cursor.segments.push(Segment { row, start: *start, end: *start + passed as u32 });
            *start += passed as u32;
        }
    }

    #[inline(always)]
    fn advance_limbs(&self, bound: &[u64], cursor: &mut Cursor) {
        let width = bound.len();
        let mut limit = vec![0; width];
        let rows = self.rows.limbs().chunks_exact(width);
        for (row, (key, start)) in (0..).zip(rows.zip(&mut cursor.starts)) {
            if key::subtract(bound, key, &mut limit[..width]) {
                break;
            }
            let is_below = |column: &[u64]| key::compare(&column[..width], &limit[..width]).is_lt();
            let end = gallop_keys(self.columns, *start as usize, is_below) as u32;
            if *start < end {
                cursor.segments.push(Segment { row, start: *start, end });
                *start = end;
            }
        }
    }
}

impl Blocks for Ranges<'_> {
    fn len(&self) -> usize {
        self.splitters.len() + 1
    }

    fn find(&self, key: &[u64]) -> usize {
        self.splitters.view().partition_point(|first| key::compare(first, key).is_le())
    }

    fn segments<'c>(&self, block: usize, cursor: &'c mut Cursor) -> &'c [Segment] {
        debug_assert!(cursor.next <= block);
        cursor.starts.resize(self.rows.len(), 0);
        if cursor.next < block {
            self.advance(block - 1, cursor);
        }
        self.advance(block, cursor);
        cursor.next = block + 1;
        &cursor.segments
    }
}
