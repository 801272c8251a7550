//! How a job runs: its options, what it may use, and what it reports.

mod context;
mod memory;
mod options;
mod stats;

pub(crate) use context::{Budget, Context};
pub use options::{CancelToken, Options};
pub use stats::Stats;
