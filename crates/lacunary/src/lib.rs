#![doc = include_str!("../README.md")]

pub use lacunary_field as field;
#[cfg(feature = "formats")]
pub use lacunary_formats as formats;
pub use lacunary_pauli as pauli;
pub use lacunary_primes as primes;
pub use lacunary_reduce as reduce;
pub use lacunary_sparse::*;
pub use lacunary_strings as strings;
pub use lacunary_transform as transform;
