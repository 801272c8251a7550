//! One block's pairs, in order of key.

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{Keys, Sorter};
use lacunary_transform::kernel::with_small_constant;

use crate::group::{Group, Segment};

/// A label that equal keys share, and the pair's row and column in the high and low half of a word.
pub(super) type Pair = (u64, u64);

/// A pair's row and column.
#[inline(always)]
pub(super) fn positions(&(_, pair): &Pair) -> [usize; 2] {
    [(pair >> 32) as usize, pair as u32 as usize]
}

#[derive(Default)]
pub(super) struct SortedPairs {
    /// A key of one limb is its own label. For wider keys, the second word is at first a position
    /// in `wide_keys` and `wide_pairs`.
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
        let first_pair =
            |segment: &Segment| u64::from(segment.row) << 32 | u64::from(segment.start);
        if let (Some(rows), Some(columns)) = (rows.words(), columns.words()) {
            for segment in segments {
                let row = rows[segment.row as usize];
                let first = first_pair(segment);
                let keys = columns[segment.columns()]
                    .iter()
                    .map(|&column| group.combine_words(row, column));
                self.pairs.extend(keys.enumerate().map(|(at, key)| (key, first + at as u64)));
            }
            return self.sorter.sort(&mut self.pairs, cpu);
        }
        self.wide_pairs.clear();
        for segment in segments {
            self.wide_pairs
                .extend(first_pair(segment)..first_pair(segment) + segment.columns().len() as u64);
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
        self.sorter.order(Keys::from_limbs(self.width, &self.wide_keys), &mut self.pairs, cpu);
    }

    /// Calls `is_term` with the pairs of each key in turn, and appends the keys for which it says
    /// yes. Returns the number of keys.
    #[inline(always)]
    pub(super) fn drain(
        &mut self,
        keys: &mut Vec<u64>,
        mut is_term: impl FnMut(&[Pair]) -> bool,
    ) -> usize {
        let mut distinct = 0;
        keys.reserve(self.pairs.len() * self.width);
        if self.width == 1 {
            for group in self.pairs.chunk_by(|a, b| a.0 == b.0) {
                if is_term(group) {
                    keys.push(group[0].0);
                }
                distinct += 1;
            }
            return distinct;
        }
        let mut terms = Vec::with_capacity(self.pairs.len());
        for group in self.pairs.chunk_by_mut(|a, b| a.0 == b.0) {
            let position = group[0].1;
            group.iter_mut().for_each(|pair| pair.1 = self.wide_pairs[pair.1 as usize]);
            if is_term(group) {
                terms.push(position as u32);
            }
            distinct += 1;
        }
        append_keys(keys, Keys::from_limbs(self.width, &self.wide_keys), &terms);
        distinct
    }
}

/// Appends the limbs of the keys at some positions.
#[inline(never)]
pub(super) fn append_keys(limbs: &mut Vec<u64>, keys: Keys<'_>, positions: &[u32]) {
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
