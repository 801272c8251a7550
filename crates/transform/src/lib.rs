#![doc = include_str!("../README.md")]

mod algorithm;
pub mod bigint;
#[cfg(feature = "complex")]
pub mod complex;
mod error;
mod int;
mod job;
mod kernel;
pub mod limbs;
mod ntt;
mod product;
pub mod series;
pub mod walsh;

pub use algorithm::Algorithm;
pub use error::Error;
pub use int::{Int, IntVec, Ints};
pub use lacunary_field::Simd;
pub use ntt::{Ntt, NttWord, bit_reverse};
pub use product::{Multiplier, convolve, convolve_mod, correlate, xor_convolve};

/// Plumbing for the other Lacunary crates, with no compatibility promise.
#[doc(hidden)]
pub mod internal {
    pub use crate::kernel::cpu::{Cpu, with_small_constant};
    pub use crate::kernel::crt::{Crt, PRIME_BITS, TWO_ADICITY, primes_for_bits};
    pub use crate::kernel::plan::{Plan, PlanWord, truncated_len};
    pub use crate::kernel::ring::Ring;
    pub use crate::kernel::walsh::{walsh_modular, walsh_wrapping};
    pub use crate::limbs;
    pub use crate::product::{
        NarrowPrime, Scattered, product_bits, product_bytes, scattered_product,
    };
}
