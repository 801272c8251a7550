//! The only module with `unsafe` code: everything that depends on the CPU or the pager.

pub(crate) mod carryless;
pub(crate) mod memory;
mod token;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use token::{InstructionSet, Simd};
