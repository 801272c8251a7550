//! Doubles or complex doubles at the points of a set.

use std::fmt;

use lacunary_transform::{Int, IntVec};
use num_complex::Complex64;

use super::accumulator::ExactSum;
use super::exact::round_scaled;
use super::scalar::{Scalar, is_finite};
use crate::error::{Error, Result};
use crate::product::operand::Operand;
use crate::storage::{Coordinates, Point, PointSet, Rows, SparseVec, check_columns};

/// A sparse vector of doubles or complex doubles. Its indices are exact integers of any size, and
/// its values are finite and never zero.
///
/// The values of a repeated index are summed exactly, and rounded once. The operators `+`, `-` and
/// `*` work on references, and give a `Result`, since a value may overflow.
///
/// ```
/// use lacunary_sparse::float::FloatVec;
///
/// let a = FloatVec::from_terms([(0, 1e300), (7, 0.5), (0, 0.25), (0, -1e300)])?;
/// assert_eq!(a.values(), [0.25, 0.5]);
/// assert_eq!((&a * &a)?.get(7), 0.25);
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct FloatVec<T: Scalar = f64> {
    pub(super) support: PointSet,
    pub(super) values: Vec<T>,
}

/// A sparse vector of complex doubles.
pub type ComplexVec = FloatVec<Complex64>;

impl<T: Scalar> FloatVec<T> {
    /// From pairs of an index and a value, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// As [`FloatVec::from_columns`].
    pub fn from_terms<P: Coordinates>(terms: impl IntoIterator<Item = (P, T)>) -> Result<Self> {
        let mut rows = Rows::new::<P>();
        let mut values = Vec::new();
        for (index, value) in terms {
            rows.push(index);
            values.push(value);
        }
        Self::from_columns(rows.columns, &values)
    }

    /// From one vector for each index column and a value for each row, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`] with the first row that is NaN or infinite, [`Error::Overflow`] if the
    /// sum of an index's values is too large, [`Error::BadDimensions`] or [`Error::LengthMismatch`].
    pub fn from_columns(columns: Vec<IntVec>, values: &[T]) -> Result<Self> {
        check_columns(&columns, values.len())?;
        check_finite(values)?;
        let (support, order) = PointSet::from_rows(columns);
        let Some(order) = order else { return Self::from_results(support, values.to_vec()) };
        let mut sum = ExactSum::default();
        let sums = order.groups().map(|rows| sum_of(rows.map(|row| values[row]), &mut sum));
        Self::from_results(support, sums.collect())
    }

    /// From a set, and a value for each of its points in increasing order. Zeros are dropped.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`] or [`Error::LengthMismatch`].
    pub fn from_parts(support: PointSet, values: Vec<T>) -> Result<Self> {
        if values.len() != support.len() {
            return Err(Error::LengthMismatch { expected: support.len(), found: values.len() });
        }
        check_finite(&values)?;
        Self::from_results(support, values)
    }

    /// From a dense vector, whose first value has index 0.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`].
    pub fn from_dense(values: &[T]) -> Result<Self> {
        let indices = IntVec::from_limbs(1, (0..values.len() as u64).collect());
        Self::from_columns(vec![indices], values)
    }

    /// The number of non-zero terms.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether the vector is zero.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The number of index columns.
    pub fn dims(&self) -> usize {
        self.support.dims()
    }

    /// The indices of the non-zero terms.
    pub fn support(&self) -> &PointSet {
        &self.support
    }

    /// The non-zero values, in order of index.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The support and the values.
    pub fn into_parts(self) -> (PointSet, Vec<T>) {
        (self.support, self.values)
    }

    /// The non-zero terms, in order of index.
    pub fn terms(
        &self,
    ) -> impl ExactSizeIterator<Item = (Point<'_>, T)> + DoubleEndedIterator + Clone {
        self.support.iter().zip(self.values.iter().copied())
    }

    /// The value at an index, which is zero off the support, in O(log n) time.
    pub fn get(&self, index: impl Coordinates) -> T {
        self.support.position(index).map_or_else(T::default, |at| self.values[at])
    }

    /// The vector with each index column multiplied by its factor: see [`PointSet::scaled`].
    ///
    /// # Errors
    ///
    /// Unless there is one positive factor for each column.
    pub fn scaled_indices(self, factors: &[Int]) -> Result<Self> {
        Ok(Self { support: self.support.scaled(factors)?, ..self })
    }

    /// The memory that the terms take. Readers count it against the budget.
    #[doc(hidden)]
    pub fn bytes(&self) -> u64 {
        self.support.bytes() + size_of_val(&self.values[..]) as u64
    }

    /// From values that were computed, and so may have overflowed or vanished.
    pub(super) fn from_results(support: PointSet, mut values: Vec<T>) -> Result<Self> {
        check_finite(&values).map_err(|_| Error::Overflow)?;
        if !values.iter().any(|value| value.vanishes()) {
            return Ok(Self { support, values });
        }
        let is_term: Vec<bool> = values.iter().map(|value| !value.vanishes()).collect();
        values.retain(|value| !value.vanishes());
        // Zeros may have hidden an offset or a stride, which the engines would gain by.
        let (support, _) = PointSet::from_rows(support.subset(&is_term).columns());
        Ok(Self { support, values })
    }

    pub(super) fn operand(&self) -> Operand<'_, Vec<T>> {
        Operand { support: &self.support, values: &self.values }
    }
}

impl ComplexVec {
    /// The vector with each value conjugated, as the pattern of a correlation often is.
    #[must_use]
    pub fn conj(&self) -> Self {
        let values = self.values.iter().map(Complex64::conj).collect();
        Self { support: self.support.clone(), values }
    }
}

pub(crate) fn check_finite<T: Scalar>(values: &[T]) -> Result<()> {
    match values.iter().position(|&value| !is_finite(value)) {
        Some(at) => Err(Error::NotFinite(at)),
        None => Ok(()),
    }
}

/// The exact sum of some values, rounded once.
pub(crate) fn sum_of<T: Scalar>(
    values: impl ExactSizeIterator<Item = T> + Clone,
    sum: &mut ExactSum,
) -> T {
    if values.len() == 1 {
        return values.last().unwrap_or_default();
    }
    T::from_components(|at| {
        values.clone().for_each(|value| sum.add(value.component(at)));
        sum.take()
    })
}

/// Zero, with one index column.
impl<T: Scalar> Default for FloatVec<T> {
    fn default() -> Self {
        Self { support: PointSet::default(), values: Vec::new() }
    }
}

/// The nearest double to each integer. It fails with [`Error::Overflow`] if one is too large.
impl TryFrom<&SparseVec> for FloatVec {
    type Error = Error;

    fn try_from(vector: &SparseVec) -> Result<Self> {
        let values = (0..vector.len()).map(|at| round_scaled(vector.values.limbs(at), 0));
        Self::from_results(vector.support.clone(), values.collect())
    }
}

impl From<FloatVec> for ComplexVec {
    fn from(vector: FloatVec) -> Self {
        let values = vector.values.into_iter().map(Complex64::from).collect();
        Self { support: vector.support, values }
    }
}

impl<T: Scalar> fmt::Debug for FloatVec<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.terms()).finish()
    }
}
