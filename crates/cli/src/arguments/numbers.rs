//! Parsers for options whose values are numbers.

use lacunary::Int;
use lacunary::formats::Rational;

pub(super) fn positive(text: &str) -> Result<Rational, String> {
    let number = text.parse::<Rational>().map_err(|error| error.to_string())?;
    if *number.numerator() > Int::ZERO { Ok(number) } else { Err("it must be positive".to_owned()) }
}

pub(super) fn modulus(text: &str) -> Result<Int, String> {
    let number = text.parse::<Rational>().map_err(|error| error.to_string())?;
    let is_modulus = *number.denominator() == Int::ONE && *number.numerator() > Int::ONE;
    if is_modulus {
        Ok(number.numerator().clone())
    } else {
        Err("it must be an integer of 2 or more".to_owned())
    }
}

pub(super) fn threshold(text: &str) -> Result<f64, String> {
    let number = text.parse::<Rational>().map_err(|error| error.to_string())?;
    let nearest = number.to_f64().filter(|_| !number.numerator().is_negative());
    nearest.ok_or_else(|| "it must be from 0 to the largest double".to_owned())
}

pub(super) fn at_least_one(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("it must be a whole number of 1 or more")
}
