//! The old paths of what is now public, kept until the other crates have moved.

pub use crate::kernel::*;
pub use crate::product::NarrowPrime;
use crate::{Cost, Error, IntVec, Multiplier};
pub use crate::{NttWord as PlanWord, limbs, product_bits};

pub fn product_bytes(len: u64, bits: u64) -> u64 {
    Cost::linear(len, bits).bytes()
}

pub struct Scattered<'a> {
    pub positions: Vec<u64>,
    pub values: &'a IntVec,
}

pub fn scattered_product(
    a: &Scattered<'_>,
    b: &Scattered<'_>,
    xor: bool,
    cpu: Cpu,
) -> Result<(Vec<u64>, IntVec), Error> {
    let multiplier = Multiplier::new().simd(cpu.simd).threaded(cpu.threaded).unwatched();
    let a = crate::Scattered::new(&a.positions, a.values)?;
    let b = crate::Scattered::new(&b.positions, b.values)?;
    if xor { multiplier.xor_convolve_scattered(a, b) } else { multiplier.convolve_scattered(a, b) }
}
