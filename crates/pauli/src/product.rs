//! Products and commutators.

use lacunary_sparse::twisted;
use lacunary_sparse::{Options, Stats};

use crate::error::{Error, Result};
use crate::string::Pauli;
use crate::sum::PauliSum;

/// A product or a commutator of two sums, ready to run.
///
/// Each coefficient is the exact sum of its pairs, rounded once in each part, and a term whose
/// coefficient is then zero is left out. The time follows the number of pairs. A sum with no terms
/// combines with any number of qubits, and gives zero.
///
/// ```
/// use lacunary_pauli::{Options, PauliProduct, PauliSum};
///
/// let h = PauliSum::from_labels([("XX", 1.0), ("ZZ", 0.125)])?;
/// let (square, stats) = PauliProduct::new(&h, &h).prune(0.5).run(&Options::new().threads(1))?;
/// assert_eq!(square, PauliSum::from_labels([("II", 1.015625)])?);
/// assert_eq!(stats.pruned(), 0.25);
/// # Ok::<(), lacunary_pauli::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct PauliProduct<'a> {
    factors: [&'a PauliSum; 2],
    is_commutator: bool,
    threshold: f64,
}

impl<'a> PauliProduct<'a> {
    /// For the matrix product ab.
    pub fn new(a: &'a PauliSum, b: &'a PauliSum) -> Self {
        Self { factors: [a, b], is_commutator: false, threshold: 0.0 }
    }

    /// For ab − ba, in one pass over the pairs.
    pub fn commutator(a: &'a PauliSum, b: &'a PauliSum) -> Self {
        Self { is_commutator: true, ..Self::new(a, b) }
    }

    /// Leaves out the terms whose coefficients are smaller than `threshold` in magnitude. They take
    /// no memory, and [`Stats::pruned`] gives the sum of their magnitudes.
    pub fn prune(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// Computes the result, with the direct engine.
    ///
    /// # Errors
    ///
    /// [`Error::QubitMismatch`], or if another method is forced, the threshold is negative or not
    /// finite, a coefficient overflows, or the job passes a limit or is cancelled.
    pub fn run(&self, options: &Options) -> Result<(PauliSum, Stats)> {
        let Self { factors: [a, b], is_commutator, threshold } = *self;
        if a.qubits != b.qubits && !a.is_empty() && !b.is_empty() {
            return Err(Error::QubitMismatch(a.qubits, b.qubits));
        }
        let qubits = if a.is_empty() && !b.is_empty() { b.qubits } else { a.qubits };
        let product = twisted::Product { factors: [&a.terms, &b.terms], is_commutator, threshold };
        let (terms, stats) = product.run::<Pauli>(options)?;
        Ok((PauliSum { qubits, terms }, stats))
    }
}

/// The matrix product ab, under the default options: see [`PauliProduct`].
///
/// # Errors
///
/// As [`PauliProduct::run`].
pub fn multiply(a: &PauliSum, b: &PauliSum) -> Result<PauliSum> {
    Ok(PauliProduct::new(a, b).run(&Options::new())?.0)
}

/// ab − ba, under the default options: see [`PauliProduct`].
///
/// # Errors
///
/// As [`PauliProduct::run`].
pub fn commutator(a: &PauliSum, b: &PauliSum) -> Result<PauliSum> {
    Ok(PauliProduct::commutator(a, b).run(&Options::new())?.0)
}
