//! How coordinates map to the bit fields of a key: coordinate = offset + stride × field.
//!
//! The first column takes the highest bits, so keys sort as their points do.

use lacunary_reduce::key;
use lacunary_transform::Int;
use num_traits::Zero;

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
        Self { extent: (Int::ONE << bits) - Int::ONE, ..Self::ORIGIN }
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
        Self { offset: &self.offset + &other.offset, extent: span / &stride, stride }
    }

    /// Holds every coordinate on this axis or on the other.
    fn union(&self, other: &Self) -> Self {
        let stride = self.stride.gcd(&other.stride).gcd(&(&self.offset - &other.offset));
        let offset = self.offset.clone().min(other.offset.clone());
        Self { extent: (&self.last().max(other.last()) - &offset) / &stride, offset, stride }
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
    /// A key's field, or its low 64 bits.
    #[inline(always)]
    pub(crate) fn word_field(&self, key: &[u64]) -> u64 {
        key::window(key, self.shift) & self.word_mask()
    }

    /// Ones in as many low bits as the field has, up to 64.
    #[inline(always)]
    pub(crate) fn word_mask(&self) -> u64 {
        u64::MAX.unbounded_shr(64 - self.bits.min(64) as u32)
    }

    /// Replaces `limbs` by those of a key's field, with a zero bit on top.
    #[inline]
    pub(crate) fn read_field(&self, key: &[u64], limbs: &mut Vec<u64>) {
        let whole = self.bits / 64;
        limbs.clear();
        limbs.extend((0..=whole).map(|limb| key::window(key, self.shift + 64 * limb)));
        limbs[whole as usize] &= (1 << (self.bits % 64)) - 1;
    }

    #[inline]
    pub(crate) fn field(&self, key: &[u64]) -> Int {
        if self.bits <= 64 {
            return self.word_field(key).into();
        }
        let mut limbs = Vec::new();
        self.read_field(key, &mut limbs);
        Int::from_limbs(&limbs)
    }

    #[inline]
    pub(crate) fn coordinate(&self, key: &[u64]) -> Int {
        self.axis.coordinate(&self.field(key))
    }

    /// Sets a field, which was zero, in a key.
    pub(crate) fn place(&self, field: &Int, key: &mut [u64]) {
        debug_assert!(!field.is_negative() && field.bits() <= self.bits);
        field.with_limbs(|limbs| key::insert(key, self.shift, limbs));
    }

    /// Sets every bit of this field in a key.
    pub(crate) fn fill(&self, key: &mut [u64]) {
        self.place(&Axis::plain(self.bits).extent, key);
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// At least one.
    pub(crate) columns: Vec<Column>,
}

impl Layout {
    pub(crate) fn new(axes: impl IntoIterator<Item = Axis>) -> Self {
        Self::with_spare_bits(axes, 0)
    }

    /// One that holds the points of each of some layouts, if there are any.
    pub(crate) fn covering<'a>(mut layouts: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let mut axes: Vec<Axis> = layouts.next()?.axes().cloned().collect();
        for layout in layouts {
            axes.iter_mut().zip(layout.axes()).for_each(|(axis, other)| *axis = axis.union(other));
        }
        Some(Self::new(axes))
    }

    /// Each field that can be other than zero has room for twice its extent.
    pub(crate) fn with_room_for_sums(axes: impl IntoIterator<Item = Axis>) -> Self {
        Self::with_spare_bits(axes, 1)
    }

    fn with_spare_bits(axes: impl IntoIterator<Item = Axis>, spare_bits: u64) -> Self {
        let columns = axes.into_iter().map(|axis| {
            let bits = if axis.extent.is_zero() { 0 } else { axis.extent.bits() + spare_bits };
            Column { axis, shift: 0, bits }
        });
        let mut columns: Vec<Column> = columns.collect();
        let mut shift = 0;
        for column in columns.iter_mut().rev() {
            column.shift = shift;
            shift += column.bits;
        }
        Self { columns }
    }

    pub(crate) fn axes(&self) -> impl ExactSizeIterator<Item = &Axis> {
        self.columns.iter().map(|column| &column.axis)
    }

    /// The bits in a key.
    pub(crate) fn bits(&self) -> u64 {
        self.columns[0].shift + self.columns[0].bits
    }

    /// The limbs in a key.
    pub(crate) fn width(&self) -> usize {
        key::width_for(self.bits())
    }

    /// The memory that this many keys take.
    pub(crate) fn bytes(&self, keys: usize) -> f64 {
        8.0 * self.width() as f64 * keys as f64
    }

    /// The coordinates of the near corner, whose key is zero.
    pub(crate) fn corner(&self) -> Vec<Int> {
        self.axes().map(|axis| axis.offset.clone()).collect()
    }

    /// The key of the far corner, in `width` limbs.
    pub(crate) fn last_key(&self, width: usize) -> Vec<u64> {
        let mut key = vec![0; width];
        self.columns.iter().for_each(|column| column.place(&column.axis.extent, &mut key));
        key
    }
}
