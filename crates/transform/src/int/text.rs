//! Decimal text.

use std::fmt;
use std::str::FromStr;

use num_bigint::{BigInt, Sign};
use num_traits::Signed;

use super::scalar::{Int, Repr};
use crate::bigint;
use crate::error::Error;

impl fmt::Display for Int {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(value) => value.fmt(formatter),
            Repr::Large(value) => {
                let digits = bigint::to_decimal(value.magnitude());
                formatter.pad_integral(value.is_positive(), "", &digits)
            }
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl FromStr for Int {
    type Err = Error;

    /// Decimal digits after an optional sign.
    fn from_str(text: &str) -> Result<Self, Error> {
        if let Ok(value) = text.parse::<i128>() {
            return Ok(value.into());
        }
        let sign = if text.starts_with('-') { Sign::Minus } else { Sign::Plus };
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        Ok(BigInt::from_biguint(sign, bigint::from_decimal(digits)?).into())
    }
}
