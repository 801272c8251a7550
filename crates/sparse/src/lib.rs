#![doc = include_str!("../README.md")]

mod engine;
mod error;
mod hint;
mod job;
mod matching;
mod plan;
mod product;
mod shortcuts;
mod storage;

pub use error::Error;
pub use hint::{Hint, Setting};
pub use job::options::{CancelToken, Method, Options, Stats};
pub use lacunary_transform::{Int, IntVec, Simd};
pub use matching::three_sum::{ThreeSum, Witnesses};
pub use matching::{Matching, TextIndex};
pub use product::Power;
pub use product::{Product, Sumset};
pub use shortcuts::{
    convolve, correlate, find_matches, sumset, three_sum, xor_convolve, xor_sumset,
};
pub use storage::{Coordinates, MAX_DIMS, Point, PointSet, SparseVec};
