//! Exact complex fractions with a power of two below, multiplied pair by pair.

use std::collections::BTreeMap;

use lacunary_sparse::Error;
use lacunary_sparse::float::{Complex64, FloatVec, Scalar};
use num_bigint::{BigInt, Sign};
use num_complex::Complex;
use num_traits::{Float, One, Signed, ToPrimitive, Zero};

pub(crate) type Index = Vec<i64>;
/// A result as indices and the bits of both parts, so that a comparison is bit for bit.
pub(crate) type Bits = Vec<(Index, [u64; 2])>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Group {
    Sum,
    Xor,
    Cyclic(i64),
}

impl Group {
    fn combine(self, a: &Index, b: &Index) -> Index {
        let coordinates = a.iter().zip(b).map(|(a, b)| match self {
            Self::Sum => a + b,
            Self::Xor => a ^ b,
            Self::Cyclic(period) => (a + b).rem_euclid(period),
        });
        coordinates.collect()
    }
}

/// Each value is its integer times 2^`exponent`.
#[derive(Clone)]
pub(crate) struct Exact {
    pub(crate) terms: BTreeMap<Index, Complex<BigInt>>,
    pub(crate) exponent: i64,
}

pub(crate) fn terms_of<T: Scalar + Into<Complex64>>(
    vector: &FloatVec<T>,
) -> Vec<(Index, Complex64)> {
    vector.terms().map(|(index, value)| (index.to_vec().unwrap(), value.into())).collect()
}

pub(crate) fn bits_of<T: Scalar + Into<Complex64>>(vector: &FloatVec<T>) -> Bits {
    terms_of(vector).into_iter().map(|(index, z)| (index, [z.re, z.im].map(f64::to_bits))).collect()
}

impl Exact {
    pub(crate) fn new<T: Scalar + Into<Complex64>>(vector: &FloatVec<T>) -> Self {
        let terms = terms_of(vector);
        let parts = terms.iter().flat_map(|(_, z)| [z.re, z.im]).filter(|&part| part != 0.0);
        let exponent = parts.map(|part| part.integer_decode().1).min().unwrap_or(0);
        let integer = |part: f64| {
            let (mantissa, own, sign) = part.integer_decode();
            (BigInt::from(mantissa) * sign) << (own - exponent).max(0)
        };
        let terms =
            terms.into_iter().map(|(at, z)| (at, Complex::new(integer(z.re), integer(z.im))));
        Self { terms: terms.collect(), exponent: exponent.into() }
    }

    pub(crate) fn times(&self, other: &Self, group: Group) -> Self {
        let mut terms = BTreeMap::new();
        for (ours, a) in &self.terms {
            for (theirs, b) in &other.terms {
                let sum: &mut Complex<BigInt> =
                    terms.entry(group.combine(ours, theirs)).or_default();
                sum.re += &a.re * &b.re - &a.im * &b.im;
                sum.im += &a.re * &b.im + &a.im * &b.re;
            }
        }
        Self { terms, exponent: self.exponent + other.exponent }
    }

    pub(crate) fn reflected(mut self) -> Self {
        let terms = self.terms.into_iter().map(|(at, z)| (at.iter().map(|x| -x).collect(), z));
        self.terms = terms.collect();
        self
    }

    /// With |re| + |im| for each value, so that nothing cancels in a product.
    pub(crate) fn absolute(mut self) -> Self {
        self.terms.values_mut().for_each(|z| *z = (z.re.abs() + z.im.abs()).into());
        self
    }

    pub(crate) fn rounded(&self) -> Result<Bits, Error> {
        let mut bits = Vec::new();
        for (index, value) in &self.terms {
            let parts = [&value.re, &value.im].map(|part| nearest(part, self.exponent));
            if parts.iter().any(|part| part.is_infinite()) {
                return Err(Error::Overflow);
            }
            if parts != [0.0; 2] {
                bits.push((index.clone(), parts.map(f64::to_bits)));
            }
        }
        Ok(bits)
    }
}

/// The nearest double to `integer` × 2^`exponent`, with ties to even.
pub(crate) fn nearest(integer: &BigInt, exponent: i64) -> f64 {
    if integer.is_zero() {
        return 0.0;
    }
    let unit = (integer.bits() as i64 + exponent - 53).max(-1074);
    let numerator = integer.abs() << (exponent - unit).max(0);
    let shift = (unit - exponent).max(0);
    let mut quotient = &numerator >> shift;
    let twice_rest = (numerator - (&quotient << shift)) * 2;
    let denominator = BigInt::one() << shift;
    if twice_rest > denominator || twice_rest == denominator && quotient.bit(0) {
        quotient += 1;
    }
    // Each product is exact, unless it overflows.
    let unit = unit.min(2000) as i32;
    let magnitude = quotient.to_f64().unwrap() * 2_f64.powi(unit / 2) * 2_f64.powi(unit - unit / 2);
    if integer.sign() == Sign::Minus { -magnitude } else { magnitude }
}

/// The standard library reads decimals with correct rounding.
#[test]
fn the_oracle_rounds_as_the_parser_of_decimals_does() {
    let tie = (1_i128 << 53) + 1;
    for integer in [1, 3, -5, tie, tie + 2, -tie, (tie << 60) + 1, (1 << 54) - 1] {
        for exponent in [-1190, -1130, -1128, -1127, -1076, -1075, -1074, -60, 0, 969, 970, 1023] {
            let digits = match u32::try_from(exponent) {
                Ok(power) => BigInt::from(integer) << power,
                Err(_) => BigInt::from(5).pow(-exponent as u32) * integer,
            };
            let parsed: f64 = format!("{digits}e{}", exponent.min(0)).parse().unwrap();
            assert_eq!(nearest(&integer.into(), exponent).to_bits(), parsed.to_bits());
        }
    }
}
