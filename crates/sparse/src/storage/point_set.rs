use std::fmt;
use std::hash::{Hash, Hasher};

use lacunary_reduce::internal::{Key, Sorter};
use lacunary_transform::internal::Cpu;

use super::pack::{Fields, fit, pack};
use super::{Axis, Coordinates, Keys, Layout, MAX_DIMS, Point, Stored, with_key};
use crate::error::Result;
use crate::{Error, Int, IntVec};

/// A finite set of points with integer coordinates of any size, in increasing order.
///
/// Each column is stored less its offset and common stride, and a point takes 8 or 16 bytes
/// whenever the columns then pack into that. An empty set combines with any number of columns.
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
    pub(crate) keys: Keys,
}

/// For each row in sorted order, where it came from and whether it is the first with its point.
pub(super) type RowOrder = Vec<(usize, bool)>;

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
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Point<'_>> + DoubleEndedIterator + Clone {
        (0..self.len()).map(|at| self.point(at))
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
        let each = with_key!(self.layout.bits(), |K| <K as Key>::bytes(self.layout.bits()));
        self.len() as u64 * each as u64
    }

    pub(crate) fn empty(dims: usize) -> Self {
        Self { layout: Layout::new(vec![Axis::ORIGIN; dims]), keys: Keys::Word(Vec::new()) }
    }

    pub(crate) fn point(&self, at: usize) -> Point<'_> {
        Point { set: self, at }
    }

    pub(crate) fn columns(&self) -> Vec<IntVec> {
        (0..self.dims()).map(|column| self.column_rows(column, 0..self.len())).collect()
    }

    /// The set after `change` of each column's number and coordinate, in its tightest layout.
    pub(crate) fn map(&self, change: impl Fn(usize, Int) -> Int) -> Self {
        let changed =
            |(at, column): (usize, IntVec)| column.iter().map(|x| change(at, x)).collect();
        Self::from_rows(self.columns().into_iter().enumerate().map(changed).collect()).0
    }

    /// The order is `None` if the rows were distinct and sorted already.
    pub(super) fn from_rows(columns: Vec<IntVec>) -> (Self, Option<RowOrder>) {
        let rows = columns[0].len();
        let (axes, fields): (Vec<Axis>, Vec<Fields>) = columns.into_iter().map(fit).unzip();
        let layout = Layout::new(axes);
        let (keys, order) =
            with_key!(layout.bits(), |K| sort_rows(pack::<K>(&layout, fields.into_iter(), rows)));
        (Self { layout, keys }, order)
    }

    pub(super) fn position(&self, point: impl Coordinates) -> Option<usize> {
        let (point, mut range): (Vec<Int>, _) = (point.into_ints().collect(), 0..self.len());
        while !range.is_empty() {
            let at = range.start.midpoint(range.end);
            match self.point(at).coordinates().cmp(point.iter().cloned()) {
                std::cmp::Ordering::Less => range.start = at + 1,
                std::cmp::Ordering::Equal => return Some(at),
                std::cmp::Ordering::Greater => range.end = at,
            }
        }
        None
    }

    /// The points whose positions pass.
    pub(crate) fn retain(&mut self, passes: impl Fn(usize) -> bool) {
        let mut positions = 0..;
        let mut next = || positions.next().is_some_and(&passes);
        match &mut self.keys {
            Keys::Word(keys) => keys.retain(|_| next()),
            Keys::Double(keys) => keys.retain(|_| next()),
            Keys::Wide(keys) => keys.retain(|_| next()),
        }
    }

    /// Every point negated, which reverses their order.
    pub(crate) fn reflected(&self) -> Self {
        let mirror = |axis: &Axis| Axis { offset: -axis.last(), ..axis.clone() };
        let keys = with_key!(self.layout.bits(), |K| {
            let last: K = self.layout.last_key();
            K::wrap(
                self.repack::<K>(&self.layout, true)
                    .iter()
                    .rev()
                    .filter_map(|key| last.minus(key))
                    .collect(),
            )
        });
        Self { layout: Layout::new(self.layout.axes().map(mirror)), keys }
    }

    /// The number of columns that two inputs share.
    pub(crate) fn common_dims(&self, other: &Self) -> Result<usize> {
        if self.len().max(other.len()) > i32::MAX as usize {
            return Err(Error::TooManyTerms);
        }
        match (self.dims(), other.dims()) {
            (ours, _) if other.is_empty() => Ok(ours),
            (ours, theirs) if self.is_empty() || ours == theirs => Ok(theirs),
            (ours, theirs) => Err(Error::DimensionMismatch(ours, theirs)),
        }
    }

    /// For XOR: the bits of each column's largest coordinate, none of which may be negative.
    pub(crate) fn column_bits(&self) -> Result<Vec<u64>> {
        let bits = |(at, axis): (usize, &Axis)| {
            // The axis may reach further down than the points do.
            let is_negative = axis.offset.is_negative()
                && self.iter().any(|point| point.get(at) < Some(Int::ZERO));
            if is_negative { Err(Error::NegativeIndex) } else { Ok(axis.last().bits()) }
        };
        self.layout.axes().enumerate().map(bits).collect()
    }

    /// The layout of every sum, or every XOR, of a point here and one there.
    pub(crate) fn product_layout(&self, other: &Self, xor: bool) -> Result<Layout> {
        if !xor {
            return Ok(Layout::new(
                self.layout.axes().zip(other.layout.axes()).map(|(a, b)| a.sum(b)),
            ));
        }
        let bits = self.column_bits()?.into_iter().zip(other.column_bits()?);
        Ok(Layout::new(bits.map(|(ours, theirs)| Axis::plain(ours.max(theirs)))))
    }
}

pub(super) fn check_columns(columns: &[IntVec], rows: usize) -> Result<()> {
    if !(1..=MAX_DIMS).contains(&columns.len()) {
        return Err(Error::BadDimensions(columns.len()));
    }
    match columns.iter().find(|column| column.len() != rows) {
        Some(column) => Err(Error::LengthMismatch { expected: rows, found: column.len() }),
        None => Ok(()),
    }
}

fn sort_rows<K: Stored>(keys: Vec<K>) -> (Keys, Option<RowOrder>) {
    if keys.is_sorted_by(|a, b| a < b) {
        return (K::wrap(keys), None);
    }
    let mut items: Vec<(K, u64)> = keys.into_iter().zip(0..).collect();
    K::sort(&mut items, &mut Sorter::default(), Cpu { threaded: false, ..Cpu::default() });
    let (mut keys, mut order) = (Vec::with_capacity(items.len()), Vec::with_capacity(items.len()));
    for (key, row) in items {
        let is_new = keys.last() != Some(&key);
        order.push((row as usize, is_new));
        keys.extend(is_new.then_some(key));
    }
    (K::wrap(keys), Some(order))
}

/// Appends a point to its columns.
pub(super) fn push_point(columns: &mut [IntVec], point: impl Coordinates) {
    columns
        .iter_mut()
        .zip(point.into_ints())
        .for_each(|(column, coordinate)| column.push(coordinate));
}

impl<P: Coordinates> FromIterator<P> for PointSet {
    fn from_iter<I: IntoIterator<Item = P>>(points: I) -> Self {
        let mut columns = vec![IntVec::new(); P::DIMS];
        points.into_iter().for_each(|point| push_point(&mut columns, point));
        Self::from_rows(columns).0
    }
}

impl Default for PointSet {
    fn default() -> Self {
        Self::empty(1)
    }
}

impl PartialEq for PointSet {
    fn eq(&self, other: &Self) -> bool {
        match (&self.keys, &other.keys) {
            (Keys::Word(ours), Keys::Word(theirs)) if self.layout == other.layout => ours == theirs,
            _ => self.len() == other.len() && self.iter().eq(other.iter()),
        }
    }
}

impl Eq for PointSet {}

impl Hash for PointSet {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        self.iter().flat_map(Point::coordinates).for_each(|coordinate| coordinate.hash(state));
    }
}

impl fmt::Debug for PointSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self.iter()).finish()
    }
}
