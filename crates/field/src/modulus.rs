//! Arithmetic modulo any word, by a precomputed reciprocal (Möller and Granlund).

/// A modulus from 1 to 2^64 − 1. Operands must be reduced, except where a method says otherwise.
///
/// ```
/// let clock = lacunary_field::Modulus::new(12);
/// assert_eq!(clock.mul(7, clock.reduce_i64(-1)), 5);
/// assert_eq!(clock.inv(5), Some(5));
/// assert_eq!(clock.inv(4), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Modulus {
    value: u64,
    /// ⌊(2^128 − 1) / (value << shift)⌋ − 2^64.
    reciprocal: u64,
    shift: u32,
}

impl Modulus {
    /// Prepares arithmetic modulo `value`.
    ///
    /// # Panics
    ///
    /// If `value` is zero.
    pub const fn new(value: u64) -> Self {
        assert!(value != 0, "the modulus must not be zero");
        let shift = value.leading_zeros();
        Self { value, reciprocal: (u128::MAX / (value << shift) as u128) as u64, shift }
    }

    /// The modulus itself.
    #[inline(always)]
    pub const fn get(&self) -> u64 {
        self.value
    }

    /// Quotient and remainder of `high`·2^64 + `low`, for `high` below the modulus.
    #[inline(always)]
    pub const fn div_rem(&self, high: u64, low: u64) -> (u64, u64) {
        debug_assert!(high < self.value);
        let divisor = self.value << self.shift;
        let dividend = ((high as u128) << 64 | low as u128) << (self.shift & 63);
        let estimate = ((dividend >> 64) * self.reciprocal as u128).wrapping_add(dividend);
        let mut quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let mut remainder = (dividend as u64).wrapping_sub(quotient.wrapping_mul(divisor));
        let overshot = ((remainder > estimate as u64) as u64).wrapping_neg();
        quotient = quotient.wrapping_add(overshot);
        remainder = remainder.wrapping_add(divisor & overshot);
        if remainder >= divisor {
            (quotient, remainder) = once_more(quotient, remainder, divisor);
        }
        (quotient, remainder >> self.shift)
    }

    /// The residue of any word.
    #[inline(always)]
    pub const fn reduce(&self, x: u64) -> u64 {
        self.div_rem(0, x).1
    }

    /// The residue of any double word.
    #[inline(always)]
    pub const fn reduce_u128(&self, x: u128) -> u64 {
        let high = (x >> 64) as u64;
        self.div_rem(if high < self.value { high } else { self.reduce(high) }, x as u64).1
    }

    /// The non-negative residue of any signed word.
    #[inline(always)]
    pub const fn reduce_i64(&self, x: i64) -> u64 {
        let magnitude = self.reduce(x.unsigned_abs());
        if x < 0 { self.neg(magnitude) } else { magnitude }
    }

    /// The non-negative residue of any signed double word.
    #[inline(always)]
    pub const fn reduce_i128(&self, x: i128) -> u64 {
        let magnitude = self.reduce_u128(x.unsigned_abs());
        if x < 0 { self.neg(magnitude) } else { magnitude }
    }

    /// a + b.
    #[inline(always)]
    pub const fn add(&self, a: u64, b: u64) -> u64 {
        debug_assert!(b < self.value);
        self.sub(a, self.value - b)
    }

    /// a − b.
    #[inline(always)]
    pub const fn sub(&self, a: u64, b: u64) -> u64 {
        debug_assert!(a < self.value && b <= self.value);
        let (difference, borrowed) = a.overflowing_sub(b);
        difference.wrapping_add(self.value & (borrowed as u64).wrapping_neg())
    }

    /// −a.
    #[inline(always)]
    pub const fn neg(&self, a: u64) -> u64 {
        self.sub(0, a)
    }

    /// a·b. One of the two may be any word.
    #[inline(always)]
    pub const fn mul(&self, a: u64, b: u64) -> u64 {
        self.mul_add(a, b, 0)
    }

    /// a·b + c. One of `a` and `b`, and `c` too, may be any word.
    #[inline(always)]
    pub const fn mul_add(&self, a: u64, b: u64, c: u64) -> u64 {
        let sum = a as u128 * b as u128 + c as u128;
        self.div_rem((sum >> 64) as u64, sum as u64).1
    }

    /// base^exponent, for any `base`.
    pub const fn pow(&self, base: u64, mut exponent: u64) -> u64 {
        let mut power = self.reduce(1);
        let mut square = self.reduce(base);
        while exponent != 0 {
            if exponent & 1 == 1 {
                power = self.mul(power, square);
            }
            square = self.mul(square, square);
            exponent >>= 1;
        }
        power
    }

    /// 1/a for any `a`, or `None` if it shares a factor with the modulus.
    pub const fn inv(&self, a: u64) -> Option<u64> {
        // The cofactors alternate in sign, so only their magnitudes are kept.
        let mut larger = self.value;
        let mut smaller = self.reduce(a);
        let mut cofactor = 0;
        let mut next_cofactor = 1;
        let mut negative = true;
        while smaller != 0 {
            (cofactor, next_cofactor) =
                (next_cofactor, cofactor + larger / smaller * next_cofactor);
            (larger, smaller) = (smaller, larger % smaller);
            negative = !negative;
        }
        match larger {
            1 if negative => Some(self.neg(cofactor)),
            1 => Some(cofactor),
            _ => None,
        }
    }
}

/// The second correction of a quotient, which few dividends need.
#[cold]
#[inline]
const fn once_more(quotient: u64, remainder: u64, divisor: u64) -> (u64, u64) {
    (quotient + 1, remainder - divisor)
}
