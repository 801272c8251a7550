//! The terms of one sum as they arrive.

use lacunary_sparse::{Int, IntVec, SparseVec};

use super::algebra::{Monomial, Value};
use super::expansion::Expansion;
use super::work::Work;
use crate::Rational;
use crate::error::Result;
use crate::numbers::{Fractions, afford_packing};

/// What sorting takes for each term, beside a second copy of it.
const SORTING_BYTES: u64 = 24;

pub(super) struct Sum {
    columns: Vec<IntVec>,
    coefficients: Fractions,
    row: Vec<Int>,
    /// Whether only monomials were added, so that no coefficient was reduced.
    is_exact: bool,
    /// What the terms have added to the bytes that the work holds.
    held: u64,
}

impl Sum {
    pub(super) fn new(dims: usize) -> Self {
        Self {
            columns: vec![IntVec::new(); dims],
            coefficients: Fractions::default(),
            row: vec![Int::ZERO; dims],
            is_exact: true,
            held: 0,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.columns[0].is_empty()
    }

    pub(super) fn add(&mut self, value: Value, work: &mut Work<'_>) -> Result<()> {
        match value {
            Value::Monomial(term) => self.add_term(term),
            Value::Polynomial(expansion) => {
                let denominator_bytes =
                    expansion.terms.len() as u64 * (expansion.denominator.bits() / 8);
                work.afford(2 * expansion.bytes() + expansion.column_bytes() + denominator_bytes)?;
                self.add_terms(&expansion);
            }
        }
        let index_limbs: usize = self.columns.iter().map(IntVec::limb_count).sum();
        let bytes = (8 * index_limbs + self.coefficients.bytes()) as u64;
        work.held = work.held - self.held + bytes;
        self.held = bytes;
        work.afford(bytes + SORTING_BYTES * self.columns[0].len() as u64)
    }

    fn add_term(&mut self, term: Monomial) {
        for (column, exponent) in &term.powers {
            self.row[*column] += exponent;
        }
        for (column, exponent) in self.columns.iter_mut().zip(&mut self.row) {
            column.push(std::mem::take(exponent));
        }
        self.coefficients.push(term.coefficient);
    }

    fn add_terms(&mut self, expansion: &Expansion) {
        self.is_exact = false;
        for (at, column) in self.columns.iter_mut().enumerate() {
            column.append(&expansion.column(at));
        }
        for value in expansion.terms.values() {
            self.coefficients.push(Rational::lowest(value, expansion.denominator.clone()));
        }
    }

    pub(super) fn finish(self, work: &mut Work<'_>) -> Result<Expansion> {
        work.held -= self.held;
        afford_packing(self.columns.iter(), work.spare())?;
        let (values, denominator) = self.coefficients.finish(work.spare())?.into_parts();
        Ok(Expansion { terms: SparseVec::from_columns(self.columns, values)?, denominator })
    }

    /// As [`Sum::finish`], but a sum such as `3 + 4` gives a monomial.
    pub(super) fn into_value(self, work: &mut Work<'_>) -> Result<Value> {
        let is_exact = self.is_exact;
        let expansion = self.finish(work)?;
        if is_exact && expansion.terms.len() <= 1 {
            return Monomial::from_expansion(expansion).map(Value::Monomial);
        }
        Ok(expansion.into())
    }
}
