//! No values at all: a sumset asks only which keys occur.

use std::borrow::Cow;

use lacunary_transform::{IntVec, product_bits};

use super::arithmetic::Unit;
use super::kind::{ArithmeticUser, Profile, ValueKind};
use super::list::Piece;

pub(crate) struct Presence;

impl ValueKind for Presence {
    type List = ();

    /// Positive values cannot cancel.
    fn integers<'a>(&self, (): &'a (), len: usize) -> Cow<'a, IntVec> {
        Cow::Owned(IntVec::from_limbs(1, vec![1; len]))
    }

    fn profile(&self, [a, b]: [&IntVec; 2]) -> Profile {
        Profile {
            bits: product_bits(a, b),
            product_nanoseconds: 0.0,
            sum_limbs: Some(0),
            exact_limbs: 0,
            output_limbs: 0,
            word_modulus: None,
        }
    }

    fn sum_with<U: ArithmeticUser<()>>(&self, _: [&(); 2], _: u64, user: U) -> U::Outcome {
        user.with_fixed::<Unit>()
    }

    fn finish(&self, sums: Piece<IntVec>) -> Piece<()> {
        Piece { keys: sums.keys, values: () }
    }
}
