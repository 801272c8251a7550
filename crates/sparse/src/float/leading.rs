//! A sum of products of doubles from its leading bits, which nearly always settle its rounding.

use super::wide::{DOUBLE_BITS, Wide, decompose};

/// So many products of two mantissas cannot overflow the sum.
const MAX_PRODUCTS: u64 = 1 << (i128::BITS - 2 - 2 * DOUBLE_BITS);

/// The nearest double to the sum, or an infinity. `None` if the sum is too near a tie, if most of
/// its bits cancel, or if the products are too many.
#[inline(always)]
pub(super) fn leading_sum(products: impl Iterator<Item = [f64; 2]> + Clone) -> Option<f64> {
    let mut top = i64::MIN;
    let mut count = 0_u64;
    products.clone().for_each(|[a, b]| {
        top = top.max(decompose(a).1 + decompose(b).1);
        count += 1;
    });
    if count == 0 || count > MAX_PRODUCTS {
        return None;
    }
    let mut sum = 0_i128;
    // Each product that is cut short loses less than 1.
    let mut error = 0;
    products.for_each(|[a, b]| {
        let (ours, our_unit) = decompose(a);
        let (theirs, their_unit) = decompose(b);
        let product = u128::from(ours) * u128::from(theirs);
        let drop = (top - our_unit - their_unit).min(127) as u32;
        let kept = product >> drop;
        error += i128::from(kept << drop != product);
        let sign = -i128::from(a.is_sign_negative() != b.is_sign_negative());
        sum += (kept as i128 ^ sign) - sign;
    });
    let least = rounded(sum - error, top);
    (least.to_bits() == rounded(sum + error, top).to_bits()).then_some(least)
}

#[inline(always)]
fn rounded(integer: i128, unit: i64) -> f64 {
    Wide::from_integer(integer, unit).to_double()
}
