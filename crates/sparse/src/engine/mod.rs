//! Products of packed keys: plan, then run the direct, dense or reduce engine.

mod dense;
mod direct;
mod pipeline;
mod sink;
mod unwrapped;

pub(crate) use pipeline::{forecast, multiply, multiply_within};
pub(crate) use sink::{Collector, Sink};
pub(crate) use unwrapped::multiply_cyclic;
