//! Exact sparse convolution, sumsets and point-set matching.
