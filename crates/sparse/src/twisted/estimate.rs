//! Sums of complex products in twice a double's precision, which know when their rounding is right.

use num_complex::Complex64;

/// The rounding error of a product of at least this magnitude, about 2^-900, is itself a double.
const LEAST_PRODUCT: f64 = 1e-270;

/// Whether an [`Estimate`] may be given the products of these two lists' values.
pub(super) fn products_stay_normal(factors: [&[Complex64]; 2]) -> bool {
    let [least, other_least] = factors.map(|values| {
        let parts = values.iter().flat_map(|value| [value.re.abs(), value.im.abs()]);
        parts.filter(|&part| part > 0.0).fold(f64::INFINITY, f64::min)
    });
    least * other_least >= LEAST_PRODUCT
}

/// A sum of complex products. It has no branches, so a loop over many can use vectors.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    real: Part,
    imaginary: Part,
}

impl Estimate {
    #[inline(always)]
    pub(super) fn of_product(a: Complex64, b: Complex64) -> Self {
        Self {
            real: Part::of_product(a.re, b.re).plus_product(-a.im, b.im),
            imaginary: Part::of_product(a.im, b.re).plus_product(a.re, b.im),
        }
    }

    #[inline(always)]
    pub(super) fn add_product(&mut self, a: Complex64, b: Complex64) {
        self.real = self.real.plus_product(a.re, b.re).plus_product(-a.im, b.im);
        self.imaginary = self.imaginary.plus_product(a.im, b.re).plus_product(a.re, b.im);
    }

    /// The true sum, rounded once in each part. A part is NaN if its rounding is in doubt, or if a
    /// step overflowed.
    #[inline(always)]
    pub(super) fn rounded(self) -> Complex64 {
        Complex64::new(self.real.rounded(), self.imaginary.rounded())
    }
}

/// The true sum is `high` + `low` + some errors, whose magnitudes add up to `slack`.
#[derive(Clone, Copy, Default)]
struct Part {
    high: f64,
    low: f64,
    slack: f64,
}

impl Part {
    #[inline(always)]
    fn of_product(a: f64, b: f64) -> Self {
        let high = a * b;
        Self { high, low: a.mul_add(b, -high), slack: 0.0 }
    }

    #[inline(always)]
    fn plus_product(self, a: f64, b: f64) -> Self {
        let product = Self::of_product(a, b);
        let (high, sum_error) = two_sum(self.high, product.high);
        let (lows, first_loss) = two_sum(self.low, product.low);
        let (low, second_loss) = two_sum(lows, sum_error);
        Self { high, low, slack: self.slack + (first_loss.abs() + second_loss.abs()) }
    }

    /// With no slack, the one addition that is left rounds the true sum, so ties and sums that
    /// cancel are settled too. Otherwise the true sum lies between two that must round alike.
    #[inline(always)]
    fn rounded(self) -> f64 {
        let Self { high, low, slack } = self;
        // Twice the slack covers its own rounding, and the second term that of `low` ± margin.
        let margin = if slack == 0.0 { 0.0 } else { 2.0 * (slack + f64::EPSILON * low.abs()) };
        let above = high + (low + margin);
        let below = high + (low - margin);
        // An infinity less itself is not zero.
        if above - below == 0.0 { above } else { f64::NAN }
    }
}

/// The rounded sum, and exactly what it lacks, by Knuth's method.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}
