//! Aligned buffers, and hints to the caches and the pager.
//!
//! None of these changes what a program computes.
//!
//! ```
//! use lacunary_field::memory::{Aligned, prefetch};
//!
//! let mut table = Aligned::<u64>::zeroed(1000);
//! prefetch(&table, 700);
//! table[700] += 1;
//! assert_eq!(table.iter().sum::<u64>(), 1);
//! ```

pub use crate::simd::bytes::top_bits;
pub use crate::simd::memory::{Aligned, advise_huge_pages, prefetch, zeroed_vec};
