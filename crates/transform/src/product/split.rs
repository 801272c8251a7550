//! Products of huge values, for which CRT would be quadratic: each value is cut into limbs, and
//! the limb number becomes a second index (Kronecker substitution).

use crate::algorithm::Algorithm;
use crate::error::Error;
use crate::int::{Int, IntVec};
use crate::job::shape::Shape;
use crate::limbs;
use crate::progress::Progress;

/// Values that need more primes than this are cut. Here the quadratic CRT costs about as much as
/// the extra transforms of cutting.
pub(crate) const MAX_PRIMES: usize = 40;
/// Twice this is the longest transform.
const MAX_LIMBS: usize = 1 << 31;

/// Each value's limbs, `stride` apart. Only a value's top limb is signed.
fn spread(values: &IntVec, stride: usize) -> IntVec {
    let mut out = vec![0; 2 * values.len() * stride];
    for (at, out) in out.chunks_exact_mut(2 * stride).enumerate() {
        let value = limbs::trimmed(values.limbs(at));
        for (out, &limb) in out.iter_mut().step_by(2).zip(value) {
            *out = limb;
        }
        out[2 * value.len() - 1] = limbs::sign_fill(value);
    }
    IntVec::from_limbs(2, out)
}

/// A linear or cyclic product, given one for values of a single limb.
pub(super) fn product(
    a: &IntVec,
    b: &IntVec,
    shape: Shape,
    multiply: impl FnOnce(&IntVec, &IntVec, Shape) -> Result<IntVec, Error>,
) -> Result<IntVec, Error> {
    debug_assert!(shape != Shape::Xor);
    let stride = (a.bits() / 64 + b.bits() / 64 + 1) as usize;
    let spread_len = shape.len(a.len(), b.len()).saturating_mul(stride);
    if spread_len > MAX_LIMBS {
        return Err(Error::TooLong);
    }
    let shape = if shape == Shape::Linear { shape } else { Shape::Cyclic(spread_len) };
    let pieces = multiply(&spread(a, stride), &spread(b, stride), shape)?;
    let mut out = IntVec::new();
    let mut value = Vec::new();
    for first in (0..spread_len).step_by(stride) {
        let mut carry = [0; 4];
        value.clear();
        for at in first..first + stride {
            limbs::add_signed(&mut carry, pieces.limbs(at));
            value.push(carry[0]);
            carry = [carry[1], carry[2], carry[3], limbs::sign_fill(&carry)];
        }
        value.extend(carry);
        out.push_limbs(&value);
    }
    Ok(out)
}

/// The XOR product on the integers themselves, since limb numbers do not combine by XOR.
pub(super) fn xor_product(
    a: &IntVec,
    b: &IntVec,
    algorithm: Algorithm,
    progress: Progress<'_>,
) -> Result<IntVec, Error> {
    let len = Shape::Xor.len(a.len(), b.len());
    if algorithm == Algorithm::Schoolbook {
        let mut out = IntVec::new();
        for k in 0..len {
            progress.report(k as f64 / len as f64)?;
            out.push(
                b.iter().enumerate().filter_map(|(j, y)| Some(a.get(k ^ j)? * y)).sum::<Int>(),
            );
        }
        return Ok(out);
    }
    let mut values = walsh(a.iter().collect(), len, progress.step(0, 4))?;
    let factors = walsh(b.iter().collect(), len, progress.step(1, 4))?;
    for (at, (value, factor)) in values.iter_mut().zip(factors).enumerate() {
        // A product of values this wide takes far longer than a report.
        progress.step(2, 4).report(at as f64 / len as f64)?;
        *value *= factor;
    }
    let scaled = walsh(values, len, progress.step(3, 4))?;
    Ok(scaled.iter().map(|value| value >> len.ilog2()).collect())
}

/// The Walsh transform of the values, padded to `len`.
fn walsh(mut values: Vec<Int>, len: usize, progress: Progress<'_>) -> Result<Vec<Int>, Error> {
    values.resize(len, Int::ZERO);
    for layer in 0..len.ilog2() {
        progress.report(f64::from(layer) / f64::from(len.ilog2()))?;
        let half = 1 << layer;
        for low in (0..len).filter(|at| at & half == 0) {
            let difference = &values[low] - &values[low + half];
            values[low] = &values[low] + &values[low + half];
            values[low + half] = difference;
        }
    }
    Ok(values)
}
