//! Products, sumsets and powers: check, normalise, multiply, and wrap the result.

mod algebra;
mod convolution;
pub(crate) mod cyclic;
pub(crate) mod delivery;
mod factors;
mod multi_product;
mod multi_sumset;
pub(crate) mod operand;
mod partial;
mod power;
pub(crate) mod rule;
mod shard;
mod shifted;
mod sumset;

pub use convolution::Product;
pub(crate) use factors::{Size, product_nanoseconds, steps_for_power, steps_for_product};
pub use multi_product::{MultiProduct, convolve_all};
pub use multi_sumset::{MultiSumset, sumset_all};
pub use power::Power;
pub use sumset::Sumset;
