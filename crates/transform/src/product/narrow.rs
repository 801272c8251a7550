//! Integer products whose values one 30-bit prime determines, at twice the lanes to a register.

use lacunary_field::memory::Aligned;

use crate::error::Error;
use crate::job::operand::Operand;
use crate::job::residue::Job;
use crate::kernel::cpu::Cpu;
use crate::kernel::ring::Ring;
use crate::progress::Progress;

/// Each is smaller than the last, and allows longer transforms: up to 2^23, 2^24 and 2^26.
const PRIMES: [u32; 3] = [998_244_353, 754_974_721, 469_762_049];

/// A prime above twice the magnitude of every value of a product.
#[derive(Clone, Copy, Debug)]
pub(super) struct NarrowPrime(u32);

impl NarrowPrime {
    /// For values below 2^bits in magnitude, and transforms whose length is this power of two.
    pub(super) fn find(bits: u64, transform_len: u64) -> Option<Self> {
        let found = PRIMES.into_iter().find(|&prime| {
            bits < u64::from(prime.ilog2()) && u64::from(prime - 1).is_multiple_of(transform_len)
        });
        found.map(Self)
    }

    /// The product's residues, followed by scratch.
    pub(super) fn product(
        self,
        job: &Job<'_, impl Operand>,
        cpu: Cpu,
        progress: Progress<'_>,
    ) -> Result<Aligned<u32>, Error> {
        job.modulo(&Ring::new(self.0.into(), cpu), &mut Aligned::default(), progress)
    }

    /// The value with this residue, in two's complement.
    #[inline(always)]
    pub(super) fn lift(self, residue: u32) -> u64 {
        debug_assert!(residue < self.0);
        u64::from(residue).wrapping_sub(if residue > self.0 / 2 { self.0.into() } else { 0 })
    }
}
