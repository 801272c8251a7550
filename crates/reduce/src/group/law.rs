//! The group operations.

use crate::key;

/// A commutative way to combine two keys into the key of their product.
///
/// The caller picks a width that holds every result.
pub trait Group: Sync {
    /// Writes the combination of two keys. All three have one width.
    fn combine(&self, a: &[u64], b: &[u64], result: &mut [u64]);

    /// The combination of two keys of one limb.
    #[inline(always)]
    fn combine_words(&self, a: u64, b: u64) -> u64 {
        let mut result = [0];
        self.combine(&[a], &[b], &mut result);
        result[0]
    }
}

/// Keys add.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Addition;

/// Keys combine by exclusive or.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Xor;

impl Group for Addition {
    #[inline(always)]
    fn combine(&self, a: &[u64], b: &[u64], result: &mut [u64]) {
        key::add(a, b, result);
    }

    #[inline(always)]
    fn combine_words(&self, a: u64, b: u64) -> u64 {
        a.wrapping_add(b)
    }
}

impl Group for Xor {
    #[inline(always)]
    fn combine(&self, a: &[u64], b: &[u64], result: &mut [u64]) {
        key::xor(a, b, result);
    }

    #[inline(always)]
    fn combine_words(&self, a: u64, b: u64) -> u64 {
        a ^ b
    }
}
