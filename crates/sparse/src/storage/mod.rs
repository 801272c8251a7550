//! Points as sorted, packed keys.

mod keys;
mod layout;
mod pack;
mod point;
mod point_set;
mod sparse_vec;

pub(crate) use keys::{Keys, Stored, with_key};
pub(crate) use layout::{Axis, Column, Layout};
pub use point::{Coordinates, Point};
pub use point_set::PointSet;
pub use sparse_vec::SparseVec;

/// The most index columns that a vector or a set may have.
pub const MAX_DIMS: usize = 4096;
