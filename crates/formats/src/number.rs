//! One number as people write it.

use lacunary_sparse::Int;
use num_bigint::BigUint;

use crate::error::{Result, excerpt};
use crate::{Error, Rational};

const MAX_DIGITS: usize = 100_000_000;
const MAX_EXPONENT: u32 = 100_000;
/// The hyphen, the minus sign, the en dash and the full-width hyphen.
pub(crate) const MINUS_SIGNS: [char; 4] = ['-', '\u{2212}', '\u{2013}', '\u{ff0d}'];
/// These can only separate thousands.
const GROUPERS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}', '_'];

/// What comes before the fractional digits. The other of the two may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// The common case: a short integer.
#[inline]
pub(crate) fn parse_plain(text: &str) -> Option<i64> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if !(1..=19).contains(&digits.len()) {
        return None;
    }
    let digit =
        |value: u64, byte: &u8| byte.is_ascii_digit().then(|| 10 * value + u64::from(byte - b'0'));
    let magnitude = i64::try_from(digits.iter().try_fold(0, digit)?).ok()?;
    Some(if digits.len() < text.len() { -magnitude } else { magnitude })
}

/// The parts of a number, before any arithmetic.
struct Decimal<'a> {
    whole: &'a str,
    fraction: &'a str,
    /// With its letter.
    exponent: &'a str,
}

fn split_sign(text: &str) -> (bool, &str) {
    text.strip_prefix(MINUS_SIGNS)
        .map_or((false, text.strip_prefix('+').unwrap_or(text)), |rest| (true, rest))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Decimal<'a> {
    fn new(text: &'a str, mark: DecimalMark) -> Option<Self> {
        let (mark, other) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
        let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
        let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
        let is_grouped = |separator: char| {
            let mut groups = whole.split(separator);
            let leads = |first: &str| {
                (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0')
            };
            exponent.is_empty()
                && groups.next().is_some_and(leads)
                && groups.all(|group| group.len() == 3 && is_digits(group))
        };
        let power = exponent.get(1..).map(|power| split_sign(power).1);
        let is_sound = (is_digits(whole) || GROUPERS.into_iter().chain([other]).any(is_grouped))
            && is_digits(fraction)
            && !(fraction.is_empty() && (whole.is_empty() || mantissa.ends_with(',')))
            && power.is_none_or(|power| !power.is_empty() && is_digits(power));
        is_sound.then_some(Self { whole, fraction, exponent })
    }

    /// The power of ten that multiplies the digits as written.
    fn scale(&self) -> Result<i64> {
        let (is_negative, power) = split_sign(self.exponent.get(1..).unwrap_or("0"));
        let power = power.parse::<u32>().ok().filter(|&power| power <= MAX_EXPONENT).map(i64::from);
        let power = power.ok_or_else(|| {
            Error::limit(format!(
                "the exponent {} passes the limit of {MAX_EXPONENT}; write the digits out",
                excerpt(self.exponent)
            ))
        })?;
        Ok(if is_negative { -power } else { power } - self.fraction.len() as i64)
    }

    fn value(&self) -> Result<Rational> {
        let fraction = self.fraction.trim_end_matches('0');
        let scale = self.scale()? + (self.fraction.len() - fraction.len()) as i64;
        let digits: String = "0"
            .chars()
            .chain(self.whole.chars().filter(char::is_ascii_digit))
            .chain(fraction.chars())
            .collect();
        let (digits, power) = (
            digits.parse::<Int>().unwrap_or_default(),
            num_traits::pow(Int::from(10), scale.unsigned_abs() as usize),
        );
        if scale >= 0 { Ok((digits * power).into()) } else { Rational::new(digits, power) }
    }
}

fn radix_digits(text: &str) -> Option<(&str, u32)> {
    let prefixes = [("0x", 16), ("0X", 16), ("0b", 2), ("0B", 2), ("0o", 8)];
    let (digits, radix) = prefixes
        .into_iter()
        .find_map(|(prefix, radix)| Some((text.strip_prefix(prefix)?, radix)))?;
    (digits.starts_with(|c: char| c.is_digit(radix))
        && digits.chars().all(|c| c == '_' || c.is_digit(radix)))
    .then_some((digits, radix))
}

/// Whether [`parse`] would accept the text's form. It does no arithmetic.
pub(crate) fn is_number(text: &str, mark: DecimalMark) -> bool {
    let text = split_sign(text).1;
    radix_digits(text).is_some()
        || text.splitn(2, '/').all(|part| Decimal::new(part.trim(), mark).is_some())
}

pub(crate) fn parse(text: &str, mark: DecimalMark) -> Result<Rational> {
    if text.len() > MAX_DIGITS {
        return Err(Error::limit(format!(
            "a number passes the limit of {MAX_DIGITS} digits; use the library for larger ones"
        )));
    }
    let (is_negative, unsigned) = split_sign(text);
    let decimal = |part: &str| {
        Decimal::new(part, mark)
            .ok_or_else(|| Error::invalid(format!("{} is not a number", excerpt(text))))?
            .value()
    };
    let magnitude = if is_digits(unsigned)
        && let Ok(integer) = unsigned.parse::<Int>()
    {
        integer.into()
    } else if let Some((digits, radix)) = radix_digits(unsigned) {
        Int::from(BigUint::parse_bytes(digits.as_bytes(), radix).unwrap_or_default()).into()
    } else if let Some((top, bottom)) = unsigned.split_once('/') {
        let (top, bottom) = (decimal(top.trim_end())?, decimal(bottom.trim_start())?);
        Rational::new(top.numerator * bottom.denominator, top.denominator * bottom.numerator)?
    } else {
        decimal(unsigned)?
    };
    Ok(if is_negative {
        Rational { numerator: -magnitude.numerator, ..magnitude }
    } else {
        magnitude
    })
}

/// How many digits a program dropped, if this is how programs print a long integer that they
/// have rounded. People write `1e18` or `2.5e12`.
pub(crate) fn lost_digits(text: &str, mark: DecimalMark) -> Option<i64> {
    let decimal =
        Decimal::new(split_sign(text).1, mark).filter(|decimal| decimal.exponent.contains('+'))?;
    let lost = decimal.scale().ok().filter(|&lost| lost > 0)?;
    let is_long = lost + decimal.fraction.len() as i64 >= 11;
    let is_full = decimal.fraction.len() >= 5;
    (is_long && (is_full || decimal.exponent.starts_with('E'))
        || is_full && !decimal.fraction.ends_with('0'))
    .then_some(lost)
}

/// Whether the cell was surely meant as a number, even if it is none.
pub(crate) fn resembles_number(text: &str) -> bool {
    const STAND_INS: [&str; 9] = ["nan", "inf", "infinity", "na", "n/a", "null", "none", "?", "∞"];
    let bare = text
        .trim_start_matches(|c: char| MINUS_SIGNS.contains(&c) || "+.,([{'\"=$€£~ ".contains(c));
    bare.starts_with(char::is_numeric)
        || STAND_INS.iter().any(|word| word.eq_ignore_ascii_case(bare))
        || is_spreadsheet_error(text)
}

/// Such a cell starts as a comment does.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    const ERRORS: [&str; 9] =
        ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NUM!", "#NAME?", "#NULL!", "#WERT!", "#NV"];
    text.starts_with('#')
        && (ERRORS.iter().any(|error| text.starts_with(error))
            || text.starts_with("###")
                && text.trim_start_matches('#').starts_with([',', ';', '\t']))
}
