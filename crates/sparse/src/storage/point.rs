//! One index, borrowed from a set or given by the caller.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use lacunary_transform::Int;
use num_bigint::{BigInt, BigUint};

use super::layout::Layout;
use crate::error::MAX_DIMS;

/// One point of a [`PointSet`](crate::PointSet), or one index of a [`SparseVec`](crate::SparseVec).
///
/// It prints as its coordinates with commas between them. It can be looked up in any set or vector,
/// hashed and ordered.
#[derive(Clone, Copy)]
pub struct Point<'a> {
    pub(super) layout: &'a Layout,
    pub(super) key: &'a [u64],
}

impl<'a> Point<'a> {
    /// The coordinates, first column first.
    pub fn coordinates(self) -> impl ExactSizeIterator<Item = Int> + DoubleEndedIterator + 'a {
        self.layout.columns.iter().map(move |column| column.coordinate(self.key))
    }

    /// One coordinate, if there is such a column.
    pub fn get(self, column: usize) -> Option<Int> {
        Some(self.layout.columns.get(column)?.coordinate(self.key))
    }

    /// The coordinates as another integer type, if they all fit.
    ///
    /// ```
    /// let set: lacunary_sparse::PointSet = [[3, -4]].into_iter().collect();
    /// assert_eq!(set.iter().next().unwrap().to_vec::<i8>(), Some(vec![3, -4]));
    /// ```
    pub fn to_vec<T: TryFrom<Int>>(self) -> Option<Vec<T>> {
        self.coordinates().map(|coordinate| coordinate.try_into().ok()).collect()
    }
}

impl PartialEq<Point<'_>> for Point<'_> {
    fn eq(&self, other: &Point<'_>) -> bool {
        self.coordinates().eq(other.coordinates())
    }
}

impl Eq for Point<'_> {}

/// By their coordinates, first column first, whichever sets they are from.
impl Ord for Point<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.coordinates().cmp(other.coordinates())
    }
}

impl PartialOrd for Point<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Point<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.layout.columns.len().hash(state);
        self.coordinates().for_each(|coordinate| coordinate.hash(state));
    }
}

impl fmt::Display for Point<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, coordinate) in self.coordinates().enumerate() {
            write!(formatter, "{}{coordinate}", if at == 0 { "" } else { "," })?;
        }
        Ok(())
    }
}

impl fmt::Debug for Point<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "({self})")
    }
}

/// The points of a set, in increasing order: see [`PointSet::iter`](crate::PointSet::iter).
#[derive(Clone, Debug)]
pub struct Points<'a> {
    pub(super) layout: &'a Layout,
    pub(super) keys: std::slice::ChunksExact<'a, u64>,
}

impl<'a> Iterator for Points<'a> {
    type Item = Point<'a>;

    fn next(&mut self) -> Option<Point<'a>> {
        Some(Point { layout: self.layout, key: self.keys.next()? })
    }

    fn nth(&mut self, skipped: usize) -> Option<Point<'a>> {
        Some(Point { layout: self.layout, key: self.keys.nth(skipped)? })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.keys.size_hint()
    }
}

impl DoubleEndedIterator for Points<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        Some(Point { layout: self.layout, key: self.keys.next_back()? })
    }
}

impl ExactSizeIterator for Points<'_> {}
impl std::iter::FusedIterator for Points<'_> {}

mod sealed {
    pub trait Sealed {
        /// Every such index has at least this many columns.
        const DIMS: usize;
        fn into_ints(self) -> impl Iterator<Item = super::Int>;
    }
}

/// An index: an integer, an array or vector of integers, or a [`Point`]. Sealed.
///
/// Where indices of different lengths are collected, the shorter ones end in zeros.
pub trait Coordinates: sealed::Sealed {}

impl<T: sealed::Sealed> Coordinates for T {}

macro_rules! one_column {
    ($($type:ty),*) => {$(
        impl sealed::Sealed for $type {
            const DIMS: usize = 1;

            fn into_ints(self) -> impl Iterator<Item = Int> {
                std::iter::once(self.into())
            }
        }
    )*};
}

one_column!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, Int, BigInt, BigUint);

impl<T: Into<Int>, const N: usize> sealed::Sealed for [T; N] {
    const DIMS: usize = {
        assert!(N >= 1 && N <= MAX_DIMS);
        N
    };

    fn into_ints(self) -> impl Iterator<Item = Int> {
        self.into_iter().map(Into::into)
    }
}

impl<T: Into<Int>> sealed::Sealed for Vec<T> {
    const DIMS: usize = 1;

    fn into_ints(self) -> impl Iterator<Item = Int> {
        self.into_iter().map(Into::into)
    }
}

impl sealed::Sealed for Point<'_> {
    const DIMS: usize = 1;

    fn into_ints(self) -> impl Iterator<Item = Int> {
        self.coordinates()
    }
}
