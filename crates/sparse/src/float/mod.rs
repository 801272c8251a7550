//! Vectors of doubles and of complex doubles, and their correctly rounded products.

pub(crate) mod accumulator;
mod exact;
mod scalar;
#[cfg(feature = "serde")]
mod serial;
mod vector;
mod wide;

pub use exact::{round_scaled, split_exactly};
pub use num_complex::Complex64;
pub use scalar::Scalar;
pub use vector::{ComplexVec, FloatVec};
