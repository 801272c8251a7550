//! One block's pairs, in order of key.

use std::ops::Range;

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{Keys, Sorter};
use lacunary_transform::kernel::with_small_constant;

use crate::group::{Group, Segment};
use crate::value::{Pair, pair_word, positions};

#[derive(Default)]
pub(super) struct SortedPairs {
    /// A key of one limb is its own label. A wider key's label is a position in `wide_keys`.
    pairs: Vec<Pair>,
    wide_keys: Vec<u64>,
    wide_pairs: Vec<u64>,
    width: usize,
    pub(super) sorter: Sorter,
}

impl SortedPairs {
    #[inline(never)]
    pub(super) fn sort(
        &mut self,
        group: &impl Group,
        [rows, columns]: [Keys<'_>; 2],
        segments: &[Segment],
        cpu: Cpu,
    ) {
        self.width = rows.width();
        self.pairs.clear();
        if let (Some(rows), Some(columns)) = (rows.words(), columns.words()) {
            for segment in segments {
                let row = rows[segment.row as usize];
                let first = pair_word(segment.row, segment.start);
                let keys = columns[segment.columns()]
                    .iter()
                    .map(|&column| group.combine_words(row, column));
                self.pairs.extend(keys.enumerate().map(|(at, key)| (key, first + at as u64)));
            }
            // A single row's keys usually increase already.
            if segments.len() > 1 || !self.pairs.is_sorted_by_key(|pair| pair.0) {
                self.sorter.sort(&mut self.pairs, cpu);
            }
            return;
        }
        self.sort_some(group, [rows, columns], segments, &|_| {}, cpu);
    }

    /// As [`SortedPairs::sort`], for the pairs whose words `thin` leaves in its list.
    #[inline(never)]
    pub(super) fn sort_some(
        &mut self,
        group: &impl Group,
        [rows, columns]: [Keys<'_>; 2],
        segments: &[Segment],
        thin: &dyn Fn(&mut Vec<u64>),
        cpu: Cpu,
    ) {
        self.width = rows.width();
        self.pairs.clear();
        self.wide_pairs.clear();
        for segment in segments {
            self.wide_pairs
                .extend(pair_word(segment.row, segment.start)..pair_word(segment.row, segment.end));
        }
        thin(&mut self.wide_pairs);
        if let (Some(rows), Some(columns)) = (rows.words(), columns.words()) {
            self.pairs.extend(self.wide_pairs.iter().map(|&pair| {
                let [row, column] = positions(&(0, pair));
                (group.combine_words(rows[row], columns[column]), pair)
            }));
            return self.sorter.sort(&mut self.pairs, cpu);
        }
        self.wide_keys.resize(self.wide_pairs.len() * self.width, 0);
        with_small_constant(
            self.width,
            #[inline(always)]
            |width| {
                for (key, &pair) in self.wide_keys.chunks_exact_mut(width).zip(&self.wide_pairs) {
                    let [row, column] = positions(&(0, pair));
                    group.combine(
                        &rows.limbs()[row * width..][..width],
                        &columns.limbs()[column * width..][..width],
                        key,
                    );
                }
            },
        );
        let keys = Keys::from_limbs(self.width, &self.wide_keys);
        if segments.len() == 1 && keys.is_increasing() {
            return self.pairs.extend((0..).zip(self.wide_pairs.iter().copied()));
        }
        self.sorter.order(keys, &mut self.pairs, cpu);
        for group in self.pairs.chunk_by_mut(|a, b| a.0 == b.0) {
            let label = group[0].1;
            group.iter_mut().for_each(|pair| *pair = (label, self.wide_pairs[pair.1 as usize]));
        }
    }

    /// Calls `is_term` with all the pairs and the group of each key in turn, and appends the keys
    /// for which it says yes. Returns the number of keys.
    #[inline(always)]
    pub(super) fn drain(
        &mut self,
        keys: &mut Vec<u64>,
        mut is_term: impl FnMut(&[Pair], Range<usize>) -> bool,
    ) -> usize {
        // A wide key's label is listed apart, and the key is then looked up.
        self.wide_pairs.clear();
        let labels = if self.width == 1 { &mut *keys } else { &mut self.wide_pairs };
        labels.reserve(self.pairs.len());
        let mut distinct = 0;
        let mut start = 0;
        for group in self.pairs.chunk_by(|a, b| a.0 == b.0) {
            if is_term(&self.pairs, start..start + group.len()) {
                labels.push(group[0].0);
            }
            start += group.len();
            distinct += 1;
        }
        if self.width > 1 {
            append_keys(keys, Keys::from_limbs(self.width, &self.wide_keys), &self.wide_pairs);
        }
        distinct
    }
}

/// Appends the limbs of the keys at some positions.
#[inline(never)]
pub(super) fn append_keys(limbs: &mut Vec<u64>, keys: Keys<'_>, positions: &[u64]) {
    limbs.reserve(positions.len() * keys.width());
    with_small_constant(
        keys.width(),
        #[inline(always)]
        |width| {
            for &at in positions {
                limbs.extend_from_slice(&keys.limbs()[at as usize * width..][..width]);
            }
        },
    );
}
