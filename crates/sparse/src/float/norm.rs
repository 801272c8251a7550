//! The sum of a factor's magnitudes, which bounds how far it can magnify a term.

use std::f64::consts::LOG2_E;

use super::scalar::Value;
use super::wide::Wide;

/// Terms of the series for a logarithm. Each is under a ninth of the one before.
const SERIES_TERMS: u32 = 18;
/// Covers the rounding of the magnitudes and of the series.
const MARGIN: f64 = 8.0 * f64::EPSILON;

/// A bound from above, within 2^-20, on log₂ of the sum of some magnitudes that are not all zero.
///
/// Results depend on it, so it uses only operations that round alike on every machine.
pub(super) fn log_norm(values: &[impl Value]) -> f64 {
    let magnitudes = values.iter().map(|value| value.magnitude());
    let scale = magnitudes.clone().map(Wide::exponent).max().unwrap_or(0);
    let sum: f64 = magnitudes.map(|magnitude| magnitude.scaled(-scale).to_double()).sum();
    let sum = Wide::from(sum * (1.0 + values.len() as f64 * f64::EPSILON));
    let fraction = sum.scaled(-sum.exponent()).to_double();
    (scale + sum.exponent()) as f64 + log_of_fraction(fraction) + MARGIN
}

/// log₂ of a number from 1/2 to 1, by ln x = 2 artanh((x − 1)/(x + 1)).
fn log_of_fraction(fraction: f64) -> f64 {
    let ratio = (fraction - 1.0) / (fraction + 1.0);
    let coefficients = (0..SERIES_TERMS).rev().map(|term| 1.0 / f64::from(2 * term + 1));
    let series = coefficients.fold(0.0, |sum, coefficient| sum * ratio * ratio + coefficient);
    2.0 * LOG2_E * ratio * series
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    #[test]
    fn the_bound_is_close_and_never_below() {
        let cases = [
            (log_norm(&[0.25, -0.75]), 0.0),
            (log_norm(&[0.7]), 0.7_f64.log2()),
            (log_norm(&[f64::MAX; 4]), 1026.0),
            (log_norm(&[5e-324, 5e-324]), -1073.0),
            (log_norm(&[Complex64::new(3.0, -4.0), Complex64::I]), 6_f64.log2()),
        ];
        for (bound, log) in cases {
            assert!((log..log + 1e-12).contains(&bound), "{bound} for {log}");
        }
    }
}
