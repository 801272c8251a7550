//! Finding shifted copies of a pattern, and 3SUM.

mod absent;
mod correlation;
mod counts;
mod early_exit;
mod frame;
mod full;
mod index;
mod index_file;
mod labels;
mod matcher;
mod matches;
mod papers;
mod partial;
mod probe;
mod query;
mod shortening;
mod shortlist;
mod sumsets;
mod three_sum;

pub use index::TextIndex;
pub use matcher::Matching;
pub use matches::Matches;
pub use three_sum::{ThreeSum, Witnesses};
