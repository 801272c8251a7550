//! Matching by the papers' method, on keys of one word. docs/algorithms.md has the proofs.

mod encoding;
mod table;

pub use encoding::Encoding;
pub use table::SingletonTable;
