//! The operands of a product.

use lacunary_sparse::{Int, MultiProduct, Product, SparseVec};
use num_traits::One;

use super::operand::{Operand, common_denominators, one_each};
use super::zero_fill::ZeroFill;
use crate::error::{Error, Result};
use crate::rational::{Rational, lcm};

pub(super) const MAX_LIST_LEN: i64 = 1 << 32;

/// How indices and values combine, in the files' own units.
#[derive(Clone, Debug, Default)]
pub(super) struct Rules {
    pub(super) xor: bool,
    pub(super) periods: Vec<Rational>,
    pub(super) modulus: Option<Int>,
}

/// Sparse vectors in common units, from [`Inputs::into_factors`](crate::Inputs::into_factors).
#[derive(Clone, Debug)]
pub struct Factors {
    pub(super) vectors: Vec<SparseVec>,
    pub(super) denominators: Vec<Int>,
    pub(super) xor: bool,
    /// In the units of the indices. There are none unless the product is cyclic.
    pub(super) periods: Vec<Int>,
    pub(super) modulus: Option<Int>,
    /// With their zeros, if the inputs are lists.
    pub(super) lengths: Option<Vec<i64>>,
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
    pub fn configure<'a>(&self, mut product: Product<'a>) -> Product<'a> {
        if self.xor {
            product = product.xor();
        }
        if !self.periods.is_empty() {
            product = product.cyclic(&self.periods);
        }
        if let Some(modulus) = &self.modulus {
            product = product.modulo(modulus);
        }
        product
    }

    /// The convolution of all the vectors, with the XOR, the periods and the modulus that they were
    /// read for.
    pub fn convolution(&self) -> MultiProduct<'_> {
        let mut product = MultiProduct::new(&self.vectors);
        if self.xor {
            product = product.xor();
        }
        if !self.periods.is_empty() {
            product = product.cyclic(&self.periods);
        }
        if let Some(modulus) = &self.modulus {
            product = product.modulo(modulus);
        }
        product
    }

    /// What makes a list of the convolution of all the vectors. It is `None` unless they were lists.
    /// If one was empty, so is the list, unless it is cyclic.
    pub fn convolution_fill(&self) -> Option<ZeroFill> {
        self.fill(0)
    }

    /// The same for the correlation of the first vector with the others, whose shifts start below 0.
    pub fn correlation_fill(&self) -> Option<ZeroFill> {
        self.fill(self.lengths.as_ref()?.iter().skip(1).map(|len| 1 - len).sum())
    }

    fn fill(&self, start: i64) -> Option<ZeroFill> {
        let lengths = self.lengths.as_ref()?;
        let indices = if let Some(period) = self.periods.first() {
            0..i64::try_from(period).ok()?
        } else if lengths.contains(&0) {
            0..0
        } else if self.xor {
            0..lengths.iter().max()?.unsigned_abs().next_power_of_two() as i64
        } else {
            start..start + 1 + lengths.iter().map(|len| len - 1).sum::<i64>()
        };
        Some(ZeroFill::new(indices))
    }

    pub(super) fn new(operands: Vec<Operand>, rules: Rules, are_lists: bool) -> Result<Self> {
        let mut denominators = common_denominators(&operands)?;
        if are_lists {
            rules.periods.iter().try_for_each(check_list_period)?;
        }
        let periods = scaled_periods(&rules.periods, &mut denominators)?;
        let lengths = are_lists.then(|| operands.iter().map(|list| list.rows as i64).collect());
        let mut value_denominator = Int::ONE;
        let mut vectors = Vec::new();
        for operand in operands {
            value_denominator *= &operand.value_denominator;
            vectors.push(operand.into_terms(&denominators)?);
        }
        denominators.push(value_denominator);
        Ok(Self { vectors, denominators, xor: rules.xor, periods, modulus: rules.modulus, lengths })
    }
}

fn check_list_period(period: &Rational) -> Result<()> {
    if !period.denominator.is_one() {
        return Err(Error::invalid("the length of a cyclic list must be an integer"));
    }
    if period.numerator > Int::from(MAX_LIST_LEN) {
        let error = Error::limit("a list may have 2^32 values");
        return Err(error.suggesting("for longer periods leave out {}", ["dense"]));
    }
    Ok(())
}

/// The periods in the units of the index columns, which are made fine enough for them.
fn scaled_periods(periods: &[Rational], denominators: &mut [Int]) -> Result<Vec<Int>> {
    if periods.iter().any(|period| period.numerator <= Int::ZERO) {
        return Err(lacunary_sparse::Error::NotPositive("period").into());
    }
    // With no rows at all, there are no columns for the periods to disagree with.
    if denominators.is_empty() {
        return Ok(periods.iter().take(1).map(|period| period.numerator.clone()).collect());
    }
    let mut scaled = Vec::new();
    for (period, denominator) in one_each(periods, denominators.len(), "cyclic")?.zip(denominators)
    {
        *denominator = lcm(denominator, &period.denominator)?;
        scaled.push(&period.numerator * &denominator.floor(&period.denominator));
    }
    Ok(scaled)
}
