//! A sum of complex products in twice a double's precision, which knows when its rounding is right.

use num_complex::Complex64;

/// The rounding error of a product of at least this magnitude, about 2^-900, is itself a double.
const LEAST_PRODUCT: f64 = 1e-270;

/// A real and an imaginary part. Both go through the same steps, so one vector can hold them.
type Parts = [f64; 2];

/// Whether an [`Estimate`] may be given the products of these two lists' values.
pub(super) fn products_stay_normal(factors: [&[Complex64]; 2]) -> bool {
    let [least, other_least] = factors.map(|values| {
        let parts = values.iter().flat_map(|value| [value.re.abs(), value.im.abs()]);
        parts.filter(|&part| part > 0.0).fold(f64::INFINITY, f64::min)
    });
    least * other_least >= LEAST_PRODUCT
}

/// In each part, the true sum is `high` + `low` + some errors, whose magnitudes add up to `slack`.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    high: Parts,
    low: Parts,
    slack: Parts,
}

impl Estimate {
    #[inline(always)]
    pub(super) fn of_product(a: Complex64, b: Complex64) -> Self {
        let (high, low) = two_product([a.re, a.im], b.re);
        let mut estimate = Self { high, low, slack: [0.0; 2] };
        estimate.add_scaled([-a.im, a.re], b.im);
        estimate
    }

    #[inline(always)]
    pub(super) fn add_product(&mut self, a: Complex64, b: Complex64) {
        self.add_scaled([a.re, a.im], b.re);
        self.add_scaled([-a.im, a.re], b.im);
    }

    /// The true sum, rounded once in each part. `None` if that is in doubt, or a step overflowed.
    ///
    /// With no slack, the one addition that is left rounds the true sum, so ties and sums that
    /// cancel are settled too. Otherwise the true sum lies between two that must round alike.
    #[inline(always)]
    pub(super) fn rounded(self) -> Option<Complex64> {
        let Self { high, low, slack } = self;
        // Twice the slack covers its own rounding, and the second term that of `low` ± margin.
        let margin = each(|at| {
            let margin = 2.0 * (slack[at] + f64::EPSILON * low[at].abs());
            if slack[at] == 0.0 { 0.0 } else { margin }
        });
        let above = each(|at| high[at] + (low[at] + margin[at]));
        let below = each(|at| high[at] + (low[at] - margin[at]));
        // An infinity less itself is NaN.
        let gap = each(|at| above[at] - below[at]);
        ((gap[0] == 0.0) & (gap[1] == 0.0)).then_some(Complex64::new(above[0], above[1]))
    }

    #[inline(always)]
    fn add_scaled(&mut self, parts: Parts, factor: f64) {
        let (product, product_error) = two_product(parts, factor);
        let (high, sum_error) = two_sum(self.high, product);
        let (error, first_loss) = two_sum(sum_error, product_error);
        let (low, second_loss) = two_sum(self.low, error);
        let slack = each(|at| self.slack[at] + (first_loss[at].abs() + second_loss[at].abs()));
        *self = Self { high, low, slack };
    }
}

#[inline(always)]
fn each(part: impl Fn(usize) -> f64) -> Parts {
    [part(0), part(1)]
}

/// The rounded products, and exactly what they lack.
#[inline(always)]
fn two_product(parts: Parts, factor: f64) -> (Parts, Parts) {
    let product = each(|at| parts[at] * factor);
    (product, each(|at| parts[at].mul_add(factor, -product[at])))
}

/// The rounded sums, and exactly what they lack, by Knuth's method.
#[inline(always)]
fn two_sum(a: Parts, b: Parts) -> (Parts, Parts) {
    let sum = each(|at| a[at] + b[at]);
    let from_b = each(|at| sum[at] - a[at]);
    (sum, each(|at| (a[at] - (sum[at] - from_b[at])) + (b[at] - from_b[at])))
}
