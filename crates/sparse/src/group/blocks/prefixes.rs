//! Blocks whose keys share their high bits, for groups that do not keep keys in order. The columns
//! that bring a row into such a block still lie together.

use std::ops::Range;

use lacunary_reduce::group::Xor;
use lacunary_reduce::key::{self, KeyVec, Keys};

use super::block::{Blocks, Cursor, Rectangle, SAMPLES_PER_BLOCK, Segment};
use crate::gallop::gallop_keys;

/// A prefix with more samples than this is split, into halves that have about the usual number.
const MAX_SAMPLES: usize = 3 * SAMPLES_PER_BLOCK / 2;

/// The keys that agree with `least` in all but their `free_bits` low bits.
#[derive(Clone, Copy)]
pub(in crate::group) struct Prefix<'a> {
    pub(in crate::group) least: &'a [u64],
    pub(in crate::group) free_bits: u64,
}

/// A group that can find a row's partners for a prefix.
pub(in crate::group) trait Partners: Sync {
    /// Lists the pairs whose keys have the prefix.
    fn list(
        &self,
        prefix: Prefix<'_>,
        rows: Keys<'_>,
        columns: Keys<'_>,
        segments: &mut Vec<Segment>,
    );
}

pub(in crate::group) struct Prefixes<'a, G> {
    group: &'a G,
    factors: [Keys<'a>; 2],
    rectangles: &'a [Rectangle],
    /// The first key of each block.
    firsts: KeyVec,
    free_bits: Vec<u64>,
    top_words: Option<TopWords>,
}

/// The highest 64 bits of each wide key. They settle a short prefix, and are far quicker to search.
struct TopWords {
    words: [Vec<u64>; 2],
    shift: u64,
}

impl Prefixes<'_, Xor> {
    /// Under XOR, the low bits of two keys never reach the high ones. The keys have `bits` bits.
    pub(in crate::group) fn by_top_words(self, bits: u64) -> Self {
        if self.factors[0].width() == 1 || self.len() == 1 {
            return self;
        }
        let shift = bits.saturating_sub(64);
        let words =
            self.factors.map(|keys| keys.iter().map(|key| key::window(key, shift)).collect());
        Self { top_words: Some(TopWords { words, shift }), ..self }
    }
}

impl<'a, G: Partners> Prefixes<'a, G> {
    /// Splits the keys of `bits` bits on one bit after another, until each part has few samples.
    pub(in crate::group) fn new(
        group: &'a G,
        factors: [Keys<'a>; 2],
        rectangles: &'a [Rectangle],
        sample: Keys<'_>,
        bits: u64,
    ) -> Self {
        let width = factors[0].width();
        let mut blocks = Self {
            group,
            factors,
            rectangles,
            firsts: KeyVec::new(width),
            free_bits: Vec::new(),
            top_words: None,
        };
        let mut stack = vec![(vec![0; width], bits, sample)];
        while let Some((least, free_bits, sample)) = stack.pop() {
            if free_bits == 0 || sample.len() <= MAX_SAMPLES {
                blocks.firsts.push(&least);
                blocks.free_bits.push(free_bits);
                continue;
            }
            let mut middle = least.clone();
            key::insert(&mut middle, free_bits - 1, &[1]);
            let below = sample.count_below(&middle);
            stack.push((middle, free_bits - 1, sample.slice(below..sample.len())));
            stack.push((least, free_bits - 1, sample.slice(0..below)));
        }
        blocks
    }
}

impl<G: Partners> Blocks for Prefixes<'_, G> {
    fn len(&self) -> usize {
        self.free_bits.len()
    }

    fn find(&self, key: &[u64]) -> usize {
        self.firsts.view().partition_point(|first| key::compare(first, key).is_le()) - 1
    }

    fn segments<'c>(&self, block: usize, cursor: &'c mut Cursor) -> &'c [Segment] {
        let mut prefix = Prefix { least: self.firsts.get(block), free_bits: self.free_bits[block] };
        let mut factors = self.factors;
        let top_word;
        if let Some(TopWords { words, shift }) = &self.top_words
            && let Some(free_bits) = prefix.free_bits.checked_sub(*shift)
        {
            top_word = [key::window(prefix.least, *shift)];
            prefix = Prefix { least: &top_word, free_bits };
            factors = words.each_ref().map(|words| Keys::from(&words[..]));
        }
        cursor.segments.clear();
        for rectangle in self.rectangles {
            let [rows, columns] = [0, 1].map(|side| factors[side].slice(rectangle[side].clone()));
            let listed = cursor.segments.len();
            self.group.list(prefix, rows, columns, &mut cursor.segments);
            let [first_row, first_column] = rectangle.each_ref().map(|run| run.start as u32);
            for segment in &mut cursor.segments[listed..] {
                segment.row += first_row;
                segment.start += first_column;
                segment.end += first_column;
            }
        }
        &cursor.segments
    }
}

/// A key of `width` limbs with its low `bits` bits set.
pub(in crate::group) fn low_ones(bits: u64, width: usize) -> Vec<u64> {
    let filled = (0..width as u64).map(|limb| bits.saturating_sub(64 * limb).min(64));
    filled.map(|ones| u64::MAX.unbounded_shr(64 - ones as u32)).collect()
}

/// The position of the first key from `start` on that is above `last`.
#[inline(always)]
pub(in crate::group) fn end_of(keys: Keys<'_>, start: usize, last: &[u64]) -> usize {
    match *last {
        [last] => gallop_keys(keys, start, |key| key[0] <= last),
        _ => gallop_keys(keys, start, |key| key::compare(key, last).is_le()),
    }
}

/// Pairs each of some rows with the same columns.
#[inline(always)]
pub(in crate::group) fn add_rectangle(
    rows: Range<usize>,
    columns: Range<usize>,
    segments: &mut Vec<Segment>,
) {
    if !columns.is_empty() {
        let [start, end] = [columns.start as u32, columns.end as u32];
        segments.extend(rows.map(|row| Segment { row: row as u32, start, end }));
    }
}

impl Partners for Xor {
    fn list(
        &self,
        prefix: Prefix<'_>,
        rows: Keys<'_>,
        columns: Keys<'_>,
        segments: &mut Vec<Segment>,
    ) {
        let width = rows.width();
        let free = low_ones(prefix.free_bits, width);
        if width == 1 {
            let [mut last_row, mut least, mut most] = [[0]; 3];
            list_xor(
                &prefix.least[..1],
                &free[..1],
                [rows, columns],
                [&mut last_row, &mut least, &mut most],
                segments,
            );
        } else {
            let [mut last_row, mut least, mut most] = [(); 3].map(|()| vec![0; width]);
            list_xor(
                prefix.least,
                &free,
                [rows, columns],
                [&mut last_row, &mut least, &mut most],
                segments,
            );
        }
    }
}

/// Rows that agree above the free bits have the same partners.
#[inline(always)]
fn list_xor(
    prefix: &[u64],
    free: &[u64],
    [rows, columns]: [Keys<'_>; 2],
    [last_row, least, most]: [&mut [u64]; 3],
    segments: &mut Vec<Segment>,
) {
    let len = rows.len();
    let mut first = 0;
    while first < len {
        let row = rows.get(first);
        for limb in 0..prefix.len() {
            last_row[limb] = row[limb] | free[limb];
            most[limb] = last_row[limb] ^ prefix[limb];
            least[limb] = most[limb] ^ free[limb];
        }
        let group = first..end_of(rows, first, last_row);
        let start = columns.count_below(least);
        first = group.end;
        add_rectangle(group, start..end_of(columns, start, most), segments);
    }
}
