//! Products of packed keys: plan, then run the direct, dense or reduce engine.

mod dense;
mod dense_band;
mod direct;
mod outliers;
mod pipeline;
mod sink;
mod trimmed;
mod unwrapped;

pub(crate) use pipeline::{forecast, multiply_within};
pub(crate) use sink::{Collector, Expected, Sink};
pub(crate) use trimmed::multiply;
pub(crate) use unwrapped::multiply_cyclic;
