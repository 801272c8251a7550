//! A dense product modulo one word prime, by any algorithm.

mod classical;
pub(crate) mod operand;
pub(crate) mod residue;
pub(crate) mod shape;
