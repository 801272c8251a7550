//! The wanted part of a result, in three forms: a [`Part`] as the caller gives it, a [`Region`] of
//! points for one job, and a [`Selection`] of keys for one product. A [`Cover`] or a
//! [`staircase()`] then holds the pairs that lead to those keys.

mod ceiling;
mod cover;
mod grading;
mod measure;
mod region;
mod request;
mod selection;
mod staircase;

pub(crate) use ceiling::Ceiling;
pub(crate) use cover::{Cover, Sifter};
pub(crate) use grading::Grading;
pub(crate) use measure::{Measure, tighten};
pub(crate) use region::{Bound, Extent, Region};
pub use request::{Interval, Part};
pub(crate) use selection::{KeyRange, KeyTest, Selection, Wanted, positions_of};
pub(crate) use staircase::{Ranking, staircase};
