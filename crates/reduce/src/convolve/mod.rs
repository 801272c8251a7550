//! Sparse convolution by length reduction, in time that follows the size of the answer.
//!
//! Each round folds both inputs into a short table with a fresh hash, multiplies the tables by
//! transforms, and reads off the buckets that hold one term. The terms found so far are subtracted
//! from every table, so each holds only the rest. Rounds go on until all tables are empty.
//!
//! ```
//! use lacunary_reduce::convolve::Convolution;
//! use lacunary_reduce::group::Addition;
//! use lacunary_reduce::{IntVec, Run, Terms};
//!
//! let values = IntVec::from([1, -3]);
//! let a = Terms::new(&[0, 1 << 60], &values)?;
//! let (keys, values) = Convolution::new(Addition, a, a).run(&mut Run::new())?;
//! assert_eq!(keys.into_limbs(), [0, 1 << 60, 1 << 61]);
//! assert_eq!(values, [1, -6, 9].into());
//! # Ok::<(), lacunary_reduce::Error>(())
//! ```

mod additive_fold;
mod block_sum;
mod convolution;
mod found;
mod job;
mod lanes;
mod merge;
mod moment_shape;
mod moments;
mod reduction;
mod rounds;
mod signed_spectra;
mod signs;
mod size;
mod table;
mod twist;

pub use convolution::{Convolution, Reducible};
pub use size::Size;
