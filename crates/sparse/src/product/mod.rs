//! Products, sumsets and powers: check, normalise, multiply, and wrap the result.

mod algebra;
mod convolution;
mod cyclic;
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
pub use multi_product::{MultiProduct, convolve_all};
pub use multi_sumset::{MultiSumset, sumset_all};
pub use power::Power;
pub use sumset::Sumset;
