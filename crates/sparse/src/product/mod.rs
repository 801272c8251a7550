//! Products, sumsets and powers.

mod convolution;
mod power;

pub use convolution::{Product, Sumset};
pub use power::Power;
