//! The settings that all products of vectors share: how indices combine, and what the values are.

use std::borrow::Cow;

use lacunary_transform::{Int, IntVec};

use super::delivery::Delivery;
use super::operand::{Operand, Terms};
use super::rule::Rule;
use crate::error::Result;
use crate::group::{Addition, Shift, Xor};
use crate::job::Context;
use crate::storage::{PointSet, SparseVec};
use crate::value::{Integers, Piece, Residues, ValueList, has_zero};

#[derive(Clone, Debug, Default)]
pub(super) struct Algebra {
    pub(super) rule: Rule,
    pub(super) modulus: Option<Int>,
}

impl Algebra {
    pub(super) fn xor(self) -> Self {
        Self { rule: self.rule.xor(), ..self }
    }

    pub(super) fn cyclic(self, periods: impl IntoIterator<Item: Into<Int>>) -> Self {
        Self { rule: self.rule.cyclic(periods), ..self }
    }

    pub(super) fn modulo(self, modulus: Int) -> Self {
        Self { modulus: Some(modulus), ..self }
    }

    /// The vector with each index inverted.
    pub(super) fn inverse(&self, vector: &SparseVec) -> SparseVec {
        match self.rule {
            Rule::Xor => inverse(Xor, vector),
            _ => inverse(Addition, vector),
        }
    }

    /// The whole product.
    pub(super) fn multiply(
        &self,
        a: &SparseVec,
        b: &SparseVec,
        context: &mut Context<'_>,
    ) -> Result<SparseVec> {
        self.deliver(a, b, context, Delivery::Whole)
    }

    pub(super) fn deliver(
        &self,
        a: &SparseVec,
        b: &SparseVec,
        context: &mut Context<'_>,
        delivery: Delivery<'_, IntVec>,
    ) -> Result<SparseVec> {
        // The engines square faster than they multiply. Values usually differ sooner than indices.
        let is_square = std::ptr::eq(a, b) || a.values == b.values && a.support == b.support;
        let operands = [a, if is_square { a } else { b }].map(Operand::from);
        let Terms { support, values } = match &self.modulus {
            None => self.rule.multiply(&Integers, operands, context, delivery)?,
            Some(modulus) => {
                self.modulo_each(&Residues::new(modulus.clone())?, operands, context, delivery)?
            }
        };
        Ok(SparseVec { support, values })
    }

    /// Reduces the factors, and multiplies their residues.
    fn modulo_each(
        &self,
        residues: &Residues,
        [a, b]: [Operand<'_, IntVec>; 2],
        context: &mut Context<'_>,
        delivery: Delivery<'_, IntVec>,
    ) -> Result<Terms<IntVec>> {
        let first = Reduced::new(a, residues);
        let second = (!a.is_same(b)).then(|| Reduced::new(b, residues));
        let operands = [first.operand(), second.as_ref().unwrap_or(&first).operand()];
        let bytes = first.bytes() + second.as_ref().map_or(0.0, Reduced::bytes);
        context.holding(bytes, |context| self.rule.multiply(residues, operands, context, delivery))
    }
}

fn inverse(group: impl Shift, vector: &SparseVec) -> SparseVec {
    let support = group.inverse(&vector.support).into_owned();
    SparseVec { support, values: group.inverse_order(&vector.values).into_owned() }
}

/// A factor with the residues nearest zero, and a copy only of what that changes.
enum Reduced<'a> {
    SameSupport(&'a PointSet, Cow<'a, IntVec>),
    FewerTerms(Terms<IntVec>),
}

impl<'a> Reduced<'a> {
    fn new(factor: Operand<'a, IntVec>, residues: &Residues) -> Self {
        if residues.are_centred(factor.values) || residues.are_spread(factor.values) {
            return Self::SameSupport(factor.support, Cow::Borrowed(factor.values));
        }
        let values = residues.centred(factor.values);
        if !has_zero(&values) {
            return Self::SameSupport(factor.support, Cow::Owned(values));
        }
        let mut piece = Piece { keys: factor.support.keys.clone(), values };
        piece.drop_zeros();
        Self::FewerTerms(Terms::from_piece(factor.support.layout.clone(), piece))
    }

    fn operand(&self) -> Operand<'_, IntVec> {
        match self {
            Self::SameSupport(support, values) => Operand { support, values },
            Self::FewerTerms(terms) => terms.operand(),
        }
    }

    fn bytes(&self) -> f64 {
        match self {
            Self::SameSupport(_, Cow::Borrowed(_)) => 0.0,
            Self::SameSupport(_, Cow::Owned(values)) => values.bytes() as f64,
            Self::FewerTerms(terms) => terms.bytes(),
        }
    }
}
