//! Power series and polynomial division modulo a prime, by Newton's iteration.
//!
//! Coefficients come lowest degree first, and need not be reduced.

use lacunary_field::Modulus;
use lacunary_field::is_prime;

use crate::error::Error;
use crate::product::{Multiplier, Watched};

/// Twice this is the longest transform.
const MAX_SERIES_LEN: u64 = 1 << 31;

/// The first `len` coefficients of 1/f modulo `prime`, in O(len · log len) time.
///
/// # Errors
///
/// [`Error::NotPrime`], [`Error::TooLong`], or [`Error::DivisionByZero`] if f has no constant term.
///
/// ```
/// // 1 / (1 − x − x²) generates the Fibonacci numbers.
/// assert_eq!(lacunary_transform::series::inverse(&[1, 100, 100], 6, 101)?, [1, 1, 2, 3, 5, 8]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn inverse(f: &[u64], len: usize, prime: u64) -> Result<Vec<u64>, Error> {
    Multiplier::new().inverse_series(f, len, prime)
}

/// The q and r with a = q·b + r and deg r < deg b modulo `prime`, in O(n log n) time.
///
/// Neither has leading zeros, so the zero polynomial is empty.
///
/// # Errors
///
/// [`Error::NotPrime`], [`Error::TooLong`] or [`Error::DivisionByZero`].
///
/// ```
/// // x² + 1 = (x − 1)(x + 1) + 2
/// assert_eq!(lacunary_transform::series::div_rem(&[1, 0, 1], &[1, 1], 7)?, (vec![6, 1], vec![2]));
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn div_rem(a: &[u64], b: &[u64], prime: u64) -> Result<(Vec<u64>, Vec<u64>), Error> {
    Multiplier::new().div_rem(a, b, prime)
}

impl Multiplier {
    /// [`inverse`] with these settings.
    ///
    /// # Errors
    ///
    /// As [`inverse`].
    pub fn inverse_series(&self, f: &[u64], len: usize, prime: u64) -> Result<Vec<u64>, Error> {
        self.unwatched().inverse_series(f, len, prime)
    }

    /// [`div_rem`] with these settings.
    ///
    /// # Errors
    ///
    /// As [`div_rem`].
    pub fn div_rem(&self, a: &[u64], b: &[u64], prime: u64) -> Result<(Vec<u64>, Vec<u64>), Error> {
        self.unwatched().div_rem(a, b, prime)
    }
}

impl Watched<'_> {
    /// [`inverse`] with these settings.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as [`inverse`].
    pub fn inverse_series(&self, f: &[u64], len: usize, prime: u64) -> Result<Vec<u64>, Error> {
        let modulus = field(prime)?;
        let constant = f.first().and_then(|&constant| modulus.inv(constant));
        let mut inverse = vec![constant.ok_or(Error::DivisionByZero)?];
        if len as u64 > MAX_SERIES_LEN {
            return Err(Error::TooLong);
        }
        for halvings in (0..len.next_power_of_two().ilog2()).rev() {
            // With f·g = 1 + e·x^known, the next coefficients are those of −e·g. What wraps round
            // in the cyclic product lands below x^known.
            let known = inverse.len();
            let target = len.div_ceil(1 << halvings);
            let step = self.between(known as f64 / len as f64, target as f64 / len as f64);
            let f = &f[..target.min(f.len())];
            let period = target.next_power_of_two();
            let error = step.between(0.0, 0.5).cyclic_convolve_mod(f, &inverse, period, prime)?;
            let error = &error[known..target];
            let next =
                step.between(0.5, 1.0).convolve_mod(error, &inverse[..error.len()], prime)?;
            inverse.extend(next[..error.len()].iter().map(|&value| modulus.neg(value)));
        }
        inverse.truncate(len);
        Ok(inverse)
    }

    /// [`div_rem`] with these settings.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as [`div_rem`].
    pub fn div_rem(&self, a: &[u64], b: &[u64], prime: u64) -> Result<(Vec<u64>, Vec<u64>), Error> {
        let modulus = field(prime)?;
        let [a, b] = [a, b].map(|f| trimmed(f.iter().map(|&x| modulus.reduce(x)).collect()));
        let degree = b.len().checked_sub(1).ok_or(Error::DivisionByZero)?;
        let Some(len @ 1..) = a.len().checked_sub(degree) else {
            return Ok((Vec::new(), a));
        };
        // Reversed, the quotient is a power-series quotient. The inverse costs about two products.
        let inverse = self.between(0.0, 0.5).inverse_series(&leading(&b, len), len, prime)?;
        let mut quotient =
            self.between(0.5, 0.75).convolve_mod(&leading(&a, len), &inverse, prime)?;
        drop(inverse);
        quotient.truncate(len);
        quotient.reverse();
        let low_quotient = &quotient[..len.min(degree)];
        let product = self.between(0.75, 1.0).convolve_mod(low_quotient, &b[..degree], prime)?;
        let remainder =
            a[..degree].iter().zip(product).map(|(&a, product)| modulus.sub(a, product));
        Ok((quotient, trimmed(remainder.collect())))
    }
}

/// Up to `count` coefficients, from the highest down.
fn leading(f: &[u64], count: usize) -> Vec<u64> {
    f.iter().rev().take(count).copied().collect()
}

fn field(prime: u64) -> Result<Modulus, Error> {
    if is_prime(prime) { Ok(Modulus::new(prime)) } else { Err(Error::NotPrime(prime)) }
}

fn trimmed(mut f: Vec<u64>) -> Vec<u64> {
    f.truncate(f.iter().rposition(|&x| x != 0).map_or(0, |degree| degree + 1));
    f
}
