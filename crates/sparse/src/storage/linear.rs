//! Sums, differences and multiples of vectors.

use std::ops::{Add, Mul, Neg, Sub};

use lacunary_transform::{Int, IntVec};
use num_traits::Zero;

use super::sparse_vec::SparseVec;
use crate::error::Result;

/// `a` plus the vector with `b`'s support and these values.
fn sum(a: &SparseVec, b: &SparseVec, b_values: &IntVec) -> Result<SparseVec> {
    let columns = a.support.joined_columns(&b.support)?;
    let mut values = a.values.clone();
    values.append(b_values);
    Ok(SparseVec::from_rows(columns, values))
}

fn negated(values: &IntVec) -> IntVec {
    values.iter().map(Neg::neg).collect()
}

impl Add for &SparseVec {
    type Output = Result<SparseVec>;

    fn add(self, other: Self) -> Self::Output {
        sum(self, other, &other.values)
    }
}

impl Sub for &SparseVec {
    type Output = Result<SparseVec>;

    fn sub(self, other: Self) -> Self::Output {
        sum(self, other, &negated(&other.values))
    }
}

impl Neg for &SparseVec {
    type Output = SparseVec;

    fn neg(self) -> SparseVec {
        SparseVec { support: self.support.clone(), values: negated(&self.values) }
    }
}

/// Every value times an integer.
impl<T: Into<Int>> Mul<T> for &SparseVec {
    type Output = SparseVec;

    fn mul(self, factor: T) -> SparseVec {
        let factor = factor.into();
        if factor.is_zero() {
            return SparseVec::empty(self.dims());
        }
        SparseVec {
            support: self.support.clone(),
            values: self.values.iter().map(|value| &value * &factor).collect(),
        }
    }
}

macro_rules! multiple_from_the_left {
    ($($type:ty),*) => {$(
        impl Mul<&SparseVec> for $type {
            type Output = SparseVec;

            fn mul(self, vector: &SparseVec) -> SparseVec {
                vector * self
            }
        }
    )*};
}

multiple_from_the_left!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
