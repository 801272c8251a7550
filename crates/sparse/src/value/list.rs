//! Values in bulk, and with their keys.

use std::ops::Range;

use lacunary_field::memory::advise_huge_pages;
use lacunary_reduce::key::KeyVec;
use lacunary_transform::{IntVec, limbs};

/// The values of some terms, in order.
pub(crate) trait ValueList: Clone + Default + Send + Sync + 'static {
    /// An empty list with room for this many values of `limbs` limbs, if the system grants it.
    fn with_room(values: usize, limbs: usize) -> Option<Self>;
    fn bytes(&self) -> usize;
    fn slice(&self, range: Range<usize>) -> Self;
    fn gather(&self, positions: &[u32]) -> Self;
    fn append(&mut self, other: &Self);
    fn shrink_to_fit(&mut self);
}

/// Capacity that is never touched costs only address space.
pub(crate) fn room_for<T>(items: usize) -> Option<Vec<T>> {
    let mut room = Vec::new();
    room.try_reserve_exact(items).ok()?;
    advise_huge_pages(&mut room);
    Some(room)
}

impl ValueList for IntVec {
    fn with_room(values: usize, limbs: usize) -> Option<Self> {
        Some(Self::from_limbs(limbs.max(1), room_for(values * limbs)?))
    }

    fn bytes(&self) -> usize {
        // Values of unequal widths each have a word that says where they start.
        8 * (self.limb_count() + if self.fixed().is_some() { 0 } else { self.len() })
    }

    fn slice(&self, range: Range<usize>) -> Self {
        self.gather(range)
    }

    fn gather(&self, positions: &[u32]) -> Self {
        self.gather(positions.iter().map(|&at| at as usize))
    }

    fn append(&mut self, other: &Self) {
        self.append(other);
    }

    fn shrink_to_fit(&mut self) {
        self.shrink_to_fit();
    }
}

/// Values of a fixed size, such as floats.
impl<T: Copy + Send + Sync + 'static> ValueList for Vec<T> {
    fn with_room(values: usize, _: usize) -> Option<Self> {
        room_for(values)
    }

    fn bytes(&self) -> usize {
        size_of_val(&self[..])
    }

    fn slice(&self, range: Range<usize>) -> Self {
        self[range].to_vec()
    }

    fn gather(&self, positions: &[u32]) -> Self {
        positions.iter().map(|&at| self[at as usize]).collect()
    }

    fn append(&mut self, other: &Self) {
        self.extend_from_slice(other);
    }

    fn shrink_to_fit(&mut self) {
        self.shrink_to_fit();
    }
}

/// No values: for sets.
impl ValueList for () {
    fn with_room(_: usize, _: usize) -> Option<Self> {
        Some(())
    }

    fn bytes(&self) -> usize {
        0
    }

    fn slice(&self, _: Range<usize>) {}
    fn gather(&self, _: &[u32]) {}
    fn append(&mut self, (): &()) {}
    fn shrink_to_fit(&mut self) {}
}

/// Consecutive terms of a product: keys in increasing order, and a value for each.
#[derive(Default)]
pub(crate) struct Piece<L> {
    pub(crate) keys: KeyVec,
    pub(crate) values: L,
}

impl<L: ValueList> Piece<L> {
    /// No terms, with room for this many if the system grants it.
    pub(crate) fn with_room(terms: usize, key_width: usize, value_limbs: usize) -> Option<Self> {
        let keys = KeyVec::from_limbs(key_width, room_for(terms * key_width)?);
        Some(Self { keys, values: L::with_room(terms, value_limbs)? })
    }

    pub(crate) fn bytes(&self) -> usize {
        8 * self.keys.view().limbs().len() + self.values.bytes()
    }

    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        Self {
            keys: self.keys.view().slice(range.clone()).to_vec(),
            values: self.values.slice(range),
        }
    }
}

impl Piece<IntVec> {
    pub(crate) fn drop_zeros(&mut self) {
        let values = &self.values;
        if has_zero(values) {
            let is_zero: Vec<bool> =
                (0..values.len()).map(|at| limbs::is_zero(values.limbs(at))).collect();
            self.keys.retain(&is_zero, false);
            self.values = values.gather((0..values.len()).filter(|&at| !is_zero[at]));
        }
    }
}

pub(crate) fn has_zero(values: &IntVec) -> bool {
    match values.fixed() {
        Some((1, words)) => words.contains(&0),
        _ => (0..values.len()).any(|at| limbs::is_zero(values.limbs(at))),
    }
}
