use std::fmt;
use std::hash::{Hash, Hasher};

use crate::factor::prime_factors;
use crate::simd::carryless::BinaryModulus;
use crate::{Error, Simd};

/// The field GF(2^ℓ) of polynomials over GF(2) modulo an irreducible f of degree ℓ ≤ 64.
///
/// Elements are words in which bit i is the coefficient of x^i. An operand stands for its
/// remainder modulo f, whatever its size, and every result lies below 2^ℓ. Operations take
/// constant time unless they say otherwise.
///
/// ```
/// use lacunary_field::BinaryField;
///
/// // In GF(4), x·x = x + 1.
/// let field = BinaryField::new(2)?;
/// assert_eq!(field.mul(0b10, 0b10), 0b11);
/// # Ok::<(), lacunary_field::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct BinaryField {
    polynomial: u128,
    modulus: BinaryModulus,
    simd: Simd,
}

impl BinaryField {
    /// GF(2^`degree`), on the numerically smallest irreducible polynomial with a constant term.
    ///
    /// The search tests O(ℓ) polynomials on average.
    ///
    /// # Errors
    ///
    /// [`Error::DegreeOutOfRange`] unless `degree` is from 1 to 64.
    ///
    /// ```
    /// assert_eq!(lacunary_field::BinaryField::new(8).unwrap().modulus(), 0x11b);
    /// ```
    pub fn new(degree: u32) -> Result<Self, Error> {
        if !(1..=64).contains(&degree) {
            return Err(Error::DegreeOutOfRange(degree));
        }
        let mut candidates = ((1 << degree) + 1..2 << degree).step_by(2);
        let field = candidates.find_map(|polynomial| Self::from_modulus(polynomial).ok());
        Ok(field.expect("every degree has an irreducible polynomial"))
    }

    /// The field modulo a given polynomial, leading term included, tested in O(ℓ²) time.
    ///
    /// # Errors
    ///
    /// [`Error::DegreeOutOfRange`] unless the degree is from 1 to 64, and
    /// [`Error::NotIrreducible`] if the polynomial has a factor.
    ///
    /// ```
    /// # use lacunary_field::BinaryField;
    /// assert!(BinaryField::from_modulus(0x11d).is_ok());
    /// assert!(BinaryField::from_modulus(0b101).is_err());
    /// ```
    pub fn from_modulus(modulus: u128) -> Result<Self, Error> {
        let degree = modulus.checked_ilog2().unwrap_or(0);
        if !(1..=64).contains(&degree) {
            return Err(Error::DegreeOutOfRange(degree));
        }
        let simd = Simd::detect();
        let ring = Self { polynomial: modulus, modulus: BinaryModulus::new(modulus), simd };
        // Ben-Or: x^(2^i) − x is the product of the irreducibles whose degree divides i.
        let mut power = 0b10;
        for _ in 0..degree / 2 {
            power = ring.mul(power, power);
            if gcd(modulus, u128::from(power ^ 0b10)) != 1 {
                return Err(Error::NotIrreducible(modulus));
            }
        }
        Ok(ring)
    }

    /// The same field on another instruction set. The default is [`Simd::detect`].
    ///
    /// ```
    /// # use lacunary_field::{BinaryField, Simd};
    /// assert_eq!(BinaryField::new(2).unwrap().with_simd(Simd::SCALAR).mul(2, 3), 1);
    /// ```
    #[must_use]
    pub fn with_simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }

    /// The degree ℓ.
    ///
    /// ```
    /// assert_eq!(lacunary_field::BinaryField::new(8).unwrap().degree(), 8);
    /// ```
    #[inline]
    pub fn degree(&self) -> u32 {
        self.modulus.degree()
    }

    /// The polynomial f, leading term included.
    ///
    /// ```
    /// assert_eq!(lacunary_field::BinaryField::new(2).unwrap().modulus(), 0b111);
    /// ```
    pub fn modulus(&self) -> u128 {
        self.polynomial
    }

    #[inline]
    fn largest_element(&self) -> u64 {
        u64::MAX >> (64 - self.degree())
    }

    /// a mod f, in O(1 + deg a − ℓ) time.
    ///
    /// ```
    /// assert_eq!(lacunary_field::BinaryField::new(2).unwrap().reduce(0b100), 0b11);
    /// ```
    #[inline]
    pub fn reduce(&self, a: u64) -> u64 {
        if a <= self.largest_element() { a } else { self.reduce_large(a) }
    }

    #[cold]
    fn reduce_large(&self, a: u64) -> u64 {
        remainder(a.into(), self.polynomial) as u64
    }

    /// a + b, which is also a − b: the exclusive or.
    ///
    /// ```
    /// assert_eq!(lacunary_field::BinaryField::new(2).unwrap().add(0b11, 0b10), 0b01);
    /// ```
    #[inline]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        self.reduce(a ^ b)
    }

    /// a·b mod f.
    ///
    /// ```
    /// assert_eq!(lacunary_field::BinaryField::new(8).unwrap().mul(0x57, 0x83), 0xc1);
    /// ```
    #[inline]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        self.modulus.mul(self.reduce(a), self.reduce(b), self.simd)
    }

    /// base^exponent mod f, with 0^0 = 1, in O(log exponent) time.
    ///
    /// ```
    /// assert_eq!(lacunary_field::BinaryField::new(8).unwrap().pow(3, 255), 1);
    /// ```
    pub fn pow(&self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    /// The b with a·b = 1, or `None` if f divides `a`, in O(ℓ) time.
    ///
    /// ```
    /// assert_eq!(lacunary_field::BinaryField::new(8).unwrap().inv(0x53), Some(0xca));
    /// ```
    pub fn inv(&self, a: u64) -> Option<u64> {
        (self.reduce(a) != 0).then(|| self.pow(a, self.largest_element() - 1))
    }

    /// The smallest element whose powers are all the non-zero elements.
    ///
    /// Each call factors 2^ℓ − 1, in about 2^(ℓ/4) steps at worst.
    ///
    /// ```
    /// assert_eq!(lacunary_field::BinaryField::new(8).unwrap().generator(), 3);
    /// ```
    pub fn generator(&self) -> u64 {
        let order = self.largest_element();
        let factors = prime_factors(order);
        (1..=order)
            .find(|&g| factors.iter().all(|factor| self.pow(g, order / factor) != 1))
            .expect("the non-zero elements of a finite field form a cyclic group")
    }
}

fn remainder(mut dividend: u128, divisor: u128) -> u128 {
    while let Some(excess) = divisor.leading_zeros().checked_sub(dividend.leading_zeros()) {
        dividend ^= divisor << excess;
    }
    dividend
}

fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 {
        (a, b) = (b, remainder(a, b));
    }
    a
}

/// Fields are equal when their polynomials are, whatever their instruction sets.
impl PartialEq for BinaryField {
    fn eq(&self, other: &Self) -> bool {
        self.polynomial == other.polynomial
    }
}

impl Eq for BinaryField {}

impl Hash for BinaryField {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.polynomial.hash(state);
    }
}

impl fmt::Debug for BinaryField {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("BinaryField")
            .field("modulus", &format_args!("{:#x}", self.polynomial))
            .field("simd", &self.simd)
            .finish()
    }
}
