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
    /// Finding one input term's partners in a part.
    pub(super) const SIFTED_TERM: f64 = 30.0;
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
pub(crate) struct Size {
    pub(crate) terms: f64,
    /// The cells of its bounding box.
    pub(crate) cells: f64,
    /// The bits of its larger values.
    pub(crate) bits: f64,
    /// The most pairs that a product visits to make it, if it is only a part.
    pub(crate) most_pairs: f64,
}

impl Size {
    pub(crate) fn limbs(self) -> f64 {
        (self.bits / 64.0).floor() + 1.0
    }

    /// With one word for each key.
    pub(crate) fn bytes(self) -> f64 {
        8.0 * self.terms * (1.0 + self.limbs())
    }
}

/// The time of the forced engine, or else of the fastest.
pub(crate) fn product_nanoseconds([a, b]: [Size; 2], product: Size, method: Method) -> f64 {
    // Under a modulus, the sums are wider than the values that they become.
    let sums = Size { bits: a.bits + b.bits, ..product };
    let pairs = (a.terms * b.terms).min(product.most_pairs);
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

/// The time of a share of a product whose whole would take `nanoseconds`.
pub(in crate::product) fn part_nanoseconds([a, b]: [Size; 2], nanoseconds: f64, share: f64) -> f64 {
    nanoseconds.min(time::PRODUCT + share * nanoseconds + time::SIFTED_TERM * (a.terms + b.terms))
}

fn dense_nanoseconds(sums: Size) -> f64 {
    if sums.cells > MAX_CELLS || sums.cells * sums.bits > MAX_DENSE_BITS {
        return f64::INFINITY;
    }
    Cost::linear(sums.cells as u64, sums.bits as u64 + 1).nanoseconds()
}
