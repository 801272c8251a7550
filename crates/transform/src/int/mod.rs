//! Exact integers, alone and packed in vectors.

mod arithmetic;
mod convert;
mod expression;
mod operators;
mod residues;
mod scalar;
#[cfg(feature = "serde")]
mod serialize;
mod text;
mod traits;
mod vector;

pub use expression::IntExpr;
pub use scalar::Int;
pub use vector::{IntVec, Ints};
