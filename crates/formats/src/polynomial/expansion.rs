//! A polynomial without the names of its variables.

use lacunary_sparse::{Int, IntVec, SparseVec};
use num_traits::{One, Zero};

use crate::error::Result;
use crate::rational::inverse;

/// Integer terms over a positive denominator.
#[derive(Clone, Debug)]
pub(super) struct Expansion {
    pub(super) terms: SparseVec,
    pub(super) denominator: Int,
}

impl Expansion {
    pub(super) fn constant(value: Int, dims: usize) -> Result<Self> {
        Ok(SparseVec::from_columns(vec![[0].into(); dims], [value].into())?.into())
    }

    pub(super) fn bytes(&self) -> u64 {
        self.terms.support().bytes() + 8 * self.terms.values().limb_count() as u64
    }

    /// About the memory that the exponents take once they are unpacked into columns.
    pub(super) fn column_bytes(&self) -> u64 {
        let support = self.terms.support();
        let limbs = (0..support.dims()).map(|column| support.coordinate_bits(column) / 64 + 1);
        8 * limbs.sum::<u64>() * support.len() as u64
    }

    pub(super) fn column(&self, column: usize) -> IntVec {
        self.terms.support().column(column).unwrap_or_default()
    }

    /// Whether some term has this column's variable.
    pub(super) fn uses(&self, column: usize) -> bool {
        self.terms.support().iter().any(|index| index.get(column).is_some_and(|x| !x.is_zero()))
    }

    /// The same indices with other values, one for each term.
    pub(super) fn with_values(&self, values: IntVec) -> Result<SparseVec> {
        let columns = (0..self.terms.dims()).map(|column| self.column(column)).collect();
        Ok(SparseVec::from_columns(columns, values)?)
    }

    /// The residues of the coefficients, over the denominator 1.
    pub(super) fn modulo(self, modulus: &Int) -> Result<Self> {
        let residues = Self::from(self.terms.modulo(modulus)?);
        if self.denominator.is_one() {
            return Ok(residues);
        }
        let factor = inverse(&self.denominator, modulus)?;
        let values = residues.terms.values().iter().map(|value| &value * &factor).collect();
        Ok(residues.with_values(values)?.modulo(modulus)?.into())
    }
}

impl From<SparseVec> for Expansion {
    fn from(terms: SparseVec) -> Self {
        Self { terms, denominator: Int::ONE }
    }
}
