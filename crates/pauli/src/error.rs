//! Why there is no sum.

use lacunary_sparse::Hint;

/// Why a sum could not be built or multiplied. Terms are counted from 0, in the order given.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A label has a letter other than I, X, Y and Z.
    #[error("label number {term}, counting from 0, has {letter:?}, which is not I, X, Y or Z")]
    #[non_exhaustive]
    BadLetter {
        /// Which label.
        term: usize,
        /// The first such letter.
        letter: char,
    },
    /// A label is not as long as the first.
    #[error(
        "label number {term}, counting from 0, has {found} letters, and the first has {expected}"
    )]
    #[non_exhaustive]
    LabelLength {
        /// Which label.
        term: usize,
        /// The length of the first.
        expected: usize,
        /// Its own length.
        found: usize,
    },
    /// This term's packed words have a bit set past the last qubit.
    #[error("term number {0}, counting from 0, has a bit set past the last qubit")]
    StrayBit(usize),
    /// Two sums that both have terms are on different numbers of qubits.
    #[error("one sum is on {0} qubits and the other on {1}")]
    QubitMismatch(usize, usize),
    /// A cause that any sparse job may have, such as a value that is not finite, or a limit.
    #[error(transparent)]
    Sparse(#[from] lacunary_sparse::Error),
}

impl Error {
    /// The setting that would let the job run, if there is one.
    pub fn hint(&self) -> Option<Hint> {
        if let Self::Sparse(error) = self { error.hint() } else { None }
    }

    /// Whether the job is sound, and was refused only for its size.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::Sparse(error) if error.is_limit())
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
