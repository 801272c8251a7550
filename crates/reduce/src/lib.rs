#![doc = include_str!("../README.md")]

mod blocks;
pub mod convolve;
mod encode;
mod error;
pub mod group;
pub mod key;
mod run;
mod seed;
pub mod singleton;
mod terms;
pub mod verify;

#[doc(hidden)]
pub use blocks::Blocks;
pub use encode::{BinaryEncoder, HalvedCell, Label, LinearMap, MaskHalving, PrimeEncoder};
pub use error::Error;
pub use lacunary_transform::kernel::Cpu;
pub use lacunary_transform::{Int, IntVec};
pub use run::{Forecast, Run};
pub use seed::Seed;
pub use terms::Terms;
