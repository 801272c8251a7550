//! One index, borrowed from a set or given by the caller.

use std::fmt;

use lacunary_transform::Int;
use num_bigint::{BigInt, BigUint};

use super::layout::Layout;
use crate::error::MAX_DIMS;

/// One point of a [`PointSet`](crate::PointSet), or one index of a [`SparseVec`](crate::SparseVec).
///
/// It prints as its coordinates with commas between them.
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

mod sealed {
    pub trait Sealed {
        const DIMS: usize;
        fn into_ints(self) -> impl Iterator<Item = super::Int>;
    }
}

/// An index with a fixed number of columns: an integer, or an array of integers. Sealed.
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
