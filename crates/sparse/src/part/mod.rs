//! The wanted part of a result, in three forms: a [`Part`] as the caller gives it, a [`Region`] of
//! points for one job, and a [`Selection`] of keys for one product.

mod ceiling;
mod measure;
mod region;
mod request;
mod selection;

pub(crate) use ceiling::Ceiling;
pub(crate) use measure::{Measure, tighten};
pub(crate) use region::{Bound, Extent, Region};
pub use request::{Interval, Part};
pub(crate) use selection::{KeyRange, KeyTest, Selection, Wanted};
