//! Products under XOR in which each pair of keys has a phase, as Pauli strings do.
//!
//! The phase depends on both keys, so no transform applies, and the direct engine does the work.
//! This module is for `lacunary-pauli` alone, and carries no promise of compatibility.
#![doc(hidden)]

mod estimate;
mod kind;
mod list;
mod product;
mod summer;
mod twist;
mod vector;

pub use product::Product;
pub use twist::Twist;
pub use vector::TwistedVec;
