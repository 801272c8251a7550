//! Length reduction for sparse convolution and matching.

pub mod encode;
