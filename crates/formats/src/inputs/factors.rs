//! The operands of a product.

use lacunary_sparse::{Int, MultiProduct, Product, SparseVec};

use super::operand::Operand;
use super::setup::{Setup, in_ring};
use super::zero_fill::ZeroFill;
use crate::error::Result;

/// Sparse vectors in common units, from [`Inputs::into_factors`](crate::Inputs::into_factors).
#[derive(Clone, Debug)]
pub struct Factors {
    pub(super) vectors: Vec<SparseVec>,
    pub(super) denominators: Vec<Int>,
    pub(super) setup: Setup,
}

impl Factors {
    /// One vector for each input, in the order in which they were added.
    pub fn vectors(&self) -> &[SparseVec] {
        &self.vectors
    }

    /// What each index column of the product of all the vectors is to be divided by, and last what
    /// its values are.
    pub fn denominators(&self) -> &[Int] {
        &self.denominators
    }

    /// Gives a product of these vectors the XOR, the periods and the modulus that they were read for.
    pub fn configure<'a>(&self, product: Product<'a>) -> Product<'a> {
        in_ring!(product, self.setup)
    }

    /// The convolution of all the vectors, with the XOR, the periods and the modulus that they were
    /// read for.
    pub fn convolution(&self) -> MultiProduct<'_> {
        in_ring!(MultiProduct::new(&self.vectors), self.setup)
    }

    /// What makes a list of the convolution of all the vectors. It is `None` unless they were lists.
    /// If one was empty, so is the list, unless it is cyclic.
    pub fn convolution_fill(&self) -> Option<ZeroFill> {
        ZeroFill::new(&self.setup.convolution_list()?)
    }

    /// The same for the correlation of the first vector with the others, whose shifts start below 0.
    pub fn correlation_fill(&self) -> Option<ZeroFill> {
        ZeroFill::new(&self.setup.correlation_list()?)
    }

    pub(super) fn new(operands: Vec<Operand>, setup: Setup) -> Result<Self> {
        let mut value_denominator = Int::ONE;
        let mut vectors = Vec::new();
        for operand in operands {
            value_denominator *= &operand.value_denominator;
            vectors.push(operand.into_terms(&setup.denominators)?);
        }
        let mut denominators = setup.denominators.clone();
        denominators.push(value_denominator);
        Ok(Self { vectors, denominators, setup })
    }
}
