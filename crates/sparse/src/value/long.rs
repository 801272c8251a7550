//! Sums of products of integers of any size, at the cost of their own limbs.

use lacunary_reduce::Cpu;
use lacunary_transform::{Int, IntVec};
use num_traits::Zero;

/// Nanoseconds for one pair, beyond its products of limbs.
const PAIR_TIME: f64 = 70.0;

/// Sums all the pairs of one key at a time, so that a sum of any size needs no place of its own.
pub(crate) trait GroupSummer: Sized + Sync + 'static {
    type List;
    /// One thread's working space.
    type Scratch: Default;

    fn new(factors: [&Self::List; 2], cpu: Cpu) -> Self;
    /// Empties a list, and keeps its memory.
    fn clear(sums: &mut Self::List);
    /// Appends the sum of the products of some values, given by their positions in the two factors,
    /// unless it is zero. Says whether it did. There is at least one pair.
    fn append_sum(
        &self,
        pairs: impl ExactSizeIterator<Item = [usize; 2]>,
        scratch: &mut Self::Scratch,
        sums: &mut Self::List,
    ) -> bool;
}

pub(super) struct Long {
    factors: [Vec<Int>; 2],
}

impl Long {
    /// About the limbs of a sum, and the nanoseconds of a product.
    pub(super) fn cost(factors: [&IntVec; 2]) -> (usize, f64) {
        let [a, b] = factors.map(|values| values.limb_count() as f64 / values.len() as f64);
        ((a + b).ceil() as usize + 1, PAIR_TIME + a * b)
    }
}

impl GroupSummer for Long {
    type List = IntVec;
    type Scratch = ();

    fn new(factors: [&IntVec; 2], _: Cpu) -> Self {
        Self { factors: factors.map(|values| values.iter().collect()) }
    }

    fn clear(sums: &mut IntVec) {
        *sums = IntVec::new();
    }

    fn append_sum(
        &self,
        pairs: impl ExactSizeIterator<Item = [usize; 2]>,
        (): &mut (),
        sums: &mut IntVec,
    ) -> bool {
        let [a, b] = &self.factors;
        let sum: Int = pairs.map(|[row, column]| &a[row] * &b[column]).sum();
        let is_term = !sum.is_zero();
        if is_term {
            sums.push(sum);
        }
        is_term
    }
}
