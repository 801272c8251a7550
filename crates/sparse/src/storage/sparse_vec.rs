//! Values at the points of a set.

use std::fmt;
use std::iter::Zip;

use lacunary_reduce::key::KeyVec;
use lacunary_transform::{Int, IntVec, Ints};

use super::layout::{Axis, Layout};
use super::point::{Coordinates, Point, Points};
use super::point_set::{PointSet, check_columns};
use crate::error::Result;
use crate::value::{Piece, Residues, ValueKind};

/// A sparse vector or Laurent polynomial: non-zero integers at the points of a [`PointSet`].
///
/// Repeated indices add up, and zeros are dropped. The operators `+`, `-` and `*` work on
/// references, and give a `Result`, since dimensions may differ and a product may be too large. A
/// multiple of an integer, such as `&a * 3`, cannot fail.
///
/// ```
/// use lacunary_sparse::SparseVec;
///
/// let x_plus_y: SparseVec = [([1, 0], 1), ([0, 1], 1)].into_iter().collect();
/// let x_minus_y: SparseVec = [([1, 0], 1), ([0, 1], -1)].into_iter().collect();
/// let product = (&x_plus_y * &x_minus_y)?;
/// assert_eq!(format!("{product:?}"), "{(0,2): -1, (2,0): 1}");
/// assert_eq!(product.get([1, 1]), 0.into());
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct SparseVec {
    pub(crate) support: PointSet,
    pub(crate) values: IntVec,
}

impl SparseVec {
    /// From pairs of an index and a value, in O(n log n) time. For other types or more columns,
    /// use `collect`.
    pub fn from_terms(terms: impl IntoIterator<Item = (i64, i64)>) -> Self {
        terms.into_iter().collect()
    }

    /// From one vector for each index column and one of values, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// [`Error::BadDimensions`](crate::Error::BadDimensions) or
    /// [`Error::LengthMismatch`](crate::Error::LengthMismatch).
    ///
    /// ```
    /// # use lacunary_sparse::SparseVec;
    /// let vector = SparseVec::from_columns(vec![[4, 9, 4].into()], [1, 0, 2].into())?;
    /// assert_eq!(vector, SparseVec::from_terms([(4, 3)]));
    /// # Ok::<(), lacunary_sparse::Error>(())
    /// ```
    pub fn from_columns(columns: Vec<IntVec>, values: IntVec) -> Result<Self> {
        check_columns(&columns, values.len())?;
        Ok(Self::from_rows(columns, values))
    }

    /// From a dense vector, whose first value has index 0.
    pub fn from_dense(values: IntVec) -> Self {
        let extent = values.len().saturating_sub(1).into();
        let keys = KeyVec::from((0..values.len() as u64).collect::<Vec<_>>());
        let mut piece = Piece { keys, values };
        piece.drop_zeros();
        // Zeros may have hidden an offset or a stride, which the engines would gain by.
        if piece.keys.len() as u64 * 2
            <= piece.keys.view().limbs().last().map_or(0, |last| last + 2)
        {
            let indices = IntVec::from_limbs(1, piece.keys.into_limbs());
            return Self::from_rows(vec![indices], piece.values);
        }
        Self::from_piece(Layout::new([Axis { extent, ..Axis::ORIGIN }]), piece)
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
    pub fn values(&self) -> &IntVec {
        &self.values
    }

    /// The support and the values.
    pub fn into_parts(self) -> (PointSet, IntVec) {
        (self.support, self.values)
    }

    /// The non-zero terms, in order of index.
    pub fn terms(
        &self,
    ) -> impl ExactSizeIterator<Item = (Point<'_>, Int)> + DoubleEndedIterator + Clone {
        self.iter()
    }

    /// The same as [`SparseVec::terms`].
    pub fn iter(&self) -> Zip<Points<'_>, Ints<'_>> {
        self.support.iter().zip(&self.values)
    }

    /// The value at an index, which is zero off the support, in O(log n) time.
    pub fn get(&self, index: impl Coordinates) -> Int {
        self.support.position(index).and_then(|at| self.values.get(at)).unwrap_or_default()
    }

    /// The vector with each index column multiplied by its factor: see [`PointSet::scaled`].
    ///
    /// # Errors
    ///
    /// Unless there is one positive factor for each column.
    pub fn scaled_indices(self, factors: &[Int]) -> Result<Self> {
        Ok(Self { support: self.support.scaled(factors)?, ..self })
    }

    /// The vector with each value reduced to the range from 0 to `modulus` − 1, in O(n) time.
    ///
    /// # Errors
    ///
    /// [`Error::NotPositive`](crate::Error::NotPositive).
    ///
    /// ```
    /// # use lacunary_sparse::SparseVec;
    /// let reduced = SparseVec::from_terms([(0, -1), (1, 14)]).modulo(7)?;
    /// assert_eq!(reduced, SparseVec::from_terms([(0, 6)]));
    /// # Ok::<(), lacunary_sparse::Error>(())
    /// ```
    pub fn modulo(self, modulus: impl Into<Int>) -> Result<Self> {
        let mut piece = Piece { keys: self.support.keys, values: self.values };
        Residues::new(modulus.into())?.settle(&mut piece);
        Ok(Self::from_piece(self.support.layout, piece))
    }

    /// The memory that the terms take.
    pub(crate) fn bytes(&self) -> f64 {
        self.support.bytes() as f64 + 8.0 * self.values.limb_count() as f64
    }

    pub(crate) fn from_piece(layout: Layout, Piece { keys, values }: Piece<IntVec>) -> Self {
        Self { support: PointSet { layout, keys }, values }
    }

    pub(crate) fn empty(dims: usize) -> Self {
        Self { support: PointSet::empty(dims), values: IntVec::new() }
    }

    pub(crate) fn from_rows(columns: Vec<IntVec>, unsorted: IntVec) -> Self {
        let (support, order) = PointSet::from_rows(columns);
        let values = order.map(|order| order.sums(&unsorted)).unwrap_or(unsorted);
        let mut piece = Piece { keys: support.keys, values };
        piece.drop_zeros();
        Self::from_piece(support.layout, piece)
    }
}

/// The indicator vector: 1 at every point.
impl From<PointSet> for SparseVec {
    fn from(support: PointSet) -> Self {
        Self { values: IntVec::from_limbs(1, vec![1; support.len()]), support }
    }
}

impl fmt::Debug for SparseVec {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.terms()).finish()
    }
}
