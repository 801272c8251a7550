//! Sets of points.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use lacunary_field::memory::zeroed_vec;
use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, KeyVec};
use lacunary_transform::{Int, IntVec};
use num_traits::One;

use super::layout::{Axis, Layout};
use super::pack::{Fields, RowOrder, fit, pack};
use super::point::{Coordinates, Point, Points};
use crate::error::{Error, MAX_DIMS, Result};

/// A finite set of points with integer coordinates of any size, in increasing order.
///
/// Each column is stored less its offset and common stride, and a point takes as many 64-bit
/// words as its columns then pack into. An empty set combines with any number of columns.
///
/// ```
/// use lacunary_sparse::PointSet;
///
/// let set: PointSet = [[5, 0], [-1, 9], [5, 0]].into_iter().collect();
/// assert_eq!((set.len(), set.dims()), (2, 2));
/// assert_eq!(set.column(0), Some([-1, 5].into()));
/// assert!(set.contains([5, 0]));
/// ```
#[derive(Clone)]
pub struct PointSet {
    pub(crate) layout: Layout,
    /// Distinct and increasing, and at least as wide as the layout.
    pub(crate) keys: KeyVec,
}

impl PointSet {
    /// Points on a line, in O(n log n) time. For other types or more columns, use `collect`.
    pub fn from_points(points: impl IntoIterator<Item = i64>) -> Self {
        points.into_iter().collect()
    }

    /// From one vector for each column, in O(n log n) time. A repeated point counts once.
    ///
    /// # Errors
    ///
    /// [`Error::BadDimensions`] or [`Error::LengthMismatch`].
    ///
    /// ```
    /// # use lacunary_sparse::PointSet;
    /// let set = PointSet::from_columns(vec![[1, 0].into(), [7, 8].into()])?;
    /// assert_eq!(set, [[0, 8], [1, 7]].into_iter().collect());
    /// # Ok::<(), lacunary_sparse::Error>(())
    /// ```
    pub fn from_columns(columns: Vec<IntVec>) -> Result<Self> {
        check_columns(&columns, columns.first().map_or(0, IntVec::len))?;
        Ok(Self::from_rows(columns).0)
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of columns.
    pub fn dims(&self) -> usize {
        self.layout.columns.len()
    }

    /// The points in increasing order, first column first.
    pub fn iter(&self) -> Points<'_> {
        Points { layout: &self.layout, keys: self.keys.view().iter() }
    }

    /// Every point's coordinate in one column, if there is such a column.
    pub fn column(&self, column: usize) -> Option<IntVec> {
        (column < self.dims()).then(|| self.column_rows(column, 0..self.len()))
    }

    /// Whether the point is in the set, in O(log n) time.
    pub fn contains(&self, point: impl Coordinates) -> bool {
        self.position(point).is_some()
    }

    /// The set with each column multiplied by its factor, in O(n) time.
    ///
    /// # Errors
    ///
    /// Unless there is one positive factor for each column.
    ///
    /// ```
    /// # use lacunary_sparse::PointSet;
    /// assert_eq!(PointSet::from_points([1, 2]).scaled(&[12.into()])?, PointSet::from_points([12, 24]));
    /// # Ok::<(), lacunary_sparse::Error>(())
    /// ```
    pub fn scaled(mut self, factors: &[Int]) -> Result<Self> {
        if factors.len() != self.dims() {
            return Err(Error::LengthMismatch { expected: self.dims(), found: factors.len() });
        }
        for (column, factor) in self.layout.columns.iter_mut().zip(factors) {
            if *factor <= Int::ZERO {
                return Err(Error::NotPositive("scale factor"));
            }
            column.axis.offset *= factor;
            column.axis.stride *= factor;
        }
        Ok(self)
    }

    /// No coordinate in this column has more bits. Writers size their buffers by it.
    #[doc(hidden)]
    pub fn coordinate_bits(&self, column: usize) -> u64 {
        let axis = &self.layout.columns[column].axis;
        axis.offset.bits().max(axis.last().bits())
    }

    /// The memory that the points take. Readers count it against the budget.
    #[doc(hidden)]
    pub fn bytes(&self) -> u64 {
        8 * self.keys.view().limbs().len() as u64
    }

    /// Some rows of one column. Writers take a result in runs by it.
    #[doc(hidden)]
    pub fn column_rows(&self, column: usize, rows: Range<usize>) -> IntVec {
        let column = &self.layout.columns[column];
        let Axis { offset, stride, .. } = &column.axis;
        let keys = self.keys.view().slice(rows);
        if let (Ok(offset), Ok(stride), Ok(_)) =
            (i64::try_from(offset), u64::try_from(stride), i64::try_from(column.axis.last()))
        {
            let coordinate = |field: u64| field.wrapping_mul(stride).wrapping_add_signed(offset);
            let shift = column.shift % 64;
            let mask = column.word_mask();
            let coordinates = match keys.words() {
                Some(words) => words.iter().map(|key| coordinate(key >> shift & mask)).collect(),
                None => keys.iter().map(|key| coordinate(column.word_field(key))).collect(),
            };
            return IntVec::from_limbs(1, coordinates);
        }
        if !stride.is_one() {
            return keys.iter().map(|key| column.coordinate(key)).collect();
        }
        let width = offset.bits().max(column.bits) as usize / 64 + 2;
        let mut coordinates = IntVec::new();
        let mut limbs = Vec::new();
        offset.with_limbs(|offset| {
            for key in keys.iter() {
                column.read_field(key, &mut limbs);
                limbs.resize(width, 0);
                lacunary_transform::limbs::add_signed(&mut limbs, offset);
                coordinates.push_limbs(&limbs);
            }
        });
        coordinates
    }

    pub(crate) fn empty(dims: usize) -> Self {
        Self { layout: Layout::new(vec![Axis::ORIGIN; dims]), keys: KeyVec::default() }
    }

    /// The one point whose coordinates are all zero.
    pub(crate) fn origin(dims: usize) -> Self {
        Self { keys: vec![0].into(), ..Self::empty(dims) }
    }

    /// The points whose flags are set, in the same layout.
    pub(crate) fn subset(&self, flags: &[bool]) -> Self {
        let mut subset = self.clone();
        subset.keys.retain(flags, true);
        subset.keys.shrink_to_fit();
        subset
    }

    pub(crate) fn point(&self, at: usize) -> Point<'_> {
        Point { layout: &self.layout, key: self.keys.get(at) }
    }

    /// About the memory that rebuilding the set from its columns takes, if each coordinate may grow
    /// to `least_bits`.
    pub(crate) fn rebuilding_bytes(&self, least_bits: impl Fn(usize) -> u64) -> f64 {
        /// The coordinates, their fields and the keys are held at once.
        const COPIES: f64 = 3.0;
        /// The order of the rows, and the sort's scratch space.
        const SORT_BYTES: f64 = 36.0;
        let bits = (0..self.dims()).map(|at| self.coordinate_bits(at).max(least_bits(at)));
        let limbs: u64 = bits.map(|bits| bits / 64 + 1).sum();
        self.len() as f64 * (COPIES * 8.0 * limbs as f64 + SORT_BYTES)
    }

    pub(crate) fn columns(&self) -> Vec<IntVec> {
        (0..self.dims()).map(|column| self.column_rows(column, 0..self.len())).collect()
    }

    /// Each column of this set, followed by that of the other.
    pub(crate) fn joined_columns(&self, other: &Self) -> Result<Vec<IntVec>> {
        let mut columns = vec![IntVec::new(); self.common_dims(other)?];
        for set in [self, other] {
            columns.iter_mut().zip(set.columns()).for_each(|(all, column)| all.append(&column));
        }
        Ok(columns)
    }

    /// The set after `change` of each column's number and coordinate, in its tightest layout.
    pub(crate) fn map(&self, change: impl Fn(usize, Int) -> Int) -> Self {
        let columns = self.columns().into_iter().enumerate();
        let changed = columns.map(|(at, column)| column.iter().map(|x| change(at, x)).collect());
        Self::from_rows(changed.collect()).0
    }

    /// The order is `None` if the rows were distinct and sorted already.
    pub(crate) fn from_rows(columns: Vec<IntVec>) -> (Self, Option<RowOrder>) {
        let rows = columns[0].len();
        let (axes, fields): (Vec<Axis>, Vec<Fields>) = columns.into_iter().map(fit).unzip();
        let layout = Layout::new(axes);
        let mut keys = pack(&layout, layout.width(), fields, rows);
        let order = RowOrder::sort(&mut keys, Cpu::default().single_threaded());
        (Self { layout, keys }, order)
    }

    pub(crate) fn position(&self, point: impl Coordinates) -> Option<usize> {
        let mut coordinates = point.into_ints();
        let mut key = vec![0; self.keys.width()];
        for column in &self.layout.columns {
            column.place(&column.axis.field(&coordinates.next()?)?, &mut key);
        }
        let at = self.keys.view().count_below(&key);
        (coordinates.next().is_none() && at < self.len() && self.keys.get(at) == key).then_some(at)
    }

    /// Every point negated, which reverses their order.
    pub(crate) fn reflected(&self) -> Self {
        let last = self.layout.last_key(self.keys.width());
        let old = self.keys.view();
        let mut limbs = zeroed_vec(old.limbs().len());
        match (old.words(), &last[..]) {
            (Some(words), [last]) => limbs
                .iter_mut()
                .zip(words.iter().rev())
                .for_each(|(mirrored, key)| *mirrored = last - key),
            _ => limbs
                .chunks_exact_mut(last.len())
                .zip(old.iter().rev())
                .for_each(|(mirrored, key)| _ = key::subtract(&last, key, mirrored)),
        }
        let keys = KeyVec::from_limbs(last.len(), limbs);
        let mut layout = self.layout.clone();
        layout.columns.iter_mut().for_each(|column| column.axis.offset = -column.axis.last());
        Self { layout, keys }
    }

    /// The number of columns that two inputs share.
    pub(crate) fn common_dims(&self, other: &Self) -> Result<usize> {
        if self.len().max(other.len()) > i32::MAX as usize {
            return Err(Error::TooManyTerms);
        }
        match (self.dims(), other.dims()) {
            (ours, theirs) if ours.max(theirs) > MAX_DIMS => {
                Err(Error::BadDimensions(ours.max(theirs)))
            }
            (ours, _) if other.is_empty() => Ok(ours),
            (ours, theirs) if self.is_empty() || ours == theirs => Ok(theirs),
            (ours, theirs) => Err(Error::DimensionMismatch(ours, theirs)),
        }
    }

    /// For XOR: the bits of each column's largest coordinate, none of which may be negative.
    pub(crate) fn column_bits(&self) -> Result<Vec<u64>> {
        let mut bits = Vec::new();
        for (at, axis) in self.layout.axes().enumerate() {
            // The axis may reach further down than the points do.
            if axis.offset.is_negative() && self.iter().any(|point| point.get(at) < Some(Int::ZERO))
            {
                return Err(Error::NegativeIndex);
            }
            bits.push(axis.last().bits());
        }
        Ok(bits)
    }
}

pub(crate) fn check_columns(columns: &[IntVec], rows: usize) -> Result<()> {
    if !(1..=MAX_DIMS).contains(&columns.len()) {
        return Err(Error::BadDimensions(columns.len()));
    }
    match columns.iter().find(|column| column.len() != rows) {
        Some(column) => Err(Error::LengthMismatch { expected: rows, found: column.len() }),
        None => Ok(()),
    }
}

impl Default for PointSet {
    fn default() -> Self {
        Self::empty(1)
    }
}

impl PartialEq for PointSet {
    fn eq(&self, other: &Self) -> bool {
        if self.len() != other.len() {
            return false;
        }
        if self.keys.width() == other.keys.width() && self.layout == other.layout {
            return self.keys == other.keys;
        }
        self.iter().eq(other.iter())
    }
}

impl Eq for PointSet {}

impl Hash for PointSet {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        self.iter().for_each(|point| point.hash(state));
    }
}

impl fmt::Debug for PointSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self.iter()).finish()
    }
}
