//! Exact integers, alone and packed in vectors.

pub mod limbs;
mod scalar;
mod vector;

pub use scalar::Int;
pub use vector::{IntVec, Ints};
