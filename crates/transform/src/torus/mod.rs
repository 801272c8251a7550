//! Products on a torus, which is a product of cyclic groups, modulo one prime.
//!
//! The axes are dealt into two groups, which makes the array a matrix. Each axis is transformed at
//! its own length, so the prime must be 1 modulo those lengths. A register always holds neighbours
//! along the group that is not being transformed, so short axes fill their registers too.
//!
//! 1. The matrix is cut into *panels* of eight columns, which are transformed along the row axes.
//! 2. It is cut again into *bands* of rows. These are transformed along the column axes, multiplied,
//!    and transformed back.
//! 3. The panels of the product are transformed back along the row axes.

pub(crate) mod layout;
pub(crate) mod product;
mod stages;
