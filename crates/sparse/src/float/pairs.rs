//! Floats as a kind of value for the direct engine. A pair costs one short product, however far
//! apart the exponents are.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::Range;

use lacunary_transform::{IntVec, Simd};

use super::accumulator::ExactSum;
use super::scalar::{Value, exponents, product_powers};
use crate::value::{
    ArithmeticUser, GroupSummer, Pair, Piece, Presence, Profile, ValueKind, positions,
};

/// Nanoseconds to add one product of two doubles to an exact sum, on a Zen 3.
const PRODUCT_TIME: f64 = 4.0;

/// Each sum is rounded as [`Value::dot`] rounds it, and is dropped if it is then zero.
pub(super) struct Floats<V>(PhantomData<V>);

impl<V: Value> Floats<V> {
    pub(super) const KIND: Self = Self(PhantomData);

    /// The time of one product of two values.
    pub(super) fn product_nanoseconds() -> f64 {
        let words = size_of::<V::Real>().min(size_of::<u128>()) / size_of::<u64>();
        PRODUCT_TIME * (words * V::COMPONENTS * V::COMPONENTS) as f64
    }
}

impl<V: Value> ValueKind for Floats<V> {
    type List = Vec<V>;
    const HAS_INTEGERS: bool = false;

    fn integers<'a>(&self, _: &'a Vec<V>, len: usize) -> Cow<'a, IntVec> {
        Presence.integers(&(), len)
    }

    fn profile(&self, integers: [&IntVec; 2]) -> Profile {
        let limbs = size_of::<V>() / size_of::<u64>();
        Profile {
            product_nanoseconds: Self::product_nanoseconds(),
            sum_limbs: None,
            exact_limbs: limbs,
            output_limbs: limbs,
            ..Presence.profile(integers)
        }
    }

    fn sum_with<U: ArithmeticUser<Vec<V>>>(&self, _: [&Vec<V>; 2], _: u64, user: U) -> U::Outcome {
        user.with_groups::<Summer<V>>()
    }

    fn finish(&self, _: Piece<IntVec>) -> Piece<Vec<V>> {
        unreachable!("a kind with no integers is summed by the direct engine alone")
    }
}

struct Summer<V> {
    factors: [Vec<V>; 2],
    powers: Range<i64>,
}

impl<V: Value> GroupSummer for Summer<V> {
    type List = Vec<V>;
    type Scratch = ExactSum;
    const COPIES: f64 = 1.0;

    fn new(factors: [&Vec<V>; 2], _: u64, _: Simd) -> Self {
        let powers = product_powers(factors.map(|values| exponents(values)));
        Self { factors: factors.map(Vec::clone), powers }
    }

    fn scratch(&self) -> ExactSum {
        ExactSum::new(self.powers.clone())
    }

    fn clear(&self, sums: &mut Vec<V>) {
        sums.clear();
    }

    #[inline(always)]
    fn append_sum(
        &self,
        pairs: &[Pair],
        group: Range<usize>,
        scratch: &mut ExactSum,
        sums: &mut Vec<V>,
    ) -> bool {
        let [rows, columns] = &self.factors;
        let sum = match &pairs[group] {
            [lone] => {
                let [row, column] = positions(lone);
                V::product(rows[row], columns[column], scratch)
            }
            pairs => {
                let positions = pairs.iter().map(positions);
                V::dot(positions.map(|[row, column]| [rows[row], columns[column]]), scratch)
            }
        };
        let is_term = !sum.vanishes();
        if is_term {
            sums.push(sum);
        }
        is_term
    }
}
