use std::borrow::Cow;
use std::sync::Arc;

use lacunary_sparse::{Int, Options};
use num_traits::One;

use super::effort::Effort;
use super::laurent::Polynomial;
use super::ring::Ring;
use super::work::Work;
use crate::error::Result;
use crate::selection::Selection;

/// The product of any number of polynomials, ready to run. Variables pair up by name.
///
/// ```
/// use lacunary_formats::{Polynomial, PolynomialProduct};
/// use lacunary_sparse::Options;
///
/// let p: Polynomial = "x^3 + y/2".parse()?;
/// let (square, _) = PolynomialProduct::new([&p, &p]).modulo(7).run(&Options::new())?;
/// assert_eq!(square.to_string(), "x^6 + x^3*y + 2*y^2");
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PolynomialProduct<'a> {
    factors: Vec<&'a Polynomial>,
    modulus: Option<Int>,
    selection: Selection,
}

impl<'a> PolynomialProduct<'a> {
    /// The product of these factors, which is 1 if there are none.
    pub fn new(factors: impl IntoIterator<Item = &'a Polynomial>) -> Self {
        Self {
            factors: factors.into_iter().collect(),
            modulus: None,
            selection: Selection::whole(),
        }
    }

    /// Takes coefficients modulo a positive number. The result then has denominator 1.
    pub fn modulo(self, modulus: impl Into<Int>) -> Self {
        Self { modulus: Some(modulus.into()), ..self }
    }

    /// Computes only the selected terms. Weights and ranges name the variables, or follow their
    /// order in the [`Ring`]. See also [`PolynomialReader::for_part`](crate::PolynomialReader::for_part).
    pub fn part(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// Computes the product. The factors count against the memory budget too.
    ///
    /// # Errors
    ///
    /// If the modulus is not positive or shares a factor with a denominator, if the selection has
    /// a shard or does not suit the variables, if the forced method does not apply, or if the job
    /// passes a limit or is cancelled.
    pub fn run(&self, options: &Options) -> Result<(Polynomial, Effort)> {
        let ring = Ring::union(self.factors.iter().map(|factor| factor.ring()))?;
        let limits = self.selection.of_polynomial(ring.variables())?;
        let mut work = Work::new(ring.dims(), self.modulus.as_ref(), options);
        let mut factors = Vec::new();
        for factor in &self.factors {
            let mut aligned = factor.in_ring(&ring, &options.holding(work.held))?;
            if let Some(modulus) = &self.modulus
                && !has_residues(factor, modulus)
            {
                aligned = Cow::Owned(work.reduced(aligned.into_owned())?);
            }
            if matches!(aligned, Cow::Owned(_)) {
                work.held += factor.expansion.bytes();
            }
            factors.push(aligned);
        }
        let expansion = work.product(factors, &limits)?;
        Ok((Polynomial { expansion, ring: Arc::new(ring) }, work.effort))
    }
}

fn has_residues(polynomial: &Polynomial, modulus: &Int) -> bool {
    let mut values = polynomial.terms().values().iter();
    polynomial.denominator().is_one()
        && values.all(|value| !value.is_negative() && value < *modulus)
}
