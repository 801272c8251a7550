#![doc = include_str!("../README.md")]

mod algorithm;
pub mod bigint;
#[cfg(feature = "complex")]
pub mod complex;
mod error;
mod int;
mod job;
pub mod kernel;
pub mod limbs;
mod ntt;
mod product;
mod progress;
pub mod series;
mod torus;
pub mod walsh;

pub use algorithm::Algorithm;
pub use error::Error;
pub use int::{Int, IntExpr, IntVec, Ints};
pub use kernel::plan::NttWord;
pub use lacunary_field::Simd;
pub use ntt::{Ntt, bit_reverse};
pub use product::{
    Cost, Multiplier, Scattered, Watched, convolve, convolve_mod, correlate, product_bits,
    xor_convolve,
};
