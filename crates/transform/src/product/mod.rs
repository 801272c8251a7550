//! Exact dense products: residues modulo enough primes, one product for each, and CRT.

mod classical;
mod multiplier;
mod narrow;
mod operand;
mod residue;
mod scattered;
mod split;

pub use multiplier::{Algorithm, Multiplier};
pub use narrow::NarrowPrime;
pub(crate) use operand::{Operand, Words};
pub(crate) use residue::{Job, Shape};
pub use scattered::{Scattered, scattered_product};

use crate::kernel::crt::primes_for_bits;
use crate::{Error, IntVec};

/// A b such that the linear and XOR products are below 2^b in magnitude, by Cauchy–Schwarz.
pub fn product_bits(a: &IntVec, b: &IntVec) -> u64 {
    (a.log_norm() + b.log_norm()).ceil() as u64
}

/// The peak memory of a product with `len` outputs below 2^bits, its inputs aside.
pub fn product_bytes(len: u64, bits: u64) -> u64 {
    let primes = primes_for_bits(bits) as u64;
    let (len, primes) = if primes > split::MAX_PRIMES as u64 {
        (len.saturating_mul(bits / 64 + 2), 4)
    } else {
        (len, primes)
    };
    let transform = len.checked_next_power_of_two().unwrap_or(u64::MAX);
    transform
        .saturating_mul(primes + 1)
        .saturating_add(len.saturating_mul(primes))
        .saturating_mul(8)
}

/// c\[k\] = Σ a\[i\]·b\[k − i\] over the integers: [`Multiplier::convolve`] with the defaults.
///
/// # Errors
///
/// [`Error::TooLong`].
///
/// ```
/// let product = lacunary_transform::convolve(&[2, -3].into(), &[1, 4].into())?;
/// assert_eq!(product.to_vec::<i64>()?, [2, 5, -12]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn convolve(a: &IntVec, b: &IntVec) -> Result<IntVec, Error> {
    Multiplier::new().convolve(a, b)
}

/// The linear product modulo any `modulus`: [`Multiplier::convolve_mod`] with the defaults.
///
/// # Errors
///
/// [`Error::ZeroModulus`] or [`Error::TooLong`].
///
/// ```
/// assert_eq!(lacunary_transform::convolve_mod(&[2, 3], &[1, 4], 10)?, [2, 1, 2]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn convolve_mod(a: &[u64], b: &[u64], modulus: u64) -> Result<Vec<u64>, Error> {
    Multiplier::new().convolve_mod(a, b, modulus)
}

/// The cross-correlation at every overlapping shift: [`Multiplier::correlate`] with the defaults.
///
/// # Errors
///
/// [`Error::TooLong`].
///
/// ```
/// let sums = lacunary_transform::correlate(&[1, 2, 3].into(), &[1, 10].into())?;
/// assert_eq!(sums.to_vec::<i64>()?, [10, 21, 32, 3]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn correlate(text: &IntVec, pattern: &IntVec) -> Result<IntVec, Error> {
    Multiplier::new().correlate(text, pattern)
}

/// c\[k\] = Σ a\[i\]·b\[k xor i\]: [`Multiplier::xor_convolve`] with the defaults.
///
/// # Errors
///
/// [`Error::TooLong`].
///
/// ```
/// let product = lacunary_transform::xor_convolve(&[1, 2].into(), &[3, 4].into())?;
/// assert_eq!(product.to_vec::<i64>()?, [11, 10]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn xor_convolve(a: &IntVec, b: &IntVec) -> Result<IntVec, Error> {
    Multiplier::new().xor_convolve(a, b)
}
