//! How coordinates map to the bit fields of a key: coordinate = offset + stride × field.
//!
//! The first column takes the highest bits, so keys sort as their points do.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::Stored;
use crate::Int;

/// An arithmetic progression that holds a column's coordinates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Axis {
    pub(crate) offset: Int,
    /// Positive.
    pub(crate) stride: Int,
    /// The largest field.
    pub(crate) extent: Int,
}

impl Axis {
    pub(crate) const ORIGIN: Self = Self { offset: Int::ZERO, stride: Int::ONE, extent: Int::ZERO };

    /// Every coordinate of up to this many bits, as its own field.
    pub(crate) fn plain(bits: u64) -> Self {
        Self { extent: ((BigUint::one() << bits) - 1_u8).into(), ..Self::ORIGIN }
    }

    #[inline]
    pub(crate) fn coordinate(&self, field: &Int) -> Int {
        &self.offset + &(&self.stride * field)
    }

    pub(crate) fn last(&self) -> Int {
        self.coordinate(&self.extent)
    }

    /// The field of a coordinate, if it has one.
    pub(crate) fn field(&self, coordinate: &Int) -> Option<Int> {
        let (field, rest) = (coordinate - &self.offset).div_mod_floor(&self.stride).ok()?;
        (rest.is_zero() && !field.is_negative() && field <= self.extent).then_some(field)
    }

    /// Holds every sum of a coordinate on this axis and one on the other.
    pub(crate) fn sum(&self, other: &Self) -> Self {
        let steps =
            [self, other].map(|axis| if axis.extent.is_zero() { &Int::ZERO } else { &axis.stride });
        let stride = steps[0].gcd(steps[1]).max(Int::ONE);
        let span = &self.stride * &self.extent + &other.stride * &other.extent;
        Self { offset: &self.offset + &other.offset, extent: span.floor(&stride), stride }
    }
}

/// An axis, and where its field lies in a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Column {
    pub(crate) axis: Axis,
    pub(crate) shift: u64,
    pub(crate) bits: u64,
}

impl Column {
    /// The field of a key of at most 128 bits.
    #[inline(always)]
    pub(crate) fn small_field(&self, key: u128) -> u128 {
        key.unbounded_shr(self.shift as u32) & u128::MAX.unbounded_shr(128 - self.bits as u32)
    }

    /// The key with this field, and zero in the others.
    pub(crate) fn place<K: Stored>(&self, field: &Int) -> K {
        K::from_int(field).up(self.shift)
    }

    pub(crate) fn mask<K: Stored>(&self) -> K {
        self.place(&Axis::plain(self.bits).extent)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// At least one.
    pub(crate) columns: Vec<Column>,
}

impl Layout {
    pub(crate) fn new(axes: impl IntoIterator<Item = Axis>) -> Self {
        let column = |axis: Axis| Column { bits: axis.extent.bits(), axis, shift: 0 };
        let (mut columns, mut shift): (Vec<Column>, _) =
            (axes.into_iter().map(column).collect(), 0);
        for column in columns.iter_mut().rev() {
            column.shift = shift;
            shift += column.bits;
        }
        Self { columns }
    }

    pub(crate) fn axes(&self) -> impl ExactSizeIterator<Item = &Axis> {
        self.columns.iter().map(|column| &column.axis)
    }

    /// The width of a key.
    pub(crate) fn bits(&self) -> u64 {
        self.columns[0].shift + self.columns[0].bits
    }

    /// The key of the far corner.
    pub(crate) fn last_key<K: Stored>(&self) -> K {
        self.columns
            .iter()
            .fold(K::default(), |key, column| key.xor(&column.place(&column.axis.extent)))
    }
}
