//! The operators of [`Polynomial`], which run with the default options.

use std::ops;
use std::sync::Arc;

use lacunary_sparse::{Int, Options};
use num_traits::One;

use super::algebra::Value;
use super::expansion::Expansion;
use super::laurent::Polynomial;
use super::multiplication::PolynomialProduct;
use super::ring::Ring;
use super::sum::Sum;
use super::work::Work;
use crate::error::Result;

impl ops::Add for &Polynomial {
    type Output = Result<Polynomial>;

    fn add(self, other: Self) -> Self::Output {
        let options = Options::new();
        let ring = Ring::union([self.ring(), other.ring()].into_iter())?;
        let mut work = Work::new(ring.dims(), None, &options);
        let mut sum = Sum::new(ring.dims());
        for part in [self, other] {
            sum.add(Value::from(part.in_ring(&ring, &options)?.into_owned()), &mut work)?;
        }
        Ok(Polynomial { expansion: sum.finish(&mut work)?, ring: Arc::new(ring) })
    }
}

impl ops::Sub for &Polynomial {
    type Output = Result<Polynomial>;

    fn sub(self, other: Self) -> Self::Output {
        self + &-other
    }
}

impl ops::Mul for &Polynomial {
    type Output = Result<Polynomial>;

    fn mul(self, other: Self) -> Self::Output {
        let (product, _) = PolynomialProduct::new([self, other]).run(&Options::new())?;
        in_lowest_terms(product)
    }
}

/// A multiple by an integer, which cannot fail.
impl<T: Into<Int>> ops::Mul<T> for &Polynomial {
    type Output = Polynomial;

    fn mul(self, factor: T) -> Polynomial {
        let factor = factor.into();
        let values = self.terms().values().iter().map(|value| &value * &factor).collect();
        let terms = self.expansion.with_values(values).expect("each term has one value");
        let expansion = Expansion { terms, denominator: self.denominator().clone() };
        Polynomial { expansion, ring: self.ring.clone() }
    }
}

impl ops::Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        let expansion = Expansion { terms: -self.terms(), denominator: self.denominator().clone() };
        Polynomial { expansion, ring: self.ring.clone() }
    }
}

/// Keeps the denominator from growing along a chain of products in which it cancels.
fn in_lowest_terms(polynomial: Polynomial) -> Result<Polynomial> {
    let mut common = polynomial.denominator().clone();
    for value in polynomial.terms().values() {
        common = value.gcd(&common);
        if common.is_one() {
            return Ok(polynomial);
        }
    }
    let values = polynomial.terms().values().iter().map(|value| value.floor(&common)).collect();
    let terms = polynomial.expansion.with_values(values)?;
    let denominator = polynomial.denominator().floor(&common);
    Ok(Polynomial { expansion: Expansion { terms, denominator }, ring: polynomial.ring })
}
