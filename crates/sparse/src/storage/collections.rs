//! Sets and vectors as Rust collections: collecting, extending, iterating and printing.

use std::fmt;
use std::iter::Zip;
use std::ops::Range;

use lacunary_transform::{Int, IntVec, Ints};

use super::point::{Coordinates, Point, Points};
use super::point_set::PointSet;
use super::sparse_vec::SparseVec;

/// Points in any order, as a list of coordinates for each column.
pub(crate) struct Rows {
    pub(crate) columns: Vec<IntVec>,
}

impl Rows {
    pub(crate) fn new<P: Coordinates>() -> Self {
        Self { columns: vec![IntVec::new(); P::DIMS] }
    }

    /// The points of a set, to which others of type `P` will be added.
    fn of<P: Coordinates>(set: &PointSet) -> Self {
        if set.is_empty() { Self::new::<P>() } else { Self { columns: set.columns() } }
    }

    /// Whichever has fewer columns, the point or those before it, gains zeros.
    pub(crate) fn push(&mut self, point: impl Coordinates) {
        let earlier = self.columns[0].len();
        let mut coordinates = point.into_ints();
        self.columns
            .iter_mut()
            .for_each(|column| column.push(coordinates.next().unwrap_or_default()));
        for coordinate in coordinates {
            self.columns
                .push(std::iter::repeat_n(Int::ZERO, earlier).chain([coordinate]).collect());
        }
    }
}

impl<P: Coordinates> FromIterator<P> for PointSet {
    fn from_iter<I: IntoIterator<Item = P>>(points: I) -> Self {
        let mut set = Self::default();
        set.extend(points);
        set
    }
}

/// Each call packs and sorts the whole set again, so add many points at a time.
impl<P: Coordinates> Extend<P> for PointSet {
    fn extend<I: IntoIterator<Item = P>>(&mut self, points: I) {
        let mut rows = Rows::of::<P>(self);
        points.into_iter().for_each(|point| rows.push(point));
        *self = Self::from_rows(rows.columns).0;
    }
}

impl<P: Coordinates, V: Into<Int>> FromIterator<(P, V)> for SparseVec {
    fn from_iter<I: IntoIterator<Item = (P, V)>>(terms: I) -> Self {
        let mut vector = Self::default();
        vector.extend(terms);
        vector
    }
}

/// Adds the terms. Each call packs and sorts the whole vector again, so add many at a time.
impl<P: Coordinates, V: Into<Int>> Extend<(P, V)> for SparseVec {
    fn extend<I: IntoIterator<Item = (P, V)>>(&mut self, terms: I) {
        let mut rows = Rows::of::<P>(&self.support);
        let mut values = self.values.clone();
        for (index, value) in terms {
            rows.push(index);
            values.push(value);
        }
        *self = Self::from_rows(rows.columns, values);
    }
}

impl<'a> IntoIterator for &'a PointSet {
    type Item = Point<'a>;
    type IntoIter = Points<'a>;

    fn into_iter(self) -> Points<'a> {
        self.iter()
    }
}

impl<'a> IntoIterator for &'a SparseVec {
    type Item = (Point<'a>, Int);
    type IntoIter = Zip<Points<'a>, Ints<'a>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The coordinates of each point of a set that was given up, in increasing order.
#[derive(Clone, Debug)]
pub struct IntoPoints {
    set: PointSet,
    rest: Range<usize>,
}

impl IntoPoints {
    fn item(&self, at: usize) -> Vec<Int> {
        self.set.point(at).coordinates().collect()
    }
}

/// The coordinates and value of each term of a vector that was given up, in order of index.
#[derive(Clone, Debug)]
pub struct IntoTerms {
    vector: SparseVec,
    rest: Range<usize>,
}

impl IntoTerms {
    fn item(&self, at: usize) -> (Vec<Int>, Int) {
        (
            self.vector.support.point(at).coordinates().collect(),
            Int::from_limbs(self.vector.values.limbs(at)),
        )
    }
}

macro_rules! owning_iterator {
    ($iterator:ident { $field:ident: $collection:ty }, $item:ty) => {
        impl IntoIterator for $collection {
            type Item = $item;
            type IntoIter = $iterator;

            fn into_iter(self) -> $iterator {
                $iterator { rest: 0..self.len(), $field: self }
            }
        }

        impl Iterator for $iterator {
            type Item = $item;

            fn next(&mut self) -> Option<$item> {
                self.rest.next().map(|at| self.item(at))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.rest.size_hint()
            }
        }

        impl DoubleEndedIterator for $iterator {
            fn next_back(&mut self) -> Option<$item> {
                self.rest.next_back().map(|at| self.item(at))
            }
        }

        impl ExactSizeIterator for $iterator {}
        impl std::iter::FusedIterator for $iterator {}
    };
}

owning_iterator!(IntoPoints { set: PointSet }, Vec<Int>);
owning_iterator!(IntoTerms { vector: SparseVec }, (Vec<Int>, Int));

/// Writes items between braces. Points of several columns get brackets.
fn write_braced<'a>(
    formatter: &mut fmt::Formatter<'_>,
    items: impl Iterator<Item = (Point<'a>, Option<Int>)>,
) -> fmt::Result {
    formatter.write_str("{")?;
    for (at, (point, value)) in items.enumerate() {
        formatter.write_str(if at == 0 { "" } else { ", " })?;
        match point.coordinates().len() {
            1 => write!(formatter, "{point}")?,
            _ => write!(formatter, "({point})")?,
        }
        if let Some(value) = value {
            write!(formatter, ": {value}")?;
        }
    }
    formatter.write_str("}")
}

/// As `{1, 4}`, or `{(0,1), (2,3)}`.
impl fmt::Display for PointSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_braced(formatter, self.iter().map(|point| (point, None)))
    }
}

/// As `{0: 1, 5: -3}`, or `{(0,1): 2}`.
impl fmt::Display for SparseVec {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_braced(formatter, self.iter().map(|(index, value)| (index, Some(value))))
    }
}
