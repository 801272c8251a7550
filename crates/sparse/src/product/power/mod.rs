//! Powers of one vector: predict the size, choose a way, and take it.

mod census;
mod digits;
mod face;
mod growth;
mod job;
mod outlook;
mod plan;
mod recurrence;
mod termwise;
mod ways;

pub use job::Power;
pub(super) use ways::{characteristic, raise};
