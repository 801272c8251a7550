//! The values of subexpressions. Long text is mostly a sum of monomials, which need no engine.

use std::borrow::Cow;

use lacunary_sparse::{Int, IntVec, SparseVec};
use num_traits::{One, Zero};

use super::expansion::Expansion;
use super::work::Work;
use crate::error::Result;
use crate::rational::{check_denominator, inverse};
use crate::selection::Limits;
use crate::{Error, Rational};

/// Larger powers of a coefficient go to the engine, which predicts their memory.
const SMALL_POWER_BITS: u64 = 1 << 16;
/// What a waiting factor takes beside its terms: its layout, and its place in two lists.
pub(super) const FACTOR_BYTES: u64 = 512;
pub(super) const FACTOR_BYTES_PER_COLUMN: u64 = 128;

/// One term. Its coefficient is exact, even under a modulus.
pub(super) struct Monomial {
    pub(super) coefficient: Rational,
    /// Columns and their exponents. A column may come more than once.
    pub(super) powers: Vec<(usize, Int)>,
}

impl Monomial {
    /// The only term of a polynomial, or zero if it has none.
    pub(super) fn from_expansion(expansion: Expansion) -> Result<Self> {
        let Expansion { terms, denominator } = expansion;
        if terms.len() > 1 {
            return Err(Error::invalid(
                "only a single term can be a divisor, an exponent or the base of a negative power",
            ));
        }
        let powers = terms.support().iter().flat_map(|index| index.coordinates().enumerate());
        Ok(Self {
            coefficient: Rational::new(terms.values().get(0).unwrap_or_default(), denominator)?,
            powers: powers.filter(|(_, exponent)| !exponent.is_zero()).collect(),
        })
    }

    fn has_coefficient_one(&self) -> bool {
        self.coefficient.numerator.is_one() && self.coefficient.denominator.is_one()
    }

    fn bits(&self) -> u64 {
        self.coefficient.numerator.bits().max(self.coefficient.denominator.bits())
    }

    fn multiply(&mut self, other: Self, work: &Work<'_>) -> Result<()> {
        if !other.has_coefficient_one() {
            let bits = self.bits() + other.bits();
            if bits > SMALL_POWER_BITS {
                work.afford_number(bits)?;
            }
            self.coefficient = self.coefficient.times(&other.coefficient)?;
        }
        self.powers.extend(other.powers);
        if self.powers.len() > 2 * work.dims {
            self.gather_powers();
        }
        Ok(())
    }

    /// Leaves each column once.
    fn gather_powers(&mut self) {
        self.powers.sort_unstable_by_key(|(column, _)| *column);
        self.powers.dedup_by(|(column, exponent), (kept_column, kept)| {
            let is_repeat = column == kept_column;
            if is_repeat {
                *kept += &*exponent;
            }
            is_repeat
        });
    }

    /// A small exponent that does to the coefficient what the given one does, if there is one.
    fn small_exponent(&self, exponent: &Int) -> Option<usize> {
        if self.bits() <= 1 && !exponent.is_zero() {
            // Powers of 0, 1 and −1 repeat, so their exponents may be of any size.
            return Some(2 - exponent.with_limbs(|limbs| limbs[0] & 1) as usize);
        }
        let small = usize::try_from(exponent).ok()?;
        ((small as u64).saturating_mul(self.bits()) <= SMALL_POWER_BITS).then_some(small)
    }

    /// A polynomial times this term, which only moves and scales its terms.
    fn times(mut self, other: &Expansion, work: &Work<'_>) -> Result<Expansion> {
        self.gather_powers();
        let shift_bits: u64 = self.powers.iter().map(|(_, shift)| shift.bits()).sum();
        let growth = other.terms.len() as u64 * ((self.bits() + shift_bits) / 8);
        work.afford(2 * other.bytes() + other.column_bytes() + growth)?;
        let mut columns: Vec<IntVec> = (0..work.dims).map(|column| other.column(column)).collect();
        for (column, shift) in &self.powers {
            columns[*column] = columns[*column].iter().map(|exponent| &exponent + shift).collect();
        }
        let Rational { numerator, denominator } = &self.coefficient;
        let values = other.terms.values().iter().map(|value| &value * numerator).collect();
        let denominator = denominator * &other.denominator;
        check_denominator(&denominator)?;
        work.reduced(Expansion { terms: SparseVec::from_columns(columns, values)?, denominator })
    }
}

pub(super) enum Value {
    Monomial(Monomial),
    /// Under a modulus, its coefficients may be known only up to multiples of that.
    Polynomial(Box<Expansion>),
}

impl From<Expansion> for Value {
    fn from(expansion: Expansion) -> Self {
        Self::Polynomial(Box::new(expansion))
    }
}

impl Value {
    pub(super) fn constant(coefficient: Rational) -> Self {
        Self::Monomial(Monomial { coefficient, powers: Vec::new() })
    }

    pub(super) fn variable(column: usize) -> Self {
        Self::Monomial(Monomial { coefficient: Int::ONE.into(), powers: vec![(column, Int::ONE)] })
    }

    pub(super) fn bytes(&self) -> u64 {
        match self {
            Self::Monomial(monomial) => monomial.bits() / 8,
            Self::Polynomial(expansion) => expansion.bytes(),
        }
    }

    fn into_monomial(self) -> Result<Monomial> {
        match self {
            Self::Monomial(monomial) => Ok(monomial),
            Self::Polynomial(expansion) => Monomial::from_expansion(*expansion),
        }
    }

    pub(super) fn into_exponent(self) -> Result<Int> {
        let Monomial { coefficient, powers } = self.into_monomial()?;
        if coefficient.denominator.is_one() && powers.iter().all(|(_, own)| own.is_zero()) {
            return Ok(coefficient.numerator);
        }
        Err(Error::invalid("an exponent must be an integer"))
    }

    /// The value as a polynomial, reduced if there is a modulus.
    pub(super) fn expanded(self, work: &Work<'_>) -> Result<Expansion> {
        match self {
            Self::Monomial(term) => term.times(&Expansion::constant(Int::ONE, work.dims)?, work),
            Self::Polynomial(expansion) => work.reduced(*expansion),
        }
    }

    pub(super) fn reciprocal(self, work: &Work<'_>) -> Result<Self> {
        let is_exact = matches!(self, Self::Monomial(_));
        let Monomial { coefficient, powers } = self.into_monomial()?;
        let reciprocal = Self::Monomial(Monomial {
            coefficient: Rational::new(coefficient.denominator, coefficient.numerator)?,
            powers: powers.into_iter().map(|(column, exponent)| (column, -exponent)).collect(),
        });
        if is_exact || work.modulus.is_none() {
            return Ok(reciprocal);
        }
        // A residue must not cancel against an exact numerator.
        Ok(reciprocal.expanded(work)?.into())
    }

    pub(super) fn negated(mut self) -> Self {
        match &mut self {
            Self::Monomial(term) => term.coefficient.numerator = -&term.coefficient.numerator,
            Self::Polynomial(expansion) => expansion.terms = -&expansion.terms,
        }
        self
    }

    pub(super) fn power(mut self, exponent: &Int, work: &mut Work<'_>) -> Result<Self> {
        if exponent.is_negative() {
            return self.reciprocal(work)?.power(&-exponent, work);
        }
        if let Self::Monomial(term) = &mut self
            && let Some(steps) = term.small_exponent(exponent)
        {
            if !term.has_coefficient_one() {
                let Rational { numerator, denominator } = &mut term.coefficient;
                *numerator = num_traits::pow(numerator.clone(), steps);
                *denominator = num_traits::pow(denominator.clone(), steps);
            }
            if exponent.bits() > 64 {
                let bits = term.powers.iter().map(|(_, own)| own.bits() + exponent.bits());
                work.afford(bits.sum::<u64>() / 8)?;
            }
            term.powers.iter_mut().for_each(|(_, own)| *own *= exponent);
            return Ok(self);
        }
        let exponent = checked_exponent(exponent)?;
        let base = self.expanded(work)?;
        Ok(work.power(&base, exponent, &Limits::whole())?.into())
    }
}

/// An exponent that is not negative, for a base whose powers grow.
pub(super) fn checked_exponent(exponent: &Int) -> Result<u64> {
    u64::try_from(exponent).map_err(|_| Error::limit("the exponent passes the limit of 2^64 - 1"))
}

/// The factors of one product as they arrive. Single terms merge at once, and the others wait.
#[derive(Default)]
pub(super) struct Factors {
    monomial: Option<Monomial>,
    polynomials: Vec<Cow<'static, Expansion>>,
    /// What the waiting factors have added to the bytes that the work holds.
    held: u64,
}

impl Factors {
    pub(super) fn push(&mut self, factor: Value, work: &mut Work<'_>) -> Result<()> {
        match (factor, &mut self.monomial) {
            (Value::Monomial(term), Some(product)) => product.multiply(term, work)?,
            (Value::Monomial(term), None) => self.monomial = Some(term),
            (Value::Polynomial(expansion), _) => {
                let expansion = work.reduced(*expansion)?;
                let bytes =
                    expansion.bytes() + FACTOR_BYTES + FACTOR_BYTES_PER_COLUMN * work.dims as u64;
                work.afford(bytes)?;
                work.held += bytes;
                self.held += bytes;
                self.polynomials.push(Cow::Owned(expansion));
            }
        }
        Ok(())
    }

    pub(super) fn finish(self, work: &mut Work<'_>) -> Result<Value> {
        work.held -= self.held;
        let Some(term) = self.monomial else {
            let product = work.product(self.polynomials, &Limits::whole())?;
            check_denominator(&product.denominator)?;
            return Ok(product.into());
        };
        if self.polynomials.is_empty() {
            return Ok(Value::Monomial(term));
        }
        let mut scale = term.coefficient.numerator.clone();
        if let Some(modulus) = work.modulus {
            inverse(&term.coefficient.denominator, modulus)?;
            scale = scale.div_mod_floor(modulus).unwrap_or_default().1;
        }
        if scale.is_zero() {
            return Ok(Expansion::constant(Int::ZERO, work.dims)?.into());
        }
        let product = work.product(self.polynomials, &Limits::whole())?;
        Ok(term.times(&product, work)?.into())
    }
}
