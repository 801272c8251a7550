//! One number as people write it.

use std::str::FromStr;

use lacunary_sparse::Int;
use num_bigint::BigUint;

use crate::error::{Error, Result, excerpt};
use crate::rational::Rational;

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

impl DecimalMark {
    pub(crate) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    fn symbol(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

impl FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(text.trim(), DecimalMark::Point)
    }
}

/// The common case: a short integer.
#[inline]
pub(crate) fn parse_plain(text: &str) -> Option<i64> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if !(1..=19).contains(&digits.len()) {
        return None;
    }
    let mut magnitude = 0_u64;
    for byte in digits {
        if !byte.is_ascii_digit() {
            return None;
        }
        magnitude = 10 * magnitude + u64::from(byte - b'0');
    }
    let magnitude = i64::try_from(magnitude).ok()?;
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
    match text.strip_prefix(MINUS_SIGNS) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

pub(crate) fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `separator` cuts the digits into thousands.
fn is_grouped(whole: &str, separator: char) -> bool {
    let mut groups = whole.split(separator);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

impl<'a> Decimal<'a> {
    fn new(text: &'a str, mark: DecimalMark) -> Option<Self> {
        let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
        let (whole, fraction) = mantissa.split_once(mark.symbol()).unwrap_or((mantissa, ""));
        let mut separators = GROUPERS.into_iter().chain([mark.other().symbol()]);
        let is_whole = is_digits(whole)
            || exponent.is_empty() && separators.any(|separator| is_grouped(whole, separator));
        let power = exponent.get(1..).map(|power| split_sign(power).1);
        let is_sound = is_whole
            && is_digits(fraction)
            && !(fraction.is_empty() && (whole.is_empty() || mantissa.ends_with(',')))
            && power.is_none_or(|power| !power.is_empty() && is_digits(power));
        is_sound.then_some(Self { whole, fraction, exponent })
    }

    /// The power of ten that multiplies the digits as written.
    fn scale(&self) -> Result<i64> {
        let (is_negative, power) = split_sign(self.exponent.get(1..).unwrap_or("0"));
        let Some(power) = power.parse::<u32>().ok().filter(|&power| power <= MAX_EXPONENT) else {
            let exponent = excerpt(self.exponent);
            let cause = format!("the exponent {exponent} passes the limit of {MAX_EXPONENT}");
            return Err(Error::limit(cause).with_hint("write the digits out"));
        };
        let power = if is_negative { -i64::from(power) } else { i64::from(power) };
        Ok(power - self.fraction.len() as i64)
    }

    fn value(&self) -> Result<Rational> {
        let fraction = self.fraction.trim_end_matches('0');
        let scale = self.scale()? + (self.fraction.len() - fraction.len()) as i64;
        let whole = self.whole.chars().filter(char::is_ascii_digit);
        let digits: String = "0".chars().chain(whole).chain(fraction.chars()).collect();
        let digits = digits.parse::<Int>().unwrap_or_default();
        let power = num_traits::pow(Int::from(10), scale.unsigned_abs() as usize);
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

/// Whether the text is a number under one decimal mark or the other.
pub(crate) fn is_any_number(text: &str) -> bool {
    parse_plain(text).is_some()
        || is_number(text, DecimalMark::Point)
        || is_number(text, DecimalMark::Comma)
}

pub(crate) fn parse(text: &str, mark: DecimalMark) -> Result<Rational> {
    if text.len() > MAX_DIGITS {
        let cause = format!("a number passes the limit of {MAX_DIGITS} digits");
        return Err(Error::limit(cause).with_hint("use the library for larger ones"));
    }
    let (is_negative, unsigned) = split_sign(text);
    let Some(magnitude) = parse_unsigned(unsigned, mark)? else {
        return Err(Error::invalid(format!("{} is not a number", excerpt(text))));
    };
    Ok(if is_negative { magnitude.negated() } else { magnitude })
}

/// `None` if the text has no number's form.
fn parse_unsigned(text: &str, mark: DecimalMark) -> Result<Option<Rational>> {
    if is_digits(text) {
        return Ok(text.parse::<Int>().ok().map(Rational::from));
    }
    if let Some((digits, radix)) = radix_digits(text) {
        return Ok(BigUint::parse_bytes(digits.as_bytes(), radix).map(|x| Int::from(x).into()));
    }
    let Some((top, bottom)) = text.split_once('/') else {
        return Decimal::new(text, mark).map(|decimal| decimal.value()).transpose();
    };
    let top = Decimal::new(top.trim_end(), mark);
    let Some((top, bottom)) = top.zip(Decimal::new(bottom.trim_start(), mark)) else {
        return Ok(None);
    };
    let top = top.value()?;
    let bottom = bottom.value()?;
    Rational::new(top.numerator * bottom.denominator, top.denominator * bottom.numerator).map(Some)
}

/// How many digits a program dropped, if this is how programs print a long integer that they
/// have rounded. People write `1e18` or `2.5e12`.
pub(crate) fn lost_digits(text: &str, mark: DecimalMark) -> Option<i64> {
    /// Spreadsheets print integers below 10^11 in full.
    const LEAST_ROUNDED_POWER: i64 = 11;
    /// The places that spreadsheets and C's `%g` keep.
    const KEPT_PLACES: usize = 5;
    let decimal =
        Decimal::new(split_sign(text).1, mark).filter(|decimal| decimal.exponent.contains('+'))?;
    let lost = decimal.scale().ok().filter(|&lost| lost > 0)?;
    let is_long = lost + decimal.fraction.len() as i64 >= LEAST_ROUNDED_POWER;
    let is_full = decimal.fraction.len() >= KEPT_PLACES;
    (is_long && (is_full || decimal.exponent.starts_with('E'))
        || is_full && !decimal.fraction.ends_with('0'))
    .then_some(lost)
}

/// Whether the cell was surely meant as a number, even if it is none.
pub(crate) fn resembles_number(text: &str) -> bool {
    const STAND_INS: [&str; 10] =
        ["nan", "inf", "infinity", "na", "<na>", "n/a", "null", "none", "?", "∞"];
    let bare = text
        .trim_start_matches(|c: char| MINUS_SIGNS.contains(&c) || "+.,([{'\"=$€£~ ".contains(c));
    bare.starts_with(char::is_numeric)
        || STAND_INS.iter().any(|word| word.eq_ignore_ascii_case(bare))
        || is_spreadsheet_error(text)
}

/// Such a cell starts as a comment does.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    /// Those of Excel and Google Sheets, in English, German, French and Spanish.
    const ERRORS: &str = "N/A VALUE! REF! DIV/0! NUM! NAME? NULL! SPILL! CALC! FIELD! ERROR! \
        WERT! NV ZAHL! BEZUG! VALEUR! NOMBRE! NOM? ¡VALOR! ¡REF! ¡DIV/0! ¡NUM! ¿NOMBRE? N/D";
    let Some(name) = text.strip_prefix('#') else { return false };
    // A cell too narrow for its number is shown, and sometimes saved, as a row of marks.
    let is_overflow =
        name.starts_with("##") && name.trim_start_matches('#').starts_with([',', ';', '\t']);
    is_overflow || ERRORS.split(' ').any(|error| name.starts_with(error))
}
