//! Finding shifted copies of a pattern, and 3SUM.

mod frame;
mod full;
mod index;
mod index_file;
mod matcher;
mod papers;
mod partial;
mod probe;
mod query;
mod shortening;
mod three_sum;

pub use index::TextIndex;
pub use matcher::Matching;
pub use three_sum::{ThreeSum, Witnesses};
