use std::fmt;

use crate::factor::prime_factors;
use crate::modulus::Modulus;
use crate::{Error, is_prime};

/// The field F_q of the integers modulo a prime q below 2^64.
///
/// Elements are words. An operand stands for its residue, whatever its size, and every result
/// lies in 0..q. Operations take constant time unless they say otherwise.
///
/// ```
/// use lacunary_field::PrimeField;
///
/// let field = PrimeField::new(13)?;
/// assert_eq!(field.add(field.mul(5, 6), 10), 1);
/// # Ok::<(), lacunary_field::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PrimeField {
    modulus: Modulus,
}

impl PrimeField {
    /// The field with `modulus` elements, after one primality test.
    ///
    /// # Errors
    ///
    /// [`Error::NotPrime`] unless `modulus` is prime.
    ///
    /// ```
    /// # use lacunary_field::PrimeField;
    /// assert!(PrimeField::new(13).is_ok() && PrimeField::new(15).is_err());
    /// ```
    pub fn new(modulus: u64) -> Result<Self, Error> {
        if !is_prime(modulus) {
            return Err(Error::NotPrime(modulus));
        }
        Ok(Self { modulus: Modulus::new(modulus) })
    }

    /// The prime q.
    ///
    /// ```
    /// assert_eq!(lacunary_field::PrimeField::new(13).unwrap().modulus(), 13);
    /// ```
    #[inline]
    pub fn modulus(&self) -> u64 {
        self.modulus.get()
    }

    /// x mod q, which is never negative.
    ///
    /// ```
    /// assert_eq!(lacunary_field::PrimeField::new(13).unwrap().reduce(-1), 12);
    /// ```
    #[inline]
    pub fn reduce(&self, x: impl Into<i128>) -> u64 {
        self.modulus.reduce_i128(x.into())
    }

    #[inline]
    fn canonical(&self, a: u64) -> u64 {
        if a < self.modulus() { a } else { self.reduce_large(a) }
    }

    #[cold]
    fn reduce_large(&self, a: u64) -> u64 {
        self.modulus.reduce(a)
    }

    /// (a + b) mod q.
    ///
    /// ```
    /// assert_eq!(lacunary_field::PrimeField::new(13).unwrap().add(9, 8), 4);
    /// ```
    #[inline]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        self.modulus.add(self.canonical(a), self.canonical(b))
    }

    /// (a − b) mod q.
    ///
    /// ```
    /// assert_eq!(lacunary_field::PrimeField::new(13).unwrap().sub(2, 5), 10);
    /// ```
    #[inline]
    pub fn sub(&self, a: u64, b: u64) -> u64 {
        self.modulus.sub(self.canonical(a), self.canonical(b))
    }

    /// −a mod q.
    ///
    /// ```
    /// assert_eq!(lacunary_field::PrimeField::new(13).unwrap().neg(4), 9);
    /// ```
    #[inline]
    pub fn neg(&self, a: u64) -> u64 {
        self.sub(0, a)
    }

    /// a·b mod q.
    ///
    /// ```
    /// assert_eq!(lacunary_field::PrimeField::new(13).unwrap().mul(5, 6), 4);
    /// ```
    #[inline]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        self.modulus.mul(a, self.canonical(b))
    }

    /// base^exponent mod q, with 0^0 = 1, in O(log exponent) time.
    ///
    /// ```
    /// assert_eq!(lacunary_field::PrimeField::new(13).unwrap().pow(2, 5), 6);
    /// ```
    pub fn pow(&self, base: u64, exponent: u64) -> u64 {
        self.modulus.pow(base, exponent)
    }

    /// The b with a·b = 1, or `None` if q divides `a`, in O(log q) time.
    ///
    /// ```
    /// assert_eq!(lacunary_field::PrimeField::new(13).unwrap().inv(5), Some(8));
    /// ```
    pub fn inv(&self, a: u64) -> Option<u64> {
        self.modulus.inv(a)
    }

    /// The smallest element whose powers are all the non-zero elements.
    ///
    /// Each call factors q − 1, in about q^(1/4) steps at worst.
    ///
    /// ```
    /// assert_eq!(lacunary_field::PrimeField::new(998_244_353).unwrap().generator(), 3);
    /// ```
    pub fn generator(&self) -> u64 {
        let order = self.modulus() - 1;
        let factors = prime_factors(order);
        (1..=order)
            .find(|&g| factors.iter().all(|factor| self.pow(g, order / factor) != 1))
            .expect("the non-zero elements of a finite field form a cyclic group")
    }

    /// g^((q − 1)/order) for the [generator](Self::generator) g, at the cost of finding g.
    ///
    /// Its multiplicative order is exactly `order`. There is none unless `order` divides q − 1.
    ///
    /// ```
    /// let field = lacunary_field::PrimeField::new(13).unwrap();
    /// assert_eq!((field.root_of_unity(4), field.root_of_unity(8)), (Some(8), None));
    /// ```
    pub fn root_of_unity(&self, order: u64) -> Option<u64> {
        let group = self.modulus() - 1;
        group.is_multiple_of(order).then(|| self.pow(self.generator(), group / order))
    }

    /// The largest a for which 2^a divides q − 1. The longest radix-2 transform has length 2^a.
    ///
    /// ```
    /// assert_eq!(lacunary_field::PrimeField::new(998_244_353).unwrap().two_adicity(), 23);
    /// ```
    pub fn two_adicity(&self) -> u32 {
        (self.modulus() - 1).trailing_zeros()
    }
}

impl fmt::Debug for PrimeField {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("PrimeField").field("modulus", &self.modulus()).finish()
    }
}
