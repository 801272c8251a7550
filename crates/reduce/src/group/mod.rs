//! How two keys combine, and the hashes that respect that.
//!
//! ```
//! use lacunary_reduce::group::{Addition, Group, Xor};
//!
//! assert_eq!(Addition.combine_words(5, 3), 8);
//! assert_eq!(Xor.combine_words(5, 3), 6);
//! ```

pub(crate) mod fold;
mod law;

pub use law::{Addition, Group, Xor};
