//! The commonest products, with the default settings.

use super::multiplier::Multiplier;
use crate::error::Error;
use crate::int::IntVec;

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
