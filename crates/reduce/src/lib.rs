//! Length reduction for sparse convolution and matching.
