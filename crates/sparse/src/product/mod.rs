//! Products, sumsets and powers: check, normalise, multiply, and wrap the result.

mod algebra;
mod convolution;
mod cyclic;
mod delivery;
mod operand;
mod power;
mod rule;
mod shifted;
mod sumset;

pub use convolution::Product;
pub use power::Power;
pub use sumset::Sumset;
