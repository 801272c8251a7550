//! The operators on vectors. Each value of a result is rounded once.

use std::ops::{Add, Mul, Neg, Sub};

use super::accumulator::ExactSum;
use super::jobs::Product;
use super::scalar::{Scalar, is_finite};
use super::vector::FloatVec;
use crate::error::{Error, Result};
use crate::job::Options;

impl<T: Scalar> Add for &FloatVec<T> {
    type Output = Result<FloatVec<T>>;

    fn add(self, other: Self) -> Self::Output {
        let columns = self.support.joined_columns(&other.support)?;
        FloatVec::from_columns(columns, &[self.values(), other.values()].concat())
    }
}

impl<T: Scalar> Sub for &FloatVec<T> {
    type Output = Result<FloatVec<T>>;

    fn sub(self, other: Self) -> Self::Output {
        self + &-other
    }
}

impl<T: Scalar> Neg for &FloatVec<T> {
    type Output = FloatVec<T>;

    fn neg(self) -> FloatVec<T> {
        let negated = self.values.iter().map(|value| T::from_components(|at| -value.component(at)));
        FloatVec { support: self.support.clone(), values: negated.collect() }
    }
}

/// The convolution: [`Product`] with the default options.
impl<T: Scalar> Mul for &FloatVec<T> {
    type Output = Result<FloatVec<T>>;

    fn mul(self, other: Self) -> Self::Output {
        Ok(Product::new(self, other).run(&Options::new())?.0)
    }
}

/// Every value times a finite number.
impl<T: Scalar> Mul<T> for &FloatVec<T> {
    type Output = Result<FloatVec<T>>;

    fn mul(self, factor: T) -> Self::Output {
        if !is_finite(factor) {
            return Err(Error::NotFinite(0));
        }
        let mut sum = ExactSum::default();
        let products = self.values.iter().map(|&value| T::product(value, factor, &mut sum));
        FloatVec::from_results(self.support.clone(), products.collect())
    }
}
