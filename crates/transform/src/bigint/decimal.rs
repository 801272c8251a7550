//! Decimal conversion by halving the digits.

use num_bigint::BigUint;

use super::divide::Divisor;
use super::multiply::mul;
use crate::error::Error;

/// Up to this many digits, the quadratic conversion is faster.
const LEAF_DIGITS: usize = 1500;

/// The digits in the low half at each level, top level last, with ten to that power.
fn halvings(digits: usize) -> Vec<(usize, BigUint)> {
    let levels = digits.div_ceil(LEAF_DIGITS).next_power_of_two().ilog2();
    let leaf = digits.div_ceil(1 << levels);
    let mut powers: Vec<(usize, BigUint)> = Vec::new();
    for _ in 0..levels {
        powers.push(match powers.last() {
            Some((digits, power)) => (2 * digits, mul(power, power)),
            None => (leaf, BigUint::from(10_u8).pow(leaf as u32)),
        });
    }
    powers
}

/// Parses one or more ASCII digits, in O(n log² n) time.
///
/// # Errors
///
/// [`Error::NotDecimal`].
///
/// ```
/// assert_eq!(lacunary_transform::bigint::from_decimal("0042")?, 42_u8.into());
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn from_decimal(digits: &str) -> Result<BigUint, Error> {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Error::NotDecimal);
    }
    Ok(parse(digits.as_bytes(), &halvings(digits.len())))
}

fn parse(digits: &[u8], powers: &[(usize, BigUint)]) -> BigUint {
    let Some(((low_digits, power), smaller)) = powers.split_last() else {
        return BigUint::parse_bytes(digits, 10).unwrap_or_default();
    };
    let (high, low) = digits.split_at(digits.len().saturating_sub(*low_digits));
    mul(&parse(high, smaller), power) + parse(low, smaller)
}

/// The decimal digits, in O(n log² n) time.
///
/// ```
/// assert_eq!(lacunary_transform::bigint::to_decimal(&42_u8.into()), "42");
/// ```
pub fn to_decimal(value: &BigUint) -> String {
    // 0.30103 is just above log₁₀ 2.
    let most_digits = (u128::from(value.bits()) * 30_103 / 100_000 + 1) as usize;
    if most_digits <= 2 * LEAF_DIGITS {
        return value.to_string();
    }
    let mut divisors = Vec::new();
    for (digits, power) in halvings(most_digits) {
        let precision = power.bits() + 1;
        divisors.push((digits, Divisor::new(power, precision)));
    }
    let mut text = String::with_capacity(most_digits);
    print(value, 0, &divisors, &mut text);
    text
}

/// Appends the digits, after zeros that pad them to `width`.
fn print(value: &BigUint, width: usize, divisors: &[(usize, Divisor)], text: &mut String) {
    let Some(((low_digits, divisor), smaller)) = divisors.split_last() else {
        let digits = value.to_string();
        text.extend(std::iter::repeat_n('0', width.saturating_sub(digits.len())));
        return text.push_str(&digits);
    };
    let (high, low) = divisor.div_rem(value);
    if width == 0 && high == BigUint::ZERO {
        return print(&low, 0, smaller, text);
    }
    print(&high, width.saturating_sub(*low_digits), smaller, text);
    print(&low, *low_digits, smaller, text);
}
