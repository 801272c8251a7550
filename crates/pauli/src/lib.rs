#![doc = include_str!("../README.md")]

mod error;
mod product;
mod string;
mod sum;

pub use error::Error;
pub use lacunary_sparse::{CancelToken, Options, Stats};
pub use num_complex::Complex64;
pub use product::{PauliProduct, commutator, multiply};
pub use sum::PauliSum;
