//! Operations on single keys. Those that take several keys expect them to have one width.

use std::cmp::Ordering;

/// The width of a list whose keys have up to this many bits: at least 1.
pub fn width_for(bits: u64) -> usize {
    bits.div_ceil(64).max(1) as usize
}

/// The number of bits in a key: 0 for zero.
#[inline]
pub fn bits(key: &[u64]) -> u64 {
    match key.iter().rposition(|&limb| limb != 0) {
        Some(top) => 64 * top as u64 + u64::from(key[top].ilog2()) + 1,
        None => 0,
    }
}

/// The 64 bits of a key from position `shift` up. Bits past its end are zero.
#[inline(always)]
pub fn window(key: &[u64], shift: u64) -> u64 {
    let first = (shift / 64) as usize;
    let low = key.get(first).copied().unwrap_or(0);
    let high = key.get(first + 1).copied().unwrap_or(0);
    ((u128::from(high) << 64 | u128::from(low)) >> (shift % 64)) as u64
}

/// Whether one bit of a key is set. Bits past its end are not.
#[inline(always)]
pub fn bit(key: &[u64], position: u64) -> bool {
    key.get((position / 64) as usize).is_some_and(|limb| limb >> (position % 64) & 1 == 1)
}

/// Sets the bits of `field` in a key, from position `shift` up. Bits past its end are dropped.
#[inline(always)]
pub fn insert(key: &mut [u64], shift: u64, field: &[u64]) {
    let rest = key.iter_mut().skip((shift / 64) as usize);
    let mut spill = 0;
    for (limb, &part) in rest.zip(field.iter().chain(&[0])) {
        let shifted = u128::from(part) << (shift % 64);
        *limb |= shifted as u64 | spill;
        spill = (shifted >> 64) as u64;
    }
}

/// The order of two keys as integers.
#[inline(always)]
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    debug_assert_eq!(a.len(), b.len());
    for (a, b) in a.iter().zip(b).rev() {
        if a != b {
            return a.cmp(b);
        }
    }
    Ordering::Equal
}

/// Writes a + b, and says whether it wrapped.
#[inline(always)]
pub fn add(a: &[u64], b: &[u64], sum: &mut [u64]) -> bool {
    debug_assert!(a.len() == sum.len() && b.len() == sum.len());
    let mut carry = false;
    for ((sum, a), &b) in sum.iter_mut().zip(a).zip(b) {
        (*sum, carry) = a.carrying_add(b, carry);
    }
    carry
}

/// Writes a − b, and says whether it wrapped.
#[inline(always)]
pub fn subtract(a: &[u64], b: &[u64], difference: &mut [u64]) -> bool {
    debug_assert!(a.len() == difference.len() && b.len() == difference.len());
    let mut borrow = false;
    for ((difference, a), &b) in difference.iter_mut().zip(a).zip(b) {
        (*difference, borrow) = a.borrowing_sub(b, borrow);
    }
    borrow
}

/// Writes a xor b.
#[inline(always)]
pub fn xor(a: &[u64], b: &[u64], result: &mut [u64]) {
    debug_assert!(a.len() == result.len() && b.len() == result.len());
    for ((result, a), b) in result.iter_mut().zip(a).zip(b) {
        *result = a ^ b;
    }
}
