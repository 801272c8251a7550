//! The papers' encodings of indices.

mod binary;
mod linear_map;
mod mask;
mod prime;

pub use binary::BinaryEncoder;
pub use linear_map::LinearMap;
pub(crate) use linear_map::byte_sums;
pub use mask::{HalvedCell, Label, MaskHalving};
pub use prime::PrimeEncoder;
