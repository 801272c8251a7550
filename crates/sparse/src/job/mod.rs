//! How a job runs: its options, and what it may use.

pub(crate) mod context;
mod memory;
pub(crate) mod options;
