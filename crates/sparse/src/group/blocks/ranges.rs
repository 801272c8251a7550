//! Blocks under addition, where a row's keys increase with its columns.

use lacunary_reduce::key::{self, KeyVec, Keys};
use lacunary_transform::kernel::with_small_constant;

use super::block::{Blocks, Cursor, Rectangle, SAMPLES_PER_BLOCK, Segment};
use crate::gallop::gallop_keys;

/// A search of this many words has a fixed number of steps, and so no branch to mispredict.
const NEAR_COLUMNS: usize = 32;

pub(in crate::group) struct Ranges<'a> {
    rows: Keys<'a>,
    columns: Keys<'a>,
    rectangles: &'a [Rectangle],
    /// The first key of each block but the first.
    splitters: KeyVec,
}

impl<'a> Ranges<'a> {
    /// Blocks start at the first of the `ends` and just after the second. The sample is between them.
    pub(in crate::group) fn new(
        [rows, columns]: [Keys<'a>; 2],
        rectangles: &'a [Rectangle],
        ends: Option<[&[u64]; 2]>,
        sample: Keys<'_>,
    ) -> Self {
        let mut splitters = KeyVec::new(rows.width());
        let cuts = sample.iter().step_by(SAMPLES_PER_BLOCK).skip(1);
        for key in ends.map(|[least, _]| least).into_iter().chain(cuts) {
            if splitters.view().last() != Some(key) {
                splitters.push(key);
            }
        }
        if let Some([_, most]) = ends {
            let mut one = vec![0; most.len()];
            one[0] = 1;
            let mut after = one.clone();
            if !key::add(most, &one, &mut after) {
                splitters.push(&after);
            }
        }
        Self { rows, columns, rectangles, splitters }
    }

    /// Moves every row past its pairs that are in or before a block, and lists them.
    fn advance(&self, block: usize, cursor: &mut Cursor) {
        cursor.segments.clear();
        for rectangle in self.rectangles {
            if block == self.splitters.len() {
                let [rows, columns] = rectangle;
                let end = columns.end as u32;
                let starts = (rows.start as u32..).zip(&cursor.starts[rows.clone()]);
                let rests = starts.filter(|&(_, &start)| start < end);
                cursor.segments.extend(rests.map(|(row, &start)| Segment { row, start, end }));
                continue;
            }
            match *self.splitters.get(block) {
                [bound] => self.advance_words(bound, rectangle, cursor),
                ref bound => with_small_constant(
                    bound.len(),
                    #[inline(always)]
                    |width| self.advance_limbs(&bound[..width], rectangle, cursor),
                ),
            }
        }
    }

    fn advance_words(&self, bound: u64, [rows, columns]: &Rectangle, cursor: &mut Cursor) {
        let columns = &self.columns.limbs()[..columns.end];
        let keys = self.rows.limbs()[rows.clone()].iter().take_while(|&&key| key < bound);
        for (row, (key, start)) in
            (rows.start as u32..).zip(keys.zip(&mut cursor.starts[rows.clone()]))
        {
            let limit = bound - key;
            let rest = &columns[*start as usize..];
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
    fn advance_limbs(&self, bound: &[u64], [rows, columns]: &Rectangle, cursor: &mut Cursor) {
        let width = bound.len();
        let mut limit = vec![0; width];
        let columns = self.columns.slice(0..columns.end);
        let keys = self.rows.slice(rows.clone()).limbs().chunks_exact(width);
        for (row, (key, start)) in
            (rows.start as u32..).zip(keys.zip(&mut cursor.starts[rows.clone()]))
        {
            if key::subtract(bound, key, &mut limit[..width]) {
                break;
            }
            let is_below = |column: &[u64]| key::compare(&column[..width], &limit[..width]).is_lt();
            let end = gallop_keys(columns, *start as usize, is_below) as u32;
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
        if cursor.starts.is_empty() {
            for [rows, columns] in self.rectangles {
                cursor.starts.resize(rows.end, columns.start as u32);
            }
        }
        if cursor.next < block {
            self.advance(block - 1, cursor);
        }
        self.advance(block, cursor);
        cursor.next = block + 1;
        &cursor.segments
    }
}
