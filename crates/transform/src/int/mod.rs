//! Exact integers, alone and packed in vectors.

mod residues;
mod scalar;
mod vector;

pub use scalar::Int;
pub use vector::{IntVec, Ints};
