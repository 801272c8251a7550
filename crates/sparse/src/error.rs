//! Why a job gave no result.

use crate::hint::{Hint, Setting};
use crate::method::Method;

/// The most index columns that a vector or a set may have.
pub const MAX_DIMS: usize = 4096;

/// Why a sparse computation gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two non-empty inputs have different numbers of index columns.
    #[error("one input has {0} index columns and the other {1}")]
    DimensionMismatch(usize, usize),
    /// There are no index columns, or more than [`MAX_DIMS`].
    #[error("{0} index columns: the limit is from 1 to {MAX_DIMS}")]
    BadDimensions(usize),
    /// Two lists that must be equally long are not.
    #[error("expected {expected} entries, found {found}")]
    LengthMismatch {
        /// The length that was needed.
        expected: usize,
        /// The length that was given.
        found: usize,
    },
    /// A [`Part`](crate::Part) has a number of weights or ranges that does not suit the inputs.
    #[error("the number of {what} is {found}, but the number of index columns is {columns}")]
    #[non_exhaustive]
    PartColumns {
        /// Which of the two.
        what: &'static str,
        /// How many were given.
        found: usize,
        /// How many index columns there are.
        columns: usize,
    },
    /// A column number is not below the number of columns.
    #[error("there is no column {0}, counting from 0")]
    NoSuchColumn(usize),
    /// XOR was asked of a negative index.
    #[error("indices must not be negative under XOR")]
    NegativeIndex,
    /// The named argument is zero or negative.
    #[error("the {0} must be positive")]
    NotPositive(&'static str),
    /// A value is NaN or infinite.
    #[error("value number {0}, counting from 0, is not finite")]
    NotFinite(usize),
    /// A value of the result is too large for a double.
    #[error("a value of the result is too large for a double")]
    Overflow,
    /// Two settings exclude each other.
    #[error("{0}")]
    Incompatible(&'static str),
    /// An empty pattern would match at every shift.
    #[error("the pattern is empty, so every shift would match")]
    EmptyPattern,
    /// A name is not that of a [`Method`].
    #[error("unknown method `{0}`")]
    UnknownMethod(String),
    /// The forced method is not one for this job.
    #[error("the {method} method {reason}")]
    #[non_exhaustive]
    MethodDoesNotApply {
        /// The method that was forced.
        method: Method,
        /// Why not.
        reason: &'static str,
    },
    /// The forced method cannot take inputs this large or wide.
    #[error("the {method} method cannot take this input: {reason}")]
    #[non_exhaustive]
    MethodLimit {
        /// The method that was forced.
        method: Method,
        /// Why not.
        reason: &'static str,
    },
    /// The job would pass the memory budget.
    #[error("the job needs about {} MB, and the memory limit is {} MB", needed.div_ceil(1 << 20), limit >> 20)]
    #[non_exhaustive]
    MemoryLimit {
        /// The prediction, in bytes.
        needed: u64,
        /// The budget, in bytes.
        limit: u64,
    },
    /// An input has 2^31 terms or more.
    #[error("an input has more than 2^31 - 1 terms")]
    TooManyTerms,
    /// The system would not start the threads.
    #[error("could not start {0} threads")]
    Threads(usize),
    /// The [`CancelToken`](crate::CancelToken) was set.
    #[error("cancelled")]
    Cancelled,
    /// The bytes are not a whole, sound saved index.
    #[error("the index is damaged: {0}")]
    DamagedIndex(&'static str),
    /// The index was saved by a later release.
    #[error("the index has format version {0}, which needs a newer Lacunary")]
    NewerIndex(u32),
}

impl Error {
    /// The setting that would let the job run, if there is one.
    pub fn hint(&self) -> Option<Hint> {
        let (sentence, setting) = match self {
            Self::MemoryLimit { .. } => ("raise it with {}", Setting::named("max_memory")),
            Self::MethodLimit { .. } => ("use {}", Setting::named("method").set_to(Method::Auto)),
            Self::Threads(_) => ("lower {}", Setting::named("threads")),
            _ => return None,
        };
        Some(Hint::new(sentence, [setting]))
    }

    /// Whether the job is sound, and was refused only for its size.
    pub fn is_limit(&self) -> bool {
        matches!(
            self,
            Self::MethodLimit { .. }
                | Self::MemoryLimit { .. }
                | Self::Overflow
                | Self::TooManyTerms
                | Self::Threads(_)
                | Self::BadDimensions(1..)
        )
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
