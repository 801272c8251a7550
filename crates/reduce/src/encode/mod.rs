//! The papers' encodings of indices.

mod binary;
pub(crate) mod linear_map;
mod mask;
mod prime;

pub use binary::BinaryEncoder;
pub use mask::{HalvedCell, Label, MaskHalving};
pub use prime::PrimeEncoder;
