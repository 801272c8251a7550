//! The inputs of a convolution or a check.

use lacunary_transform::IntVec;

use crate::error::Error;
use crate::key::Keys;

/// A sparse vector on plain keys: distinct keys in increasing order, and a value for each.
///
/// ```
/// use lacunary_reduce::{IntVec, Terms};
///
/// let values = IntVec::from([1, -3]);
/// assert_eq!(Terms::new(&[0, 1 << 60], &values)?.len(), 2);
/// assert!(Terms::new(&[5, 5], &values).is_err());
/// # Ok::<(), lacunary_reduce::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Terms<'a> {
    pub(crate) keys: Keys<'a>,
    pub(crate) values: &'a IntVec,
}

impl<'a> Terms<'a> {
    /// Checks the terms, in O(n) time. There may be none.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`], [`Error::NotIncreasing`], or [`Error::TooLarge`] from 2^31 terms.
    pub fn new(keys: impl Into<Keys<'a>>, values: &'a IntVec) -> Result<Self, Error> {
        let keys = keys.into();
        if keys.len() != values.len() {
            return Err(Error::LengthMismatch);
        }
        if i32::try_from(keys.len()).is_err() {
            return Err(Error::TooLarge);
        }
        if !keys.is_increasing() {
            return Err(Error::NotIncreasing);
        }
        Ok(Self { keys, values })
    }

    /// The keys.
    pub fn keys(self) -> Keys<'a> {
        self.keys
    }

    /// The values.
    pub fn values(self) -> &'a IntVec {
        self.values
    }

    /// The number of terms.
    pub fn len(self) -> usize {
        self.values.len()
    }

    /// Whether there are no terms.
    pub fn is_empty(self) -> bool {
        self.values.is_empty()
    }

    /// Whether both borrow the same data, so that their product is a square.
    pub(crate) fn is_same(self, other: Self) -> bool {
        std::ptr::eq(self.keys.limbs(), other.keys.limbs())
            && std::ptr::eq(self.values, other.values)
    }
}
