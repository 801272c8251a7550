#![doc = include_str!("../README.md")]

mod convolve;
mod encode;
mod error;
mod group;
mod key;
mod run;
mod singleton;
mod verify;

pub use encode::{BinaryEncoder, HalvedCell, Label, MaskHalving, PrimeEncoder};
pub use error::Error;

/// Plumbing for the other Lacunary crates, with no compatibility promise.
#[doc(hidden)]
pub mod internal {
    pub use crate::convolve::{Forecast, Job, Sorted, Terms};
    pub use crate::encode::linear_map::LinearMap;
    pub use crate::group::{Addition, Fold, Group, Xor};
    pub use crate::key::Key;
    pub use crate::key::compact::{close_gaps, keep};
    pub use crate::key::sort::Sorter;
    pub use crate::run::{Run, Stop};
    pub use crate::singleton::{Encoding, SingletonTable};
}
