//! The papers' encodings of indices.

mod binary;
mod mask;
mod prime;

pub use binary::BinaryEncoder;
pub use mask::{HalvedCell, Label, MaskHalving};
pub use prime::PrimeEncoder;
