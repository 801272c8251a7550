//! Numbers as the algebra systems print them.

use lacunary_sparse::Int;

use crate::Rational;
use crate::error::Result;
use crate::number::parse_plain;

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
/// Before the exponent of Maxima's big floats and of Fortran's doubles.
const RARE_MARKS: [char; 3] = ['b', 'd', 'D'];

/// A number at the start of some text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Numeral<'a> {
    /// All of it, as written.
    pub(super) text: &'a str,
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn mantissa_len(text: &str) -> usize {
    let whole = digits(text);
    match text[whole..].strip_prefix('.') {
        Some(fraction) => whole + 1 + digits(fraction),
        None => whole,
    }
}

/// What follows the mark of a decimal exponent, if `rest` starts with one.
fn after_mark<'a>(mantissa: &str, rest: &'a str, is_short: bool) -> Option<&'a str> {
    let has_point = mantissa.contains('.');
    match rest.as_bytes().first()? {
        b'*' => rest.strip_prefix("*^"),
        // PARI leaves a blank, as in `1.0 E-5`.
        b' ' if has_point => rest.strip_prefix(" E"),
        b'e' | b'E' if has_point || !is_short => Some(&rest[1..]),
        // These systems print one digit before the point, which is 0 only in zero itself.
        _ if !is_short && mantissa.find('.') == Some(1) => {
            let is_normal = !mantissa.starts_with('0') || mantissa == "0.0";
            rest.strip_prefix(RARE_MARKS).filter(|_| is_normal && !rest.starts_with("b+"))
        }
        _ => None,
    }
}

impl<'a> Numeral<'a> {
    /// The text starts with a digit or a point. In the short notation, `2e3` ends after the 2.
    pub(super) fn scan(text: &'a str, is_short: bool) -> Self {
        let (mantissa, mut rest) = text.split_at(mantissa_len(text));
        if rest.starts_with('`') {
            // Mathematica's mark of precision.
            rest = rest.trim_start_matches('`');
            rest = &rest[mantissa_len(rest)..];
        }
        if let Some(power) = after_mark(mantissa, rest, is_short) {
            let power = power.strip_prefix(['+', '-']).unwrap_or(power);
            if digits(power) > 0 {
                rest = &power[digits(power)..];
            }
        }
        Self { text: &text[..text.len() - rest.len()] }
    }

    pub(super) fn mantissa(self) -> &'a str {
        &self.text[..mantissa_len(self.text)]
    }

    /// The decimal exponent with its sign, if there is one.
    fn power(self) -> Option<&'a str> {
        let mark = self.text.rfind(|c: char| c == '^' || c.is_ascii_alphabetic())?;
        Some(&self.text[mark + 1..])
    }

    /// Whether Singular could mean a variable `e` by it, as in `2e3` or `3e-4`. It prints no
    /// point, no coefficient of 1 and no leading zero.
    pub(super) fn may_hide_e(self) -> bool {
        let mantissa = self.mantissa();
        self.text[mantissa.len()..].starts_with(['e', 'E'])
            && !mantissa.contains('.')
            && mantissa != "1"
            && self.power().is_some_and(|power| {
                power != "1" && !power.trim_start_matches(['+', '-']).starts_with('0')
            })
    }

    /// Whether it is such as `1.5b-3`, which by hand would be 1.5·b − 3.
    pub(super) fn may_hide_rare_mark(self) -> bool {
        self.text.contains(RARE_MARKS) && self.power() != Some("0")
    }

    pub(super) fn value(self) -> Result<Rational> {
        if let Some(small) = parse_plain(self.text) {
            return Ok(Int::from(small).into());
        }
        match self.power() {
            Some(power) => format!("{}e{power}", self.mantissa()).parse(),
            None => self.mantissa().parse(),
        }
    }
}

/// The length of an exponent such as `²` or `⁻¹` at the start of the text, or 0.
pub(super) fn superscript_len(text: &str) -> usize {
    let unsigned = text.strip_prefix('⁻').unwrap_or(text);
    let rest = unsigned.trim_start_matches(SUPERSCRIPTS);
    if rest.len() == unsigned.len() { 0 } else { text.len() - rest.len() }
}

pub(super) fn superscript_value(text: &str) -> Result<Rational> {
    let plain = text.chars().map(|c| match SUPERSCRIPTS.iter().position(|&digit| digit == c) {
        Some(digit) => char::from(b'0' + digit as u8),
        None => '-',
    });
    plain.collect::<String>().parse()
}
