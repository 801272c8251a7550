//! Points as sorted, packed keys.

mod collections;
mod layout;
mod linear;
mod pack;
mod point;
mod point_set;
mod repack;
#[cfg(feature = "serde")]
pub(crate) mod serial;
mod sparse_vec;

pub(crate) use collections::Rows;
pub use collections::{IntoPoints, IntoTerms};
pub(crate) use layout::{Axis, Column, Layout};
pub(crate) use pack::RowOrder;
pub use point::{Coordinates, Point, Points};
pub use point_set::PointSet;
pub(crate) use point_set::check_columns;
pub use sparse_vec::SparseVec;
