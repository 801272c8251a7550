//! Counts mismatches from bit planes, at many offsets at once.
//!
//! Each offset has one bit in each of a few registers, which together count its mismatches in
//! binary. The count starts so that it overflows just past the limit, and that rules the offset out.

use std::ops::{BitAnd, BitOr, BitXor};

/// Positions between two looks at whether any offset is left.
pub(super) const STRIDE: usize = 4;
pub(super) const WORD_BYTES: usize = size_of::<u64>();

/// For each of a few positions, the start of its symbol's plane plus the position.
pub(super) type Stride = [u32; STRIDE];

/// One bit for each of many offsets. It is passed by value, so that it stays in vector registers.
#[derive(Clone, Copy)]
pub(super) struct Bits<const WORDS: usize>(pub(super) [u64; WORDS]);

impl<const WORDS: usize> Bits<WORDS> {
    const CLEAR: Self = Self([0; WORDS]);
    const SET: Self = Self([u64::MAX; WORDS]);

    #[inline(always)]
    fn load(planes: &[u8], start: u32) -> Self {
        let start = start as usize;
        let (bytes, _) = planes[start..start + WORD_BYTES * WORDS].as_chunks();
        let mut words = [0; WORDS];
        for at in 0..WORDS {
            words[at] = u64::from_le_bytes(bytes[at]);
        }
        Self(words)
    }

    #[inline(always)]
    fn are_all_set(self) -> bool {
        self.0.iter().fold(u64::MAX, |all, word| all & word) == u64::MAX
    }

    /// Adds two bits to this digit, and gives the carry.
    #[inline(always)]
    fn add(&mut self, one: Self, other: Self) -> Self {
        let either = one ^ other;
        let carry = (one & other) | (either & *self);
        *self = *self ^ either;
        carry
    }
}

macro_rules! bitwise {
    ($trait:ident, $method:ident) => {
        impl<const WORDS: usize> $trait for Bits<WORDS> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for at in 0..WORDS {
                    self.0[at] = self.0[at].$method(other.0[at]);
                }
                self
            }
        }
    };
}

bitwise!(BitAnd, bitand);
bitwise!(BitOr, bitor);
bitwise!(BitXor, bitxor);

pub(super) struct Counters<const DIGITS: usize, const WORDS: usize> {
    /// The lowest first.
    pub(super) digits: [Bits<WORDS>; DIGITS],
    /// Set once a counter has overflowed, or a position that must match has not.
    pub(super) dead: Bits<WORDS>,
}

impl<const DIGITS: usize, const WORDS: usize> Counters<DIGITS, WORDS> {
    /// Counters that have this value.
    #[inline(always)]
    pub(super) fn new(initial: usize) -> Self {
        debug_assert!(initial >> DIGITS == 0);
        let mut digits = [Bits::CLEAR; DIGITS];
        for (place, digit) in digits.iter_mut().enumerate() {
            if initial >> place & 1 == 1 {
                *digit = Bits::SET;
            }
        }
        Self { digits, dead: Bits::CLEAR }
    }

    /// Counts the mismatches of the offsets at the start of the planes, unless all are ruled out.
    #[inline(always)]
    pub(super) fn count(
        mut self,
        planes: &[u8],
        exact: &[Stride],
        loose: &[Stride],
    ) -> Option<Self> {
        for stride in exact {
            for &start in stride {
                self.dead = self.dead | Bits::load(planes, start);
            }
            if self.dead.are_all_set() {
                return None;
            }
        }
        for stride in loose {
            self.add(planes, stride);
            if self.dead.are_all_set() {
                return None;
            }
        }
        Some(self)
    }

    /// Two full adders take the four mismatches, and a third takes their carries.
    #[inline(always)]
    fn add(&mut self, planes: &[u8], &[a, b, c, d]: &Stride) {
        let [ones, higher @ ..] = &mut self.digits[..] else { return };
        let first = ones.add(Bits::load(planes, a), Bits::load(planes, b));
        let second = ones.add(Bits::load(planes, c), Bits::load(planes, d));
        let mut carry = first | second;
        if let [twos, highest @ ..] = higher {
            carry = twos.add(first, second);
            for digit in highest {
                carry = digit.add(carry, Bits::CLEAR);
            }
        }
        self.dead = self.dead | carry;
    }
}
