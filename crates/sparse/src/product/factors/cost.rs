//! The rough time of a product whose factors do not exist yet, for comparing orders of work.

use lacunary_transform::Cost;

use crate::method::Method;

/// Nanoseconds on one thread of a Zen 3.
mod time {
    /// Checking, planning and wrapping up a product, however small.
    pub(super) const PRODUCT: f64 = 2000.0;
    /// One pair in the direct engine: finding its sum, and each product of two limbs.
    pub(super) const PAIR: f64 = 4.0;
    pub(super) const LIMB_PRODUCT: f64 = 1.0;
    /// What a pair adds once its sum has no fixed size.
    pub(super) const LONG_PAIR: f64 = 40.0;
    /// Writing one term, and each limb of its value.
    pub(super) const TERM: f64 = 12.0;
    pub(super) const TERM_LIMB: f64 = 4.0;
    /// One term from the reduce engine, and each limb of its value.
    pub(super) const REDUCED_TERM: f64 = 250.0;
    pub(super) const REDUCED_LIMB: f64 = 150.0;
}

/// Sums of up to this many limbs have a fixed size in the direct engine.
const FIXED_LIMBS: f64 = 8.0;
/// No transform is cheaper than this many pairs of words.
const FEW_PAIRS: f64 = 500.0;
/// No transform takes more cells than this, or more bits in all.
const MAX_CELLS: f64 = 2e9;
const MAX_DENSE_BITS: f64 = 1e15;

/// The predicted size of a vector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::product) struct Size {
    pub(in crate::product) terms: f64,
    /// The cells of its bounding box.
    pub(in crate::product) cells: f64,
    /// The bits of its larger values.
    pub(in crate::product) bits: f64,
}

impl Size {
    pub(in crate::product) fn limbs(self) -> f64 {
        (self.bits / 64.0).floor() + 1.0
    }

    /// With one word for each key.
    pub(in crate::product) fn bytes(self) -> f64 {
        8.0 * self.terms * (1.0 + self.limbs())
    }
}

/// The time of the forced engine, or else of the fastest.
pub(in crate::product) fn product_nanoseconds(
    [a, b]: [Size; 2],
    product: Size,
    method: Method,
) -> f64 {
    // Under a modulus, the sums are wider than the values that they become.
    let sums = Size { bits: a.bits + b.bits, ..product };
    let pairs = a.terms * b.terms;
    let limb_products = a.limbs() * b.limbs();
    let long_pair = if sums.limbs() > FIXED_LIMBS { time::LONG_PAIR } else { 0.0 };
    let direct = pairs * (time::PAIR + long_pair + time::LIMB_PRODUCT * limb_products)
        + sums.terms * (time::TERM + time::TERM_LIMB * sums.limbs());
    let reduce = sums.terms * (time::REDUCED_TERM + time::REDUCED_LIMB * sums.limbs());
    let engine = match method {
        Method::Dense => dense_nanoseconds(sums),
        Method::Reduce => reduce,
        Method::Auto if pairs * limb_products > FEW_PAIRS => {
            direct.min(reduce).min(dense_nanoseconds(sums))
        }
        _ => direct,
    };
    time::PRODUCT + engine
}

fn dense_nanoseconds(sums: Size) -> f64 {
    if sums.cells > MAX_CELLS || sums.cells * sums.bits > MAX_DENSE_BITS {
        return f64::INFINITY;
    }
    Cost::linear(sums.cells as u64, sums.bits as u64 + 1).nanoseconds()
}

/// The ways to pick `picks` things of `kinds` kinds, with repeats and in no order. It may be infinite.
pub(in crate::product) fn multisets(kinds: f64, picks: f64) -> f64 {
    let fewer = (kinds - 1.0).min(picks);
    let more = (kinds - 1.0).max(picks);
    let mut ways = 1.0_f64;
    let mut step = 1.0;
    // Each step at least doubles the count, so there are few.
    while step <= fewer && ways.is_finite() {
        ways *= (more + step) / step;
        step += 1.0;
    }
    ways
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn multisets_are_counted() {
        assert_eq!(multisets(6.0, 28.0).round(), 237_336.0);
        assert_eq!(multisets(100.0, 2.0), 5050.0);
        assert_eq!(multisets(1.0, 1e18), 1.0);
        assert_eq!(multisets(1e9, 1e18), f64::INFINITY);
    }
}
