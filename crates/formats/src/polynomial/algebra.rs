//! The values of subexpressions. Long text is mostly a sum of monomials, which need no engine.

use lacunary_sparse::{Int, IntVec, Options, Power, Product, SparseVec};
use num_traits::{One, Zero};

use super::Polynomial;
use crate::error::Result;
use crate::numbers::{Fractions, afford_packing};
use crate::rational::{check_denominator, inverse};
use crate::{Error, Rational};

/// Larger powers of a coefficient go to the engine, which predicts their memory.
const SMALL_POWER_BITS: u64 = 1 << 16;

pub(super) struct Monomial {
    pub(super) coefficient: Rational,
    /// Columns and their exponents. A column may come more than once.
    pub(super) powers: Vec<(usize, Int)>,
}

pub(super) enum Value {
    Monomial(Monomial),
    Polynomial(Polynomial),
}

impl Value {
    pub(super) fn constant(coefficient: Rational) -> Self {
        Self::Monomial(Monomial { coefficient, powers: Vec::new() })
    }

    fn into_monomial(self) -> Result<Monomial> {
        let Polynomial { terms, denominator } = match self {
            Self::Monomial(monomial) => return Ok(monomial),
            Self::Polynomial(polynomial) => polynomial,
        };
        if terms.len() > 1 {
            return Err(Error::invalid(
                "only a single term can be a divisor, an exponent or the base of a negative power",
            ));
        }
        let powers =
            terms.support().iter().flat_map(|index| index.coordinates().enumerate()).collect();
        Ok(Monomial {
            coefficient: Rational::new(terms.values().get(0).unwrap_or_default(), denominator)?,
            powers,
        })
    }

    pub(super) fn into_exponent(self) -> Result<Int> {
        let Monomial { coefficient, powers } = self.into_monomial()?;
        let is_integer = coefficient.denominator.is_one()
            && powers.iter().all(|(_, exponent)| exponent.is_zero());
        if is_integer {
            Ok(coefficient.numerator)
        } else {
            Err(Error::invalid("an exponent must be an integer"))
        }
    }

    pub(super) fn reciprocal(self) -> Result<Self> {
        let Monomial { coefficient, powers } = self.into_monomial()?;
        let powers = powers.into_iter().map(|(column, exponent)| (column, -exponent)).collect();
        Ok(Self::Monomial(Monomial {
            coefficient: Rational::new(coefficient.denominator, coefficient.numerator)?,
            powers,
        }))
    }

    pub(super) fn negated(self) -> Self {
        match self {
            Self::Monomial(mut monomial) => {
                monomial.coefficient.numerator = -monomial.coefficient.numerator;
                Self::Monomial(monomial)
            }
            Self::Polynomial(polynomial) => {
                Self::Polynomial(Polynomial { terms: -&polynomial.terms, ..polynomial })
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Algebra<'a> {
    pub(super) dims: usize,
    pub(super) modulus: Option<&'a Int>,
    pub(super) options: &'a Options,
}

impl Algebra<'_> {
    pub(super) fn expanded(self, value: Value) -> Result<Polynomial> {
        let polynomial = match value {
            Value::Polynomial(polynomial) => polynomial,
            monomial => {
                let mut sum = Sum::new(self);
                sum.add(monomial)?;
                sum.finish()?
            }
        };
        let Some(modulus) = self.modulus else { return Ok(polynomial) };
        let mut terms = polynomial.terms.modulo(modulus)?;
        if !polynomial.denominator.is_one() {
            let factor = self.constant(inverse(&polynomial.denominator, modulus)?)?;
            terms = Product::new(&terms, &factor).modulo(modulus).run(self.options)?.0;
        }
        Ok(Polynomial { terms, denominator: Int::ONE })
    }

    fn constant(self, value: Int) -> Result<SparseVec> {
        Ok(SparseVec::from_columns(vec![[0].into(); self.dims], [value].into())?)
    }

    pub(super) fn times(self, left: Value, right: Value) -> Result<Value> {
        let (a, b) = match (left, right) {
            (Value::Monomial(mut a), Value::Monomial(b)) => {
                a.powers.extend(b.powers);
                let is_one = b.coefficient.numerator.is_one() && b.coefficient.denominator.is_one();
                a.coefficient =
                    if is_one { a.coefficient } else { a.coefficient.times(&b.coefficient)? };
                return Ok(Value::Monomial(a));
            }
            (left, right) => (self.expanded(left)?, self.expanded(right)?),
        };
        let denominator = a.denominator * b.denominator;
        check_denominator(&denominator)?;
        let product =
            self.modulus.into_iter().fold(Product::new(&a.terms, &b.terms), Product::modulo);
        Ok(Value::Polynomial(Polynomial { terms: product.run(self.options)?.0, denominator }))
    }

    pub(super) fn power(self, base: Value, exponent: Int) -> Result<Value> {
        if exponent.is_negative() {
            return self.power(base.reciprocal()?, -exponent);
        }
        let small = u64::try_from(&exponent).ok();
        let base = match base {
            Value::Monomial(Monomial { mut coefficient, mut powers }) => {
                let bits = coefficient.numerator.bits().max(coefficient.denominator.bits());
                // Powers of 0, 1 and −1 repeat, so their exponents may be of any size.
                let parity = || {
                    if exponent.is_zero() {
                        0
                    } else {
                        2 - exponent.with_limbs(|limbs| limbs[0] & 1)
                    }
                };
                let steps = if bits <= 1 {
                    Some(parity())
                } else {
                    small.filter(|small| small.saturating_mul(bits) <= SMALL_POWER_BITS)
                };
                if let Some(steps) = steps {
                    coefficient.numerator = num_traits::pow(coefficient.numerator, steps as usize);
                    coefficient.denominator =
                        num_traits::pow(coefficient.denominator, steps as usize);
                    powers.iter_mut().for_each(|(_, own)| *own *= &exponent);
                    return Ok(Value::Monomial(Monomial { coefficient, powers }));
                }
                Value::Monomial(Monomial { coefficient, powers })
            }
            polynomial => polynomial,
        };
        let exponent =
            small.ok_or_else(|| Error::limit("the exponent passes the limit of 2^64 - 1"))?;
        let base = self.expanded(base)?;
        // The lower bound is checked first, so that a hopeless denominator is never computed.
        check_denominator(&num_traits::pow(
            Int::from(2),
            (base.denominator.bits() - 1).saturating_mul(exponent).min(1 << 20) as usize,
        ))?;
        let denominator = if base.denominator.is_one() {
            Int::ONE
        } else {
            num_traits::pow(base.denominator, exponent as usize)
        };
        check_denominator(&denominator)?;
        let power = self.modulus.into_iter().fold(Power::new(&base.terms, exponent), Power::modulo);
        Ok(Value::Polynomial(Polynomial { terms: power.run(self.options)?.0, denominator }))
    }
}

/// Terms as they arrive.
pub(super) struct Sum<'a> {
    algebra: Algebra<'a>,
    columns: Vec<IntVec>,
    coefficients: Fractions,
    row: Vec<Int>,
}

impl<'a> Sum<'a> {
    pub(super) fn new(algebra: Algebra<'a>) -> Self {
        Self {
            algebra,
            columns: vec![IntVec::new(); algebra.dims],
            coefficients: Fractions::default(),
            row: vec![Int::ZERO; algebra.dims],
        }
    }

    pub(super) fn add(&mut self, value: Value) -> Result<()> {
        let more =
            if let Value::Polynomial(polynomial) = &value { polynomial.terms.len() } else { 1 };
        let index_bytes = 8
            * (self.columns.iter().map(IntVec::limb_count).sum::<usize>()
                + more * self.columns.len());
        Error::unless_affordable(
            2.0 * (index_bytes + self.coefficients.bytes()) as f64,
            self.algebra.options.memory_budget(),
        )?;
        match value {
            Value::Monomial(Monomial { coefficient, powers }) => {
                powers.iter().for_each(|(column, exponent)| self.row[*column] += exponent);
                self.columns
                    .iter_mut()
                    .zip(&mut self.row)
                    .for_each(|(column, exponent)| column.push(std::mem::take(exponent)));
                self.coefficients.push(coefficient);
            }
            Value::Polynomial(Polynomial { terms, denominator }) => {
                for (at, column) in self.columns.iter_mut().enumerate() {
                    column.append(&terms.support().column(at).unwrap_or_default());
                }
                terms.values().iter().for_each(|value| {
                    self.coefficients.push(Rational::lowest(value, denominator.clone()))
                });
            }
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Polynomial> {
        afford_packing(self.columns.iter(), self.algebra.options.memory_budget())?;
        let (values, denominator) =
            self.coefficients.finish(self.algebra.options.memory_budget())?.into_parts();
        Ok(Polynomial { terms: SparseVec::from_columns(self.columns, values)?, denominator })
    }
}
