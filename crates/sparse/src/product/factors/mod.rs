//! Products of any number of factors: bound the size, choose the order, and multiply.

mod cost;
mod factor;
mod least_size;
mod order;
mod schedule;
mod sketch;
mod tree;

pub(super) use cost::part_nanoseconds;
pub(crate) use cost::{Size, product_nanoseconds};
pub(super) use factor::{Factor, afford_result, afford_stream, identity};
pub(super) use order::Order;
pub(crate) use schedule::{steps_for_power, steps_for_product};
pub(super) use sketch::Sketch;
pub(super) use tree::{check, multiply, multiply_checked};
