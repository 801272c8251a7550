//! Exact sums of products, whatever their exponents.

use std::ops::Range;

use lacunary_transform::limbs;

use super::wide::{LEAST_UNIT, Wide, decompose};

/// An addend's words and its shift may reach this many digits above its highest bit.
const SPARE_DIGITS: usize = 4;

/// A fixed-point number that is long enough for every addend (a Kulisch accumulator). An addend
/// touches only the few digits that it covers, and no carry moves until the sum is taken.
pub(crate) struct ExactSum {
    /// Each stands for 64 bits, and has room for the carries of 2^63 addends.
    digits: Vec<i128>,
    /// The lowest digit counts two to this power.
    unit: i64,
    /// All other digits are zero.
    touched: Range<usize>,
    limbs: Vec<u64>,
}

/// No digits, in a form that `min` and `max` can widen.
const UNTOUCHED: Range<usize> = Range { start: usize::MAX, end: 0 };

/// For doubles, and products of two.
impl Default for ExactSum {
    fn default() -> Self {
        Self::new(2 * LEAST_UNIT..2 * i64::from(f64::MAX_EXP))
    }
}

impl ExactSum {
    /// For addends whose words, as they are given, lie between these powers of two.
    pub(super) fn new(powers: Range<i64>) -> Self {
        let digits = vec![0; Self::digits_for(&powers)];
        Self { digits, unit: powers.start, touched: UNTOUCHED, limbs: Vec::new() }
    }

    /// The memory of such a sum.
    pub(super) fn bytes_for(powers: &Range<i64>) -> f64 {
        (Self::digits_for(powers) * (size_of::<i128>() + size_of::<u64>())) as f64
    }

    fn digits_for(powers: &Range<i64>) -> usize {
        (powers.end - powers.start) as usize / 64 + SPARE_DIGITS
    }

    /// Adds a finite double.
    #[inline]
    pub(crate) fn add(&mut self, value: f64) {
        self.add_product(value, 1.0);
    }

    /// Adds the product of two finite doubles.
    #[inline(always)]
    pub(crate) fn add_product(&mut self, a: f64, b: f64) {
        let (ours, our_unit) = decompose(a);
        let (theirs, their_unit) = decompose(b);
        if ours != 0 && theirs != 0 {
            let (low, high) = ours.carrying_mul(theirs, 0);
            let is_negative = a.is_sign_negative() != b.is_sign_negative();
            self.add_words(&[low, high], our_unit + their_unit, is_negative);
        }
    }

    #[inline(always)]
    pub(super) fn add_wide_product(&mut self, a: Wide, b: Wide) {
        if !a.is_zero() && !b.is_zero() {
            let is_negative = a.is_negative() != b.is_negative();
            self.add_words(&a.product_words(b), a.unit() + b.unit(), is_negative);
        }
    }

    /// Adds or subtracts an integer in two's complement, times 2^`unit`.
    #[inline]
    pub(super) fn add_integer(&mut self, integer: &[u64], unit: i64, subtracts: bool) {
        let integer = limbs::trimmed(integer);
        self.add_words(integer, unit, subtracts);
        if limbs::sign_fill(integer) != 0 {
            self.add_words(&[1], unit + 64 * integer.len() as i64, !subtracts);
        }
    }

    #[inline(always)]
    fn add_words(&mut self, words: &[u64], unit: i64, is_negative: bool) {
        debug_assert!(unit >= self.unit);
        let position = (unit - self.unit) as usize;
        let covered = position / 64..position / 64 + words.len() + 1;
        self.touched = self.touched.start.min(covered.start)..self.touched.end.max(covered.end);
        // Signs are often random, so there is no branch on them.
        let sign = -i128::from(is_negative);
        let mut below = 0;
        for (at, digit) in self.digits[covered].iter_mut().enumerate() {
            let word = words.get(at).copied().unwrap_or(0);
            let shifted = (u128::from(word) << 64 | u128::from(below)) << (position % 64) >> 64;
            *digit += (shifted as i128 ^ sign) - sign;
            below = word;
        }
    }

    /// The sum, rounded to odd. The next addend starts a new one.
    #[inline]
    pub(super) fn take_wide(&mut self) -> Wide {
        let touched = std::mem::replace(&mut self.touched, UNTOUCHED);
        if touched.is_empty() {
            return Wide::ZERO;
        }
        let unit = self.unit + 64 * touched.start as i64;
        let mut carry = 0;
        self.limbs.clear();
        self.limbs.extend(self.digits[touched].iter_mut().map(|digit| {
            let total = std::mem::take(digit) + carry;
            carry = total >> 64;
            total as u64
        }));
        self.limbs.push(carry as u64);
        Wide::from_limbs(&self.limbs, unit)
    }

    /// The nearest double to the sum, or an infinity. The next addend starts a new sum.
    #[inline]
    pub(crate) fn take(&mut self) -> f64 {
        self.take_wide().to_double()
    }
}
