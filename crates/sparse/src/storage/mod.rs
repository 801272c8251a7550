//! Points as sorted, packed keys.

mod collections;
mod layout;
mod linear;
mod pack;
mod point;
mod point_set;
mod repack;
#[cfg(feature = "serde")]
mod serial;
mod sparse_vec;

pub use collections::{IntoPoints, IntoTerms};
pub(crate) use layout::{Axis, Column, Layout};
pub(crate) use pack::RowOrder;
pub use point::{Coordinates, Point, Points};
pub use point_set::PointSet;
pub use sparse_vec::SparseVec;
