//! Twisted values as a kind of value for the direct engine.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::Range;

use lacunary_reduce::key::KeyVec;
use lacunary_transform::kernel::with_small_constant;
use lacunary_transform::{IntVec, Simd};
use num_complex::Complex64;

use super::estimate::{Estimate, products_stay_normal};
use super::list::KeyedValues;
use super::twist::{Operation, Twist};
use crate::float::accumulator::ExactSum;
use crate::value::{
    ArithmeticUser, GroupSummer, Pair, Piece, Presence, Profile, ValueKind, positions,
};

/// Nanoseconds for one pair's phase and product, on a Zen 3.
const PRODUCT_TIME: f64 = 8.0;
const VALUE_LIMBS: usize = 2;
const POWERS_OF_I: [Complex64; 4] = [
    Complex64::new(1.0, 0.0),
    Complex64::new(0.0, 1.0),
    Complex64::new(-1.0, 0.0),
    Complex64::new(0.0, -1.0),
];

/// Each sum is exact, rounded once in each part, and dropped if it is then zero. One that is too
/// large has an infinite part.
pub(super) struct Twisted<T>(pub(super) PhantomData<T>);

impl<T: Twist> ValueKind for Twisted<T> {
    type List = KeyedValues;
    const HAS_INTEGERS: bool = false;

    fn integers<'a>(&self, _: &'a KeyedValues, len: usize) -> Cow<'a, IntVec> {
        Presence.integers(&(), len)
    }

    fn profile(&self, integers: [&IntVec; 2]) -> Profile {
        Profile {
            product_nanoseconds: PRODUCT_TIME,
            sum_limbs: None,
            exact_limbs: VALUE_LIMBS,
            output_limbs: VALUE_LIMBS,
            ..Presence.profile(integers)
        }
    }

    fn sum_with<U: ArithmeticUser<KeyedValues>>(
        &self,
        _: [&KeyedValues; 2],
        _: u64,
        user: U,
    ) -> U::Outcome {
        user.with_groups::<Summer<T>>()
    }

    fn finish(&self, _: Piece<IntVec>) -> Piece<KeyedValues> {
        unreachable!("a kind with no integers is summed by the direct engine alone")
    }
}

struct Summer<T> {
    /// Those of the engine's rows, and of its columns.
    keys: [KeyVec; 2],
    values: [Vec<Complex64>; 2],
    operation: Operation,
    /// For each phase t of a row and a column, what their product is multiplied by: i^t if the rows
    /// are the left factor and i^−t if not, as many times as the pair counts.
    weights: [Complex64; 4],
    rows_are_left: bool,
    may_estimate: bool,
    simd: Simd,
    twist: PhantomData<T>,
}

#[derive(Default)]
struct Scratch {
    /// Those of the block's groups, and how many have been asked for.
    sums: Vec<Complex64>,
    taken: usize,
    exact: [ExactSum; 2],
}

impl<T: Twist> GroupSummer for Summer<T> {
    type List = KeyedValues;
    type Scratch = Scratch;
    const COPIES: f64 = 1.0;

    fn new(lists: [&KeyedValues; 2], _: u64, simd: Simd) -> Self {
        let [rows, columns] = lists.map(|list| list.factor.as_ref().expect("a factor has keys"));
        let weights = [0, 1, 2, 3]
            .map(|turns| phase(turns, rows.is_left).scale(rows.operation.copies(turns).into()));
        Self {
            keys: [rows.keys.clone(), columns.keys.clone()],
            values: lists.map(|list| list.values.clone()),
            operation: rows.operation,
            weights,
            rows_are_left: rows.is_left,
            may_estimate: products_stay_normal(lists.map(|list| &list.values[..])),
            simd,
            twist: PhantomData,
        }
    }

    fn scratch(&self) -> Scratch {
        Scratch::default()
    }

    fn clear(&self, sums: &mut KeyedValues) {
        sums.values.clear();
    }

    #[inline(always)]
    fn append_sum(
        &self,
        pairs: &[Pair],
        group: Range<usize>,
        scratch: &mut Scratch,
        sums: &mut KeyedValues,
    ) -> bool {
        if group.start == 0 {
            self.sum_block(pairs, scratch);
        }
        let sum = scratch.sums[scratch.taken];
        scratch.taken += 1;
        let is_term = sum != Complex64::ZERO;
        if is_term {
            sums.values.push(sum);
        }
        is_term
    }
}

/// The phase of a pair, from that of its row times its column.
fn phase(quarter_turns: u32, rows_are_left: bool) -> Complex64 {
    let turns = if rows_are_left { quarter_turns } else { quarter_turns.wrapping_neg() };
    POWERS_OF_I[turns as usize % 4]
}

impl<T: Twist> Summer<T> {
    /// Sums all of a block's groups at once, in one call that may use fused multiplication.
    #[inline(never)]
    fn sum_block(&self, pairs: &[Pair], scratch: &mut Scratch) {
        let Scratch { sums, taken, exact } = scratch;
        *taken = 0;
        sums.clear();
        sums.reserve(pairs.len());
        self.simd.vectorize(
            #[inline(always)]
            || {
                with_small_constant(
                    self.keys[0].width(),
                    #[inline(always)]
                    |width| {
                        for group in pairs.chunk_by(|a, b| a.0 == b.0) {
                            let sum = match self.estimated_sum(group, width) {
                                Some(sum) => sum,
                                None => self.exact_sum(group, exact),
                            };
                            // Adding zero takes the sign off a part that is zero.
                            sums.push(sum + Complex64::ZERO);
                        }
                    },
                );
            },
        );
    }

    #[inline(always)]
    fn quarter_turns(&self, [row, column]: [usize; 2], width: usize) -> u32 {
        let [rows, columns] = &self.keys;
        let row = &rows.view().limbs()[row * width..][..width];
        let column = &columns.view().limbs()[column * width..][..width];
        T::quarter_turns(row, column) % 4
    }

    #[inline(always)]
    fn estimated_sum(&self, group: &[Pair], width: usize) -> Option<Complex64> {
        if !self.may_estimate {
            return None;
        }
        let [rows, columns] = &self.values;
        let mut sum: Option<Estimate> = None;
        for pair in group {
            let [row, column] = positions(pair);
            let turns = self.quarter_turns([row, column], width);
            if self.operation.copies(turns) == 0 {
                continue;
            }
            // One part of a weight is zero and the other a power of two, so this is exact.
            let turned = rows[row] * self.weights[turns as usize];
            match &mut sum {
                Some(sum) => sum.add_product(turned, columns[column]),
                None => sum = Some(Estimate::of_product(turned, columns[column])),
            }
        }
        if let Some(sum) = sum { sum.rounded() } else { Some(Complex64::ZERO) }
    }

    #[inline(never)]
    fn exact_sum(&self, group: &[Pair], [real, imaginary]: &mut [ExactSum; 2]) -> Complex64 {
        for [row, column] in group.iter().map(positions) {
            let turns = self.quarter_turns([row, column], self.keys[0].width());
            let a = self.values[0][row] * phase(turns, self.rows_are_left);
            let b = self.values[1][column];
            for _ in 0..self.operation.copies(turns) {
                real.add_product(a.re, b.re);
                real.add_product(-a.im, b.im);
                imaginary.add_product(a.im, b.re);
                imaginary.add_product(a.re, b.im);
            }
        }
        Complex64::new(real.take(), imaginary.take())
    }
}
