use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};
use num_traits::Signed;

use crate::{bigint, limbs};

/// A signed integer of any size, which needs no allocation while it fits an `i128`.
///
/// It converts from every primitive integer and from `num-bigint`'s, and back with `try_into`.
/// Products, quotients, parsing and printing take quasi-linear time.
///
/// ```
/// use lacunary_transform::Int;
///
/// let square = Int::from(u128::MAX) * Int::from(u128::MAX);
/// assert_eq!(square.bits(), 256);
/// assert_eq!(square.to_string().parse::<Int>()?, square);
/// assert!(i64::try_from(square).is_err());
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
///
/// # With primitive integers
///
/// Borrow an `Int` to add, subtract, multiply or compare it with a primitive on its right. The result
/// is an [`IntExpr`](crate::IntExpr), which goes on to take any integer. An owned `Int` takes only
/// another `Int` there, so that `x * 2.into()` and `x == 9.into()` need no type. A primitive on the
/// left of an operator, the assignments such as `+=`, and `/`, `%`, `<<` and `>>` take either form,
/// and give an `Int`.
///
/// ```
/// use lacunary_transform::Int;
///
/// let x = Int::from(-7);
/// assert!(&x * 3 + 1 == -20);
/// let mut y: Int = 1 + 3 * &x;
/// assert!(&y == -20 && &y < 0);
/// y /= 3;
/// assert_eq!(y.pow(2) % 10, 6.into());
/// ```
///
/// As with Rust's integers, `/` rounds towards zero, `%` has the dividend's sign, both panic on a
/// divisor of zero, and `>>` rounds down. A shift panics if its amount is negative.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(pub(super) Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Repr {
    Small(i128),
    /// Never within the range of `Small`.
    Large(Box<BigInt>),
}

impl Int {
    /// Zero.
    pub const ZERO: Self = Self(Repr::Small(0));
    /// One.
    pub const ONE: Self = Self(Repr::Small(1));

    /// Whether the value is below zero.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(value) => *value < 0,
            Repr::Large(value) => value.is_negative(),
        }
    }

    /// The number of bits in the magnitude: 0 for zero.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(value) => u64::from(128 - value.unsigned_abs().leading_zeros()),
            Repr::Large(value) => value.bits(),
        }
    }

    /// The value of [two's-complement limbs](crate::limbs).
    ///
    /// # Panics
    ///
    /// If there are no limbs.
    #[inline]
    pub fn from_limbs(limbs: &[u64]) -> Self {
        let limbs = if limbs.len() > 2 { limbs::trimmed(limbs) } else { limbs };
        if limbs.len() <= 2 { limbs::low_i128(limbs).into() } else { Self::from_many_limbs(limbs) }
    }

    fn from_many_limbs(limbs: &[u64]) -> Self {
        if limbs::sign_fill(limbs) == 0 {
            return bigint::from_limbs(limbs).into();
        }
        let mut magnitude = limbs.to_vec();
        limbs::negate(&mut magnitude);
        BigInt::from_biguint(Sign::Minus, bigint::from_limbs(&magnitude)).into()
    }

    /// Calls `read` with the shortest [two's-complement limbs](crate::limbs) of the value.
    #[inline]
    pub fn with_limbs<R>(&self, read: impl FnOnce(&[u64]) -> R) -> R {
        match &self.0 {
            Repr::Small(value) => read(limbs::trimmed(&[*value as u64, (value >> 64) as u64])),
            Repr::Large(value) => {
                let mut limbs: Vec<u64> = value.iter_u64_digits().chain([0]).collect();
                if value.is_negative() {
                    limbs::negate(&mut limbs);
                }
                read(limbs::trimmed(&limbs))
            }
        }
    }

    pub(super) fn big(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Repr::Small(value) => Cow::Owned((*value).into()),
            Repr::Large(value) => Cow::Borrowed(value),
        }
    }
}

impl Default for Int {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
