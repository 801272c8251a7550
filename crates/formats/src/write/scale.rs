//! One number as text: an integer, else a terminating decimal, else `p/q`.

use std::io;

use lacunary_sparse::Int;
use num_traits::{One, Zero};

use crate::rational::Rational;

/// A denominator as 2^a·5^b·rest.
#[derive(Clone)]
pub(crate) struct Scale {
    denominator: Int,
    rest: Int,
    /// The greater of a and b, and 10 to that power over 2^a·5^b.
    places: usize,
    filler: Int,
}

fn is_multiple(value: &Int, divisor: &Int) -> bool {
    value.div_mod_floor(divisor).is_ok_and(|(_, rest)| rest.is_zero())
}

/// Divides out every factor `prime`, by squares so that thousands of them take few steps.
fn remove(value: &mut Int, prime: &Int) -> usize {
    if !is_multiple(value, prime) {
        return 0;
    }
    let count = 2 * remove(value, &(prime * prime));
    let odd = is_multiple(value, prime);
    if odd {
        *value = value.floor(prime);
    }
    count + usize::from(odd)
}

impl Scale {
    pub(super) fn new(denominator: &Int) -> io::Result<Self> {
        if *denominator <= Int::ZERO {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "a denominator must be positive",
            ));
        }
        Ok(Self::of(denominator))
    }

    /// The denominator is positive.
    pub(crate) fn of(denominator: &Int) -> Self {
        let mut rest = denominator.clone();
        let twos = remove(&mut rest, &2.into());
        let fives = remove(&mut rest, &5.into());
        let filler =
            num_traits::pow(Int::from(if twos > fives { 5 } else { 2 }), twos.abs_diff(fives));
        Self { denominator: denominator.clone(), rest, places: twos.max(fives), filler }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.denominator.is_one()
    }

    /// How many words' worth of digits the denominator can add to a number's text.
    pub(crate) fn extra_words(&self) -> usize {
        const DIGITS_PER_WORD: usize = 19;
        self.places / DIGITS_PER_WORD + (self.denominator.bits() / 64) as usize
    }

    pub(crate) fn text(&self, numerator: Int) -> String {
        let mut text = Vec::new();
        self.print(numerator, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    pub(super) fn print(&self, numerator: Int, out: &mut Vec<u8>) {
        if self.denominator.is_one() {
            return print_integer(&numerator, out);
        }
        let (quotient, remainder) = numerator.div_mod_floor(&self.rest).unwrap_or_default();
        if !remainder.is_zero() {
            return out
                .extend(Rational::lowest(numerator, self.denominator.clone()).to_string().bytes());
        }
        out.extend(quotient.is_negative().then_some(b'-'));
        let digits = (&quotient * &self.filler).to_string();
        let digits = digits.trim_start_matches('-');
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(self.places));
        out.extend(if whole.is_empty() { "0" } else { whole }.bytes());
        if let kept @ [_, ..] = fraction.trim_end_matches('0').as_bytes() {
            out.push(b'.');
            out.extend(std::iter::repeat_n(b'0', self.places - fraction.len()));
            out.extend(kept);
        }
    }
}

pub(crate) fn print_integer(value: &Int, out: &mut Vec<u8>) {
    match i128::try_from(value) {
        Ok(small) => out.extend_from_slice(itoa::Buffer::new().format(small).as_bytes()),
        Err(_) => out.extend_from_slice(value.to_string().as_bytes()),
    }
}
