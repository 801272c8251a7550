//! Points as sorted, packed keys.

mod layout;
mod pack;
mod point;
mod point_set;
mod repack;
mod sparse_vec;

pub(crate) use layout::{Axis, Column, Layout};
pub(crate) use pack::RowOrder;
pub use point::{Coordinates, Point};
pub use point_set::PointSet;
pub use sparse_vec::SparseVec;
