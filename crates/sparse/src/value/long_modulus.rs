//! Residues modulo a number of several limbs, by long division in the caller's memory.

use lacunary_field::Modulus;
use lacunary_transform::{Int, limbs};

use super::magnitudes::{add, negate_if, subtract};

pub(super) struct LongModulus {
    /// The modulus, at least two limbs, shifted until its top bit is set.
    divisor: Vec<u64>,
    shift: u32,
    top: Modulus,
}

impl LongModulus {
    /// The modulus is at least 2^64.
    pub(super) fn new(modulus: &Int) -> Self {
        let len = modulus.bits().div_ceil(64) as usize;
        let shift = (64 * len as u64 - modulus.bits()) as u32;
        let divisor = (modulus << shift).with_limbs(|limbs| limbs[..len].to_vec());
        Self { top: Modulus::new(divisor[len - 1]), divisor, shift }
    }

    pub(super) fn limbs(&self) -> usize {
        self.divisor.len()
    }

    /// Replaces `residue` by the limbs of a value's least residue, with a zero limb on top.
    pub(super) fn reduce(&self, value: &[u64], residue: &mut Vec<u64>) {
        let len = self.divisor.len();
        let is_negative = limbs::sign_fill(value) != 0;
        residue.clear();
        residue.extend_from_slice(limbs::trimmed(value));
        negate_if(is_negative, residue);
        residue.resize(residue.len().max(len) + 1, 0);
        limbs::mul_add(residue, 1 << self.shift, 0);
        for place in (0..residue.len() - len).rev() {
            self.clear_top_limb(&mut residue[place..=place + len]);
        }
        residue.truncate(len + 1);
        if is_negative && !limbs::is_zero(residue) {
            subtract(residue, &self.divisor);
            negate_if(true, residue);
        }
        for at in 0..len {
            residue[at] = ((u128::from(residue[at + 1]) << 64 | u128::from(residue[at]))
                >> self.shift) as u64;
        }
    }

    /// Takes a window of one limb more than the divisor, and below 2^64 times it, to its remainder.
    fn clear_top_limb(&self, window: &mut [u64]) {
        let len = self.divisor.len();
        debug_assert!(window[len] <= self.top.get());
        // The top limbs alone give a quotient that is at most two too large.
        let quotient = if window[len] == self.top.get() {
            u64::MAX
        } else {
            self.top.div_rem(window[len], window[len - 1]).0
        };
        let mut carry = 0;
        for (limb, &part) in window.iter_mut().zip(&self.divisor) {
            let (low, high) = quotient.carrying_mul(part, carry);
            let has_borrowed;
            (*limb, has_borrowed) = limb.overflowing_sub(low);
            carry = high + u64::from(has_borrowed);
        }
        let mut is_negative = subtract(&mut window[len..], &[carry]);
        while is_negative {
            is_negative = !add(window, &self.divisor);
        }
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use num_integer::Integer;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// Extreme limbs reach the estimates that need correcting.
    #[test]
    fn residues_match_big_integers() {
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        let mut residue = Vec::new();
        for _ in 0..20_000 {
            let [value, mut modulus] =
                [rng.random_range(1..9), rng.random_range(2..5)].map(|len| {
                    let limbs = (0..len)
                        .map(|_| [0, 1, 1 << 63, u64::MAX, rng.random()][rng.random_range(0..5)]);
                    limbs.collect::<Vec<u64>>()
                });
            modulus[1] |= 1;
            modulus.push(0);
            let modulus = Int::from_limbs(&modulus);
            LongModulus::new(&modulus).reduce(&value, &mut residue);
            let expected = BigInt::from(Int::from_limbs(&value)).mod_floor(&modulus.into());
            assert_eq!(BigInt::from(Int::from_limbs(&residue)), expected);
        }
    }
}
