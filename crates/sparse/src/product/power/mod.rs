//! Powers of one vector.

mod job;

pub use job::Power;
