//! Exact convolution of sparse data.
