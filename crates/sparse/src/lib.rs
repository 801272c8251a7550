#![doc = include_str!("../README.md")]

mod context;
mod engine;
mod error;
mod hint;
mod matching;
mod memory;
mod options;
mod power;
mod probe;
mod product;
mod shortcuts;
mod storage;
mod three_sum;

pub use error::Error;
pub use hint::{Hint, Setting};
pub use lacunary_transform::{Int, IntVec, Simd};
pub use matching::{Matching, TextIndex};
pub use options::{CancelToken, Method, Options, Stats};
pub use power::Power;
pub use product::{Product, Sumset};
pub use shortcuts::{
    convolve, correlate, find_matches, sumset, three_sum, xor_convolve, xor_sumset,
};
pub use storage::{Coordinates, MAX_DIMS, Point, PointSet, SparseVec};
pub use three_sum::{ThreeSum, Witnesses};
