//! Vectors of doubles and of complex doubles, and their correctly rounded products.
//!
//! Each value of a [`Product`] is the exact sum of its pairs, rounded once to the nearest double.
//! So the smallest terms are as accurate as the largest, and the result has the same bits under
//! every method, instruction set and number of threads. A [`Power`] or a [`MultiProduct`] carries
//! 120 bits between its steps.
//!
//! ```
//! use lacunary_sparse::float::FloatVec;
//!
//! let coin = FloatVec::from_terms([(0, 0.5), (1, 0.5)])?;
//! let heads = coin.pow(1000)?;
//! assert_eq!(heads.get(500), 0.0252250181783608);
//! assert_eq!(heads.get(999), 1000.0 * 0.5_f64.powi(1000));
//! # Ok::<(), lacunary_sparse::Error>(())
//! ```

pub(crate) mod accumulator;
mod banded;
mod bands;
mod exact;
mod factors;
mod jobs;
mod leading;
mod linear;
mod multiplication;
mod norm;
mod outlet;
mod overlap;
mod pairs;
mod route;
mod scalar;
#[cfg(feature = "serde")]
mod serial;
mod sieve;
mod steps;
mod sweep;
mod tilt;
mod vector;
mod wide;

pub use exact::{round_scaled, split_exactly};
pub use jobs::{MultiProduct, Power, Product};
pub use num_complex::Complex64;
pub use scalar::Scalar;
pub(crate) use sieve::Sieve;
pub use vector::{ComplexVec, FloatVec};
pub(crate) use vector::{check_finite, sum_of};
