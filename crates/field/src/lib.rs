//! Prime and binary fields with packed SIMD arithmetic.
