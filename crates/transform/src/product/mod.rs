//! Exact products of dense vectors.
