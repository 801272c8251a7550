//! The indices of the recurrence, in increasing order.
//!
//! Each row walks along the terms made so far. The planner picks the recurrence only where most
//! rows lead to most indices, so looking at every row is cheaper than a heap of them.

use lacunary_reduce::key::{self, KeyVec};
use lacunary_transform::IntVec;
use lacunary_transform::kernel::with_small_constant;

use super::values::{Pair, Values};
use crate::part::KeyTest;
use crate::value::Piece;

/// A run of terms ends once it has about this many limbs, so that it stays in the cache...
const RUN_LIMBS: usize = 1 << 13;
/// ...or after this many indices, so that the job can be stopped.
const RUN_INDICES: usize = 1 << 13;

pub(super) struct Merge<'a> {
    /// What each row adds to a key.
    steps: KeyVec,
    /// The next term for each row.
    cursors: Vec<usize>,
    /// The keys of the terms that are kept.
    keys: Vec<u64>,
    first: Vec<u64>,
    last: Vec<u64>,
    /// An index that fails one is passed over. No index that passes them depends on it.
    tests: &'a [KeyTest],
    is_done: bool,
}

impl<'a> Merge<'a> {
    /// From the keys of the power's ends. The last plus any step must fit their width.
    pub(super) fn new(steps: KeyVec, [first, last]: [Vec<u64>; 2], tests: &'a [KeyTest]) -> Self {
        Self {
            cursors: vec![0; steps.len()],
            steps,
            keys: first.clone(),
            first,
            last,
            tests,
            is_done: false,
        }
    }

    pub(super) fn is_done(&self) -> bool {
        self.is_done
    }

    pub(super) fn bytes(&self) -> usize {
        8 * self.keys.len()
    }

    /// How far the newest key is on the way from the first to the last.
    pub(super) fn progress(&self) -> f64 {
        let shift = key::bits(&self.last).saturating_sub(64);
        let newest = &self.keys[self.keys.len() - self.last.len()..];
        let [first, newest, last] =
            [&self.first[..], newest, &self.last].map(|key| key::window(key, shift));
        (newest - first) as f64 / (last - first).max(1) as f64
    }

    /// Makes the next run of terms.
    pub(super) fn advance(&mut self, values: &mut impl Values) -> Piece<IntVec> {
        let width = self.steps.width();
        // The newest term always stays, as the mark of progress.
        let kept = self.keys.len() / width;
        let spent = self.cursors.iter().copied().fold(kept - 1, usize::min);
        if 2 * spent >= kept {
            self.keys.drain(..spent * width);
            self.cursors.iter_mut().for_each(|cursor| *cursor -= spent);
            values.forget(spent);
        }
        let start = self.keys.len();
        let mut output = IntVec::new();
        with_small_constant(
            width,
            #[inline(always)]
            |width| self.fill(width, values, &mut output),
        );
        Piece { keys: KeyVec::from_limbs(width, self.keys[start..].to_vec()), values: output }
    }

    #[inline(always)]
    fn fill(&mut self, width: usize, values: &mut impl Values, output: &mut IntVec) {
        let steps = self.steps.view().limbs();
        let last = &self.last[..width];
        let mut heads = vec![0; steps.len()];
        let mut least = vec![0; width];
        let least = &mut least[..width];
        let mut pairs = vec![Pair { row: 0, term: 0 }; self.cursors.len()];
        for _ in 0..RUN_INDICES {
            least.fill(u64::MAX);
            let rows = heads.chunks_exact_mut(width).zip(steps.chunks_exact(width));
            for ((head, step), &cursor) in rows.zip(&self.cursors) {
                match self.keys.get(cursor * width..(cursor + 1) * width) {
                    Some(key) => _ = key::add(key, step, head),
                    None => head.fill(u64::MAX),
                }
                if width == 1 {
                    least[0] = least[0].min(head[0]);
                } else if key::compare(head, least).is_lt() {
                    least.copy_from_slice(head);
                }
            }
            if key::compare(least, last).is_gt() {
                self.is_done = true;
                return;
            }
            let mut found = 0;
            for (row, (head, cursor)) in
                heads.chunks_exact(width).zip(&mut self.cursors).enumerate()
            {
                // With no branch, as which rows lead here is hard to predict.
                let leads_here = usize::from(head.iter().eq(&*least));
                pairs[found] = Pair { row, term: *cursor };
                found += leads_here;
                *cursor += leads_here;
            }
            if self.tests.iter().all(|test| test.holds(least))
                && values.next(&pairs[..found], output)
            {
                self.keys.extend_from_slice(least);
                if output.limb_count() + width * output.len() >= RUN_LIMBS {
                    return;
                }
            }
        }
    }
}
