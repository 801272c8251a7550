//! Products of huge values, for which CRT would be quadratic: each value is cut into limbs, and
//! the limb number becomes a second index (Kronecker substitution).

use super::multiplier::Multiplier;
use crate::algorithm::Algorithm;
use crate::job::shape::Shape;
use crate::limbs;
use crate::{Error, Int, IntVec};

/// Values that need more primes than this are cut.
pub(super) const MAX_PRIMES: usize = 40;

/// Each value's limbs, `stride` apart. Only a value's top limb is signed.
fn spread(values: &IntVec, stride: usize) -> IntVec {
    let mut out = vec![0; 2 * values.len() * stride];
    for (at, out) in out.chunks_exact_mut(2 * stride).enumerate() {
        let value = limbs::trimmed(values.limbs(at));
        out.iter_mut().step_by(2).zip(value).for_each(|(out, &limb)| *out = limb);
        out[2 * value.len() - 1] = limbs::sign_fill(value);
    }
    IntVec::from_limbs(2, out)
}

pub(super) fn product(
    multiplier: &Multiplier,
    [a, b]: [&IntVec; 2],
    shape: Shape,
) -> Result<IntVec, Error> {
    let stride = (a.bits() / 64 + b.bits() / 64 + 1) as usize;
    let len = shape.len(a.len(), b.len());
    let spread_len = len.checked_mul(stride).filter(|&len| len <= 1 << 31).ok_or(Error::TooLong)?;
    let shape = if shape == Shape::Linear { shape } else { Shape::Cyclic(spread_len) };
    let pieces = multiplier.integer_product(&spread(a, stride), &spread(b, stride), shape)?;
    let (mut out, mut value) = (IntVec::new(), Vec::new());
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
pub(super) fn xor_product(a: &IntVec, b: &IntVec, algorithm: Algorithm) -> Result<IntVec, Error> {
    let len = Shape::Xor.len(a.len(), b.len());
    if algorithm == Algorithm::Schoolbook {
        let term = |k: usize, j: usize, y: Int| a.get(k ^ j).map(|x| x * y);
        let value = |k| b.iter().enumerate().filter_map(|(j, y)| term(k, j, y)).sum::<Int>();
        return Ok((0..len).map(value).collect());
    }
    let transform = |mut values: Vec<Int>| {
        values.resize(len, Int::ZERO);
        for half in (0..len.ilog2()).map(|layer| 1 << layer) {
            for low in (0..len).filter(|at| at & half == 0) {
                let (x, y) = (&values[low], &values[low + half]);
                (values[low], values[low + half]) = (x + y, x - y);
            }
        }
        values
    };
    let (a, b) = (transform(a.iter().collect()), transform(b.iter().collect()));
    let scaled = transform(a.iter().zip(&b).map(|(x, y)| x * y).collect());
    scaled.iter().map(|value| Ok(value.div_mod_floor(&len.into())?.0)).collect()
}
