//! What the ways of dividing take and give.

use lacunary_field::Modulus;
use lacunary_sparse::{Int, IntVec, Options, SparseVec};

use crate::error::Result;
use crate::polynomial::expansion::Expansion;

/// The memory of one term of a result with a short exponent, from its finding to its packing.
pub(super) const TERM_BYTES: u64 = 48;
/// About a millisecond of products of residues, after which progress is reported.
pub(super) const STEPS_PER_CHECKPOINT: u64 = 1 << 16;

/// Non-zero residues and their exponents, highest first.
#[derive(Default)]
pub(super) struct Terms {
    exponents: IntVec,
    pub(super) residues: Vec<u64>,
}

impl Terms {
    /// From a reduced polynomial in one column.
    pub(super) fn new(expansion: &Expansion) -> Self {
        let residues = expansion.terms.values().iter().rev();
        Self {
            exponents: expansion.column(0).iter().rev().collect(),
            residues: residues.map(|residue| u64::try_from(&residue).unwrap_or(0)).collect(),
        }
    }

    /// From coefficients that come lowest degree first.
    pub(super) fn from_dense(coefficients: &[u64]) -> Self {
        let mut terms = Self::default();
        for (exponent, &residue) in coefficients.iter().enumerate().rev() {
            if residue != 0 {
                terms.push(exponent.into(), residue);
            }
        }
        terms
    }

    pub(super) fn len(&self) -> usize {
        self.residues.len()
    }

    pub(super) fn exponent(&self, at: usize) -> Option<Int> {
        self.exponents.get(at)
    }

    /// The highest exponent, or 0 if there are no terms.
    pub(super) fn degree(&self) -> Int {
        self.exponent(0).unwrap_or_default()
    }

    /// The lowest exponent, or 0 if there are no terms.
    pub(super) fn order(&self) -> Int {
        self.exponents.iter().next_back().unwrap_or_default()
    }

    /// The length of the list of all coefficients, or `usize::MAX` if it is longer.
    pub(super) fn dense_len(&self) -> usize {
        usize::try_from(&self.degree()).unwrap_or(usize::MAX).saturating_add(1)
    }

    /// Each exponent and residue, for terms whose dense length has been afforded.
    pub(super) fn places(&self) -> impl Iterator<Item = (usize, u64)> {
        let places = self.exponents.iter().map(|exponent| usize::try_from(&exponent).unwrap_or(0));
        places.zip(self.residues.iter().copied())
    }

    /// All coefficients, lowest degree first.
    pub(super) fn to_dense(&self) -> Vec<u64> {
        let mut dense = vec![0; self.dense_len()];
        self.places().for_each(|(exponent, residue)| dense[exponent] = residue);
        dense
    }

    pub(super) fn push(&mut self, exponent: Int, residue: u64) {
        self.exponents.push(exponent);
        self.residues.push(residue);
    }

    pub(super) fn into_expansion(self) -> Result<Expansion> {
        let exponents = self.exponents.iter().rev().collect();
        drop(self.exponents);
        let values = self.residues.into_iter().rev().collect();
        Ok(SparseVec::from_columns(vec![exponents], values)?.into())
    }
}

/// A division by a polynomial that is not zero. No exponent is negative.
pub(super) struct Task<'a> {
    pub(super) dividend: Terms,
    pub(super) divisor: Terms,
    pub(super) prime: Modulus,
    pub(super) options: &'a Options,
    /// The bytes that the inputs take.
    pub(super) held: u64,
}

impl Task<'_> {
    pub(super) fn afford(&self, bytes: u64) -> Result<()> {
        Ok(self.options.afford(self.held.saturating_add(bytes))?)
    }

    /// The inverse of the divisor's leading coefficient.
    pub(super) fn leading_inverse(&self) -> u64 {
        self.prime.inv(self.divisor.residues[0]).unwrap_or(0)
    }
}

#[derive(Default)]
pub(super) struct Outcome {
    pub(super) quotient: Terms,
    pub(super) remainder: Terms,
}
