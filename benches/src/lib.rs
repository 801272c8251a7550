//! Workloads and kernel benchmarks.
