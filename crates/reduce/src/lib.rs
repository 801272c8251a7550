#![doc = include_str!("../README.md")]

mod compact;
mod encode;
mod engine;
mod error;
mod group;
mod key;
mod linear_map;
mod papers;
mod run;
mod sort;

pub use encode::{BinaryEncoder, HalvedCell, Label, MaskHalving, PrimeEncoder};
pub use error::Error;

/// Plumbing for the other Lacunary crates, with no compatibility promise.
#[doc(hidden)]
pub mod internal {
    pub use crate::compact::{close_gaps, keep};
    pub use crate::engine::{Forecast, Job, Sorted, Terms};
    pub use crate::group::{Addition, Fold, Group, Xor};
    pub use crate::key::Key;
    pub use crate::linear_map::LinearMap;
    pub use crate::papers::{Encoding, SingletonTable};
    pub use crate::run::{Run, Stop};
    pub use crate::sort::Sorter;
}
