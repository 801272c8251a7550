//! The rule by which two basis elements multiply.

/// Basis elements that multiply as e(a)·e(b) = i^t·e(a xor b), and the other way round with i^−t.
pub trait Twist: Sync + 'static {
    /// The exponent t, modulo 4, for two keys of one width. It should be `#[inline(always)]`.
    fn quarter_turns(left: &[u64], right: &[u64]) -> u32;
}

/// What is computed from a and b.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Operation {
    /// ab.
    #[default]
    Product,
    /// ab − ba.
    Commutator,
}

impl Operation {
    /// How many times a pair with this phase counts. In a commutator it has i^t − i^−t, which is
    /// twice its phase if t is odd, and zero if not.
    #[inline(always)]
    pub(super) fn copies(self, quarter_turns: u32) -> u32 {
        match self {
            Self::Product => 1,
            Self::Commutator => 2 * (quarter_turns % 2),
        }
    }
}
