//! Quasi-linear products, quotients and decimal conversion for `num-bigint` values.

mod convert;
mod decimal;
mod divide;
mod multiply;
mod schonhage_strassen;

pub use convert::from_limbs;
pub use decimal::{from_decimal, to_decimal};
pub use divide::div_rem;
pub use multiply::{mul, mul_ntt, mul_signed};
pub use schonhage_strassen::mul_schonhage_strassen;
