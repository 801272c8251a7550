//! The reference workloads, and sweeps across the ground between them.

mod recipes;
mod shapes;
mod sweeps;
mod workload;

pub use sweeps::Sweep;
pub use workload::{Kind, Workload};
