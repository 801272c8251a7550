//! Power series and polynomial division modulo a prime, by Newton's iteration.
//!
//! Coefficients come lowest degree first, and need not be reduced.

use lacunary_field::Modulus;
use lacunary_field::is_prime;

use crate::{Error, Multiplier};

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
    pub fn inverse_series(&self, f: &[u64], len: usize, prime: u64) -> Result<Vec<u64>, Error> {
        let modulus = field(prime)?;
        let constant = f.first().and_then(|&constant| modulus.inv(modulus.reduce(constant)));
        let mut inverse = vec![constant.ok_or(Error::DivisionByZero)?];
        if len as u64 > 1 << 31 {
            return Err(Error::TooLong);
        }
        for halvings in (0..len.next_power_of_two().ilog2()).rev() {
            // With f·g = 1 + e·x^known, the next coefficients are those of −e·g. What wraps round
            // in the cyclic product lands below x^known.
            let (known, target) = (inverse.len(), len.div_ceil(1 << halvings));
            let f = &f[..target.min(f.len())];
            let error = self.cyclic_convolve_mod(f, &inverse, target.next_power_of_two(), prime)?;
            let next =
                self.convolve_mod(&error[known..target], &inverse[..target - known], prime)?;
            inverse.extend(next[..target - known].iter().map(|&value| modulus.neg(value)));
        }
        inverse.truncate(len);
        Ok(inverse)
    }

    /// [`div_rem`] with these settings.
    pub fn div_rem(&self, a: &[u64], b: &[u64], prime: u64) -> Result<(Vec<u64>, Vec<u64>), Error> {
        let modulus = field(prime)?;
        let [a, b] = [a, b].map(|f| trimmed(f.iter().map(|&x| modulus.reduce(x)).collect()));
        let degree = b.len().checked_sub(1).ok_or(Error::DivisionByZero)?;
        let Some(len @ 1..) = a.len().checked_sub(degree) else {
            return Ok((Vec::new(), a));
        };
        // Reversed, the quotient is a power-series quotient.
        let [top_a, top_b] =
            [&a, &b].map(|f| f.iter().rev().take(len).copied().collect::<Vec<_>>());
        let mut quotient =
            self.convolve_mod(&top_a, &self.inverse_series(&top_b, len, prime)?, prime)?;
        quotient.truncate(len);
        quotient.reverse();
        let product = self.convolve_mod(&quotient[..len.min(degree)], &b[..degree], prime)?;
        let remainder =
            a[..degree].iter().zip(product).map(|(&a, product)| modulus.sub(a, product));
        Ok((quotient, trimmed(remainder.collect())))
    }
}

fn field(prime: u64) -> Result<Modulus, Error> {
    if is_prime(prime) { Ok(Modulus::new(prime)) } else { Err(Error::NotPrime(prime)) }
}

fn trimmed(mut f: Vec<u64>) -> Vec<u64> {
    f.truncate(f.iter().rposition(|&x| x != 0).map_or(0, |degree| degree + 1));
    f
}
