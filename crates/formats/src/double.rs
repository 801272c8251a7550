//! Doubles: the nearest one to a number as people write it, and the shortest text of one.
//!
//! Tables and writers hold columns as `IntVec`s. A column of doubles is one too, whose words are the
//! doubles' bits, so that a word of 0 is the value 0 in both.

use lacunary_sparse::float::{FloatVec, round_scaled};
use lacunary_sparse::{Int, IntVec};
use num_traits::Zero;

use crate::error::{Error, Result, excerpt};
use crate::number::{self, DecimalMark};
use crate::rational::Rational;

/// The standard parser caps an exponent's size, which only a far longer text could make up for.
const MAX_QUICK_LEN: usize = 1 << 12;
/// A quotient of this many bits, and a last one for its remainder, rounds as the fraction does.
const QUOTIENT_BITS: i64 = 56;

/// The double that is nearest to a number, with ties to even.
#[derive(Clone, Copy)]
pub(crate) struct Nearest {
    /// It is finite.
    pub(crate) value: f64,
    /// Whether the double is zero though the number is not.
    pub(crate) has_vanished: bool,
}

impl Nearest {
    /// Of a number in any form that the tables take.
    pub(crate) fn parse(text: &str, mark: DecimalMark) -> Result<Self> {
        let nearest = match parse_decimal(text, mark) {
            Some(nearest) => nearest,
            None => Self::round(&number::parse(text, mark)?),
        };
        nearest.finite(|| excerpt(text))
    }

    pub(crate) fn of(number: &Rational) -> Result<Self> {
        Self::round(number).finite(|| "the value".to_owned())
    }

    /// Of a number that is this finite double, or was rounded to it without becoming zero.
    pub(crate) fn exactly(value: f64) -> Self {
        Self { value, has_vanished: false }
    }

    fn finite(self, name: impl FnOnce() -> String) -> Result<Self> {
        if self.value.is_finite() {
            return Ok(self);
        }
        let error = Error::invalid(format!("{} is too large for a double", name()));
        Err(error.suggesting("for exact values leave out {}", ["float"]))
    }

    fn round(Rational { numerator, denominator }: &Rational) -> Self {
        let shift = (QUOTIENT_BITS + denominator.bits() as i64 - numerator.bits() as i64).max(0);
        let (quotient, remainder) =
            (numerator.abs() << shift as u64).div_mod_floor(denominator).unwrap_or_default();
        let sticky = (quotient << 1_u32) + Int::from(u8::from(!remainder.is_zero()));
        let magnitude = sticky.with_limbs(|limbs| round_scaled(limbs, -shift - 1));
        Self {
            value: if numerator.is_negative() { -magnitude } else { magnitude },
            has_vanished: magnitude == 0.0 && !numerator.is_zero(),
        }
    }
}

impl Rational {
    /// The nearest double, with ties to even, or `None` if the number is too large for one.
    pub fn to_f64(&self) -> Option<f64> {
        Nearest::of(self).ok().map(|nearest| nearest.value)
    }
}

/// The doubt about a file in which so many numbers became zero.
pub(crate) fn vanishing(count: usize) -> Option<Error> {
    let cause = match count {
        0 => return None,
        1 => "a value is too small for a double, and is read as 0".to_owned(),
        _ => format!("{count} values are too small for a double, and are read as 0"),
    };
    Some(Error::invalid(cause).suggesting("for exact values leave out {}", ["float"]))
}

/// The common case, which the standard parser rounds correctly and far more quickly.
fn parse_decimal(text: &str, mark: DecimalMark) -> Option<Nearest> {
    let symbol = if mark == DecimalMark::Point { b'.' } else { b',' };
    let is_plain =
        |byte: u8| byte == symbol || matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'e' | b'E');
    if text.len() > MAX_QUICK_LEN || !text.bytes().all(is_plain) {
        return None;
    }
    let value: f64 = match mark {
        DecimalMark::Point => text.parse().ok()?,
        _ if number::is_number(text, mark) => text.replace(',', ".").parse().ok()?,
        _ => return None,
    };
    let mut mantissa = text.bytes().take_while(|byte| !matches!(byte, b'e' | b'E'));
    let has_vanished = value == 0.0 && mantissa.any(|byte| matches!(byte, b'1'..=b'9'));
    Some(Nearest { value, has_vanished })
}

/// The exact sum of some finite values, rounded once.
pub(crate) fn sum(mut values: impl Iterator<Item = f64>) -> Result<f64> {
    let first = values.next().unwrap_or(0.0);
    let Some(second) = values.next() else { return Ok(first) };
    let terms = [first, second].into_iter().chain(values).map(|value| (0_i64, value));
    Ok(FloatVec::from_terms(terms)?.get(0_i64))
}

pub(crate) fn to_column(values: Vec<f64>) -> IntVec {
    IntVec::from_limbs(1, values.into_iter().map(f64::to_bits).collect())
}

pub(crate) fn from_column(column: &IntVec) -> Vec<f64> {
    (0..column.len()).map(|row| at(column, row)).collect()
}

pub(crate) fn at(column: &IntVec, row: usize) -> f64 {
    f64::from_bits(column.limbs(row)[0])
}

/// The fewest digits that read back as this finite value. Below 10^-4 and from 10^16 on they have
/// an exponent, as in Python.
pub(crate) fn print(value: f64, out: &mut Vec<u8>) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format_finite(value);
    if (1e-5..1e-4).contains(&value.abs()) {
        out.extend_from_slice(format!("{value:e}").as_bytes());
    } else if value.abs() >= 1e16 {
        out.extend(text.bytes().filter(|&byte| byte != b'+'));
    } else {
        out.extend_from_slice(text.strip_suffix(".0").unwrap_or(text).as_bytes());
    }
}
