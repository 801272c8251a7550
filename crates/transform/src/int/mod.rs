//! Exact integers, alone and packed in vectors.

mod arithmetic;
mod convert;
mod operators;
mod residues;
mod scalar;
#[cfg(feature = "serde")]
mod serialize;
mod text;
mod traits;
mod vector;

pub use scalar::Int;
pub use vector::{IntVec, Ints};
