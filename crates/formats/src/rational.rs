//! Exact fractions. The type is our own because it lends its parts as `Int`, which `num-rational`
//! cannot hold, and that crate's `BigRational` is built on an older `num-bigint` than ours.

use std::fmt;

use lacunary_sparse::Int;
use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::error::{Error, Result};

/// Greatest common divisors take quadratic time, so denominators have a limit of their own.
const MAX_DENOMINATOR_BITS: u64 = 1 << 19;

/// An exact number in lowest terms. It parses from an integer, a decimal or `p/q`.
///
/// ```
/// let step: lacunary_formats::Rational = "2.5e-1".parse()?;
/// assert_eq!(step.to_string(), "1/4");
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rational {
    pub(crate) numerator: Int,
    pub(crate) denominator: Int,
}

impl Rational {
    /// The numerator, which has the sign.
    pub fn numerator(&self) -> &Int {
        &self.numerator
    }

    /// The denominator, which is positive.
    pub fn denominator(&self) -> &Int {
        &self.denominator
    }

    pub(crate) fn new(numerator: Int, denominator: Int) -> Result<Self> {
        if denominator.is_zero() {
            return Err(Error::invalid("division by zero"));
        }
        check_denominator(&denominator)?;
        Ok(Self::lowest(numerator, denominator))
    }

    /// The denominator is not zero.
    pub(crate) fn lowest(numerator: Int, denominator: Int) -> Self {
        if denominator.is_one() {
            return Self { numerator, denominator };
        }
        let common = if denominator.is_negative() {
            -numerator.gcd(&-&denominator)
        } else {
            numerator.gcd(&denominator)
        };
        Self { numerator: numerator.floor(&common), denominator: denominator.floor(&common) }
    }

    pub(crate) fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    pub(crate) fn times(&self, other: &Self) -> Result<Self> {
        Self::new(&self.numerator * &other.numerator, &self.denominator * &other.denominator)
    }
}

impl From<Int> for Rational {
    fn from(numerator: Int) -> Self {
        Self { numerator, denominator: Int::ONE }
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.numerator)?;
        if self.denominator.is_one() { Ok(()) } else { write!(formatter, "/{}", self.denominator) }
    }
}

pub(crate) fn check_denominator(denominator: &Int) -> Result<()> {
    if denominator.bits() <= MAX_DENOMINATOR_BITS {
        return Ok(());
    }
    Err(Error::limit(
        "a denominator, or the common one, passes the limit of 2^19 bits; scale the numbers to integers",
    ))
}

/// A power of a denominator, within the limit.
pub(crate) fn denominator_power(denominator: &Int, exponent: u64) -> Result<Int> {
    /// Far enough past the limit on denominators to be refused, and still quick to compute.
    const HOPELESS_DENOMINATOR_BITS: u64 = 1 << 20;
    if denominator.is_one() {
        return Ok(Int::ONE);
    }
    // The lower bound is checked first, so that a hopeless denominator is never computed.
    let least_bits = (denominator.bits() - 1).saturating_mul(exponent);
    let checked_bits = least_bits.min(HOPELESS_DENOMINATOR_BITS);
    check_denominator(&num_traits::pow(Int::from(2), checked_bits as usize))?;
    let power = num_traits::pow(denominator.clone(), exponent as usize);
    check_denominator(&power)?;
    Ok(power)
}

/// Of two denominators.
pub(crate) fn lcm(a: &Int, b: &Int) -> Result<Int> {
    let multiple = if a == b { a.clone() } else { a * &b.floor(&a.gcd(b)) };
    check_denominator(&multiple).map(|()| multiple)
}

/// 1/denominator modulo a positive number.
pub(crate) fn inverse(denominator: &Int, modulus: &Int) -> Result<Int> {
    let inverse = if denominator.is_one() {
        Some(BigInt::one())
    } else {
        BigInt::from(denominator).modinv(&modulus.into())
    };
    inverse.map(Int::from).ok_or_else(|| {
        Error::invalid(
            "a denominator shares a factor with the modulus, so the fraction has no residue",
        )
    })
}
