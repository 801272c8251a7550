//! Twisted values as a kind of value for the direct engine.

use std::borrow::Cow;
use std::marker::PhantomData;

use lacunary_transform::IntVec;

use super::list::KeyedValues;
use super::summer::Summer;
use super::twist::Twist;
use crate::value::{ArithmeticUser, Piece, Presence, Profile, ValueKind};

/// Nanoseconds for one pair's phase and product, on a Zen 3.
const PRODUCT_TIME: f64 = 8.0;
const VALUE_LIMBS: usize = 2;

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
