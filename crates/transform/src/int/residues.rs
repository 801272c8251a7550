//! Vectors of integers to residues, and back.

use lacunary_field::packed::Word;

use super::vector::IntVec;
use crate::job::operand::Operand;
use crate::kernel::crt::Crt;
use crate::kernel::ring::Ring;
use crate::limbs;

impl Operand for IntVec {
    fn len(&self) -> usize {
        self.len()
    }

    fn write_run<W: Word>(&self, ring: &Ring<W>, start: usize, out: &mut [W]) {
        let prime = ring.modulus().get();
        if let Some((1, words)) = self.fixed() {
            let largest = ring.cpu().simd.vectorize(
                #[inline(always)]
                || {
                    out.iter_mut().zip(&words[start..]).fold(0, |largest, (out, &word)| {
                        *out = W::truncate(word.wrapping_add(prime & (word as i64 >> 63) as u64));
                        (word as i64).unsigned_abs().max(largest)
                    })
                },
            );
            if largest < prime {
                return;
            }
        }
        for (at, out) in (start..).zip(out) {
            let value = self.limbs(at);
            let is_zero = limbs::is_zero(value);
            *out = W::truncate(if is_zero { 0 } else { limbs::residue(value, ring.modulus()) });
        }
    }
}

impl Crt {
    /// The integers below 2^bits in magnitude that have these residues, one slice for each prime.
    pub fn integers(&self, residues: &[&[u64]], bits: u64) -> IntVec {
        let width = (bits + 1).div_ceil(64) as usize;
        IntVec::from_limbs(width, self.limbs(residues, width))
    }
}
