//! Lists of keys of one width.

use std::ops::Range;

use lacunary_transform::kernel::with_small_constant;

use super::arithmetic::{bits, compare};

/// A borrowed list of keys of one width. It is to [`KeyVec`] what a slice is to a vector, and its
/// methods panic where a slice's would: at a position that is out of range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Keys<'a> {
    width: usize,
    limbs: &'a [u64],
}

impl<'a> Keys<'a> {
    /// Each `width` limbs as one key.
    ///
    /// # Panics
    ///
    /// If `width` is zero, or does not divide the number of limbs.
    #[inline]
    pub fn from_limbs(width: usize, limbs: &'a [u64]) -> Self {
        assert!(width == 1 || limbs.len().checked_rem(width) == Some(0), "a key is incomplete");
        Self { width, limbs }
    }

    /// The number of limbs in each key.
    #[inline(always)]
    pub fn width(self) -> usize {
        self.width
    }

    /// The number of keys.
    #[inline(always)]
    pub fn len(self) -> usize {
        if self.width == 1 { self.limbs.len() } else { self.limbs.len() / self.width }
    }

    /// Whether there are no keys.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.limbs.is_empty()
    }

    /// The limbs of all keys, in order.
    #[inline(always)]
    pub fn limbs(self) -> &'a [u64] {
        self.limbs
    }

    /// The keys as words, if their width is 1.
    #[inline(always)]
    pub fn words(self) -> Option<&'a [u64]> {
        (self.width == 1).then_some(self.limbs)
    }

    /// One key.
    #[inline(always)]
    pub fn get(self, at: usize) -> &'a [u64] {
        &self.limbs[at * self.width..][..self.width]
    }

    /// The last key, unless there are none.
    pub fn last(self) -> Option<&'a [u64]> {
        self.limbs.rchunks_exact(self.width).next()
    }

    /// The number of bits in the last key, or 0 if there are none.
    pub fn last_bits(self) -> u64 {
        self.last().map_or(0, bits)
    }

    /// The keys in order.
    #[inline(always)]
    pub fn iter(self) -> std::slice::ChunksExact<'a, u64> {
        self.limbs.chunks_exact(self.width)
    }

    /// Some consecutive keys.
    #[inline(always)]
    pub fn slice(self, range: Range<usize>) -> Self {
        Self { limbs: &self.limbs[range.start * self.width..range.end * self.width], ..self }
    }

    /// The list in runs of `len` keys, of which the last may be shorter.
    pub fn chunks(self, len: usize) -> impl Iterator<Item = Self> {
        self.limbs.chunks(len * self.width).map(move |limbs| Self { limbs, ..self })
    }

    /// How many keys pass, in O(log n) time, if all that pass come first.
    #[inline]
    pub fn partition_point(self, passes: impl Fn(&[u64]) -> bool) -> usize {
        let mut unknown = 0..self.len();
        while !unknown.is_empty() {
            let middle = unknown.start.midpoint(unknown.end);
            if passes(self.get(middle)) {
                unknown.start = middle + 1;
            } else {
                unknown.end = middle;
            }
        }
        unknown.start
    }

    /// How many of some increasing keys are below `bound`, which has their width.
    #[inline]
    pub fn count_below(self, bound: &[u64]) -> usize {
        match self.words() {
            Some(words) => words.partition_point(|&word| word < bound[0]),
            None => self.partition_point(|key| compare(key, bound).is_lt()),
        }
    }

    /// Whether each key is above the one before it.
    pub fn is_increasing(self) -> bool {
        match self.words() {
            Some(words) => words.is_sorted_by(|a, b| a < b),
            None => self.iter().is_sorted_by(|a, b| compare(a, b).is_lt()),
        }
    }

    /// A copy.
    pub fn to_vec(self) -> KeyVec {
        KeyVec { width: self.width, limbs: self.limbs.to_vec() }
    }

    /// A copy of another width, which is not zero. Each key gains zeros or loses its top limbs.
    pub fn resized(self, width: usize) -> KeyVec {
        let mut resized = KeyVec::from_limbs(width, vec![0; self.len() * width]);
        let shared = width.min(self.width);
        for (copy, key) in resized.iter_mut().zip(self.iter()) {
            copy[..shared].copy_from_slice(&key[..shared]);
        }
        resized
    }
}

/// Keys of one limb.
impl<'a> From<&'a [u64]> for Keys<'a> {
    fn from(words: &'a [u64]) -> Self {
        Self { width: 1, limbs: words }
    }
}

/// Keys of one limb.
impl<'a, const N: usize> From<&'a [u64; N]> for Keys<'a> {
    fn from(words: &'a [u64; N]) -> Self {
        Self { width: 1, limbs: words }
    }
}

impl<'a> From<&'a KeyVec> for Keys<'a> {
    fn from(keys: &'a KeyVec) -> Self {
        keys.view()
    }
}

/// A list of keys of one width, in one allocation. [`KeyVec::view`] has more ways to read it.
///
/// Keys that are added must have the list's width.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct KeyVec {
    width: usize,
    limbs: Vec<u64>,
}

impl KeyVec {
    /// An empty list. It panics if `width` is zero.
    pub fn new(width: usize) -> Self {
        Self::from_limbs(width, Vec::new())
    }

    /// As [`Keys::from_limbs`]. The vector's spare capacity is kept.
    pub fn from_limbs(width: usize, limbs: Vec<u64>) -> Self {
        Self { width: Keys::from_limbs(width, &limbs).width, limbs }
    }

    /// The whole list, borrowed.
    #[inline(always)]
    pub fn view(&self) -> Keys<'_> {
        Keys { width: self.width, limbs: &self.limbs }
    }

    /// The number of limbs in each key.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of keys.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.view().len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.limbs.is_empty()
    }

    /// One key. It panics if there is none at that position.
    #[inline(always)]
    pub fn get(&self, at: usize) -> &[u64] {
        self.view().get(at)
    }

    /// The keys in order, to be changed.
    #[inline(always)]
    pub fn iter_mut(&mut self) -> std::slice::ChunksExactMut<'_, u64> {
        self.limbs.chunks_exact_mut(self.width)
    }

    /// The limbs of all keys, in order.
    pub fn into_limbs(self) -> Vec<u64> {
        self.limbs
    }

    /// Adds a key at the end. It panics if the widths differ.
    #[inline(always)]
    pub fn push(&mut self, key: &[u64]) {
        assert_eq!(key.len(), self.width);
        self.limbs.extend_from_slice(key);
    }

    /// Adds keys at the end. It panics if the widths differ.
    pub fn append(&mut self, keys: Keys<'_>) {
        assert_eq!(keys.width, self.width);
        self.limbs.extend_from_slice(keys.limbs);
    }

    /// Keeps each key whose flag is `wanted`, and drops those past the last flag.
    pub fn retain(&mut self, flags: &[bool], wanted: bool) {
        let flags = &flags[..flags.len().min(self.len())];
        let limbs = &mut self.limbs[..flags.len() * self.width];
        let end = with_small_constant(
            self.width,
            #[inline(always)]
            |width| {
                let mut end = 0;
                // With no branch on the flags, which are often as good as random.
                for (at, &flag) in flags.iter().enumerate() {
                    for limb in 0..width {
                        limbs[end + limb] = limbs[at * width + limb];
                    }
                    end += width * usize::from(flag == wanted);
                }
                end
            },
        );
        self.limbs.truncate(end);
    }

    /// Gives back the spare capacity.
    pub fn shrink_to_fit(&mut self) {
        self.limbs.shrink_to_fit();
    }
}

/// An empty list of width 1.
impl Default for KeyVec {
    fn default() -> Self {
        Self::new(1)
    }
}

/// Keys of one limb.
impl From<Vec<u64>> for KeyVec {
    fn from(words: Vec<u64>) -> Self {
        Self { width: 1, limbs: words }
    }
}

/// Keys of two limbs.
impl FromIterator<u128> for KeyVec {
    fn from_iter<I: IntoIterator<Item = u128>>(keys: I) -> Self {
        let limbs = keys.into_iter().flat_map(|key| [key as u64, (key >> 64) as u64]);
        Self { width: 2, limbs: limbs.collect() }
    }
}
