//! Number-theoretic and Walsh transforms, and exact dense products.

pub mod bigint;
#[cfg(feature = "complex")]
pub mod complex;
mod error;
pub mod product;
pub mod series;

pub use error::Error;
pub use lacunary_field::Simd;
