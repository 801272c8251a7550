//! Integers as slices of 64-bit limbs in two's complement, the lowest first.
//!
//! This is how [`IntVec`](crate::IntVec) stores its values, so loops over many values can work on
//! them with no allocation. A value has at least one limb, and reading an empty slice panics.
//!
//! ```
//! use lacunary_transform::{Int, IntVec, limbs};
//!
//! let values = IntVec::from([i64::MIN, -1]);
//! let mut sum = [0; 2];
//! for at in 0..values.len() {
//!     limbs::add_signed(&mut sum, values.limbs(at));
//! }
//! assert_eq!(Int::from_limbs(&sum), (i128::from(i64::MIN) - 1).into());
//! ```

use lacunary_field::Modulus;

/// The limb that extends the value: all zeros or all ones.
#[inline(always)]
pub fn sign_fill(limbs: &[u64]) -> u64 {
    (limbs[limbs.len() - 1] as i64 >> 63) as u64
}

/// The shortest prefix with the same value.
#[inline]
pub fn trimmed(mut limbs: &[u64]) -> &[u64] {
    while let [rest @ .., top] = limbs
        && !rest.is_empty()
        && *top == sign_fill(rest)
    {
        limbs = rest;
    }
    limbs
}

/// The least b with −2^b ≤ value < 2^b.
#[inline]
pub fn bits(limbs: &[u64]) -> u64 {
    let limbs = trimmed(limbs);
    64 * limbs.len() as u64 - u64::from((limbs[limbs.len() - 1] ^ sign_fill(limbs)).leading_zeros())
}

/// Whether the value is zero.
#[inline]
pub fn is_zero(limbs: &[u64]) -> bool {
    limbs.iter().all(|&limb| limb == 0)
}

/// The value modulo 2^128.
#[inline(always)]
pub fn low_i128(limbs: &[u64]) -> i128 {
    match *limbs {
        [low, high, ..] => i128::from(high as i64) << 64 | i128::from(low),
        _ => i128::from(limbs[0] as i64),
    }
}

/// Copies a value, extending its sign or wrapping.
#[inline]
pub fn copy_signed(target: &mut [u64], source: &[u64]) {
    let fill = sign_fill(source);
    for (at, limb) in target.iter_mut().enumerate() {
        *limb = source.get(at).copied().unwrap_or(fill);
    }
}

/// target += source, wrapping.
#[inline]
pub fn add_signed(target: &mut [u64], source: &[u64]) {
    let fill = sign_fill(source);
    let mut carry = false;
    for (at, limb) in target.iter_mut().enumerate() {
        (*limb, carry) = limb.carrying_add(source.get(at).copied().unwrap_or(fill), carry);
    }
}

/// target = target × factor + addend, wrapping.
#[inline]
pub fn mul_add(target: &mut [u64], factor: u64, mut addend: u64) {
    for limb in target {
        (*limb, addend) = limb.carrying_mul(factor, addend);
    }
}

/// target = −target, wrapping.
#[inline]
pub fn negate(target: &mut [u64]) {
    let mut carry = true;
    for limb in target {
        (*limb, carry) = (!*limb).carrying_add(0, carry);
    }
}

/// The value's least non-negative residue.
#[inline]
pub fn residue(limbs: &[u64], modulus: &Modulus) -> u64 {
    let top = limbs[limbs.len() - 1] as i64;
    let lower = &limbs[..limbs.len() - 1];
    let top = if top.unsigned_abs() < modulus.get() {
        (top as u64).wrapping_add(modulus.get() & (top >> 63) as u64)
    } else {
        modulus.reduce_i64(top)
    };
    lower.iter().rev().fold(top, |rest, &limb| modulus.div_rem(rest, limb).1)
}
