//! The Schönhage–Strassen product: a transform over the integers modulo 2^k + 1, where 2 is a
//! root of unity of order 2k and so every twiddle is a shift.

use num_bigint::BigUint;

use super::convert::from_limbs;
use crate::limbs;

/// Pointwise products of more limbs than this recurse.
const RECURSION_LIMBS: usize = 2048;

/// a·b by Schönhage–Strassen, however small the factors are: O(n log n log log n) for n bits.
///
/// [`mul`](super::mul) is faster; this method needs no primes and has no length limit.
///
/// ```
/// use lacunary_transform::bigint::mul_schonhage_strassen;
///
/// assert_eq!(mul_schonhage_strassen(&6_u8.into(), &7_u8.into()), 42_u8.into());
/// ```
pub fn mul_schonhage_strassen(a: &BigUint, b: &BigUint) -> BigUint {
    let a = a.to_u64_digits();
    let b = b.to_u64_digits();
    let total = (a.len() + b.len()).max(1);
    let count = 1_usize << (total.ilog2() / 2 + 2);
    let piece = total.div_ceil(count - 1);
    // Room for a sum of piece products, and a multiple of count/2 bits for the root of unity.
    let ring = Fermat { limbs: (2 * piece + 1).next_multiple_of(count.div_ceil(128)) };
    let [mut x, y] = [a, b].map(|factor| {
        let mut elements = vec![0; count * ring.width()];
        for (element, piece) in elements.chunks_exact_mut(ring.width()).zip(factor.chunks(piece)) {
            element[..piece.len()].copy_from_slice(piece);
        }
        ring.transform(&mut elements, Direction::Forward, &mut vec![0; ring.width()]);
        elements
    });
    for (x, y) in x.chunks_exact_mut(ring.width()).zip(y.chunks_exact(ring.width())) {
        ring.multiply(x, y);
    }
    let mut scratch = vec![0; ring.width()];
    ring.transform(&mut x, Direction::Inverse, &mut scratch);
    let mut out = vec![0; count * piece + ring.width() + 1];
    for (at, element) in x.chunks_exact(ring.width()).enumerate() {
        ring.shift(&mut scratch, element, ring.order() - count.ilog2() as usize);
        limbs::add_signed(&mut out[at * piece..][..=ring.width()], &scratch);
    }
    from_limbs(&out)
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Inverse,
}

/// The integers modulo 2^k + 1, for k = 64·limbs. An element has one more limb, and is at most 2^k.
#[derive(Clone, Copy)]
struct Fermat {
    limbs: usize,
}

impl Fermat {
    fn width(self) -> usize {
        self.limbs + 1
    }

    /// The order of 2.
    fn order(self) -> usize {
        128 * self.limbs
    }

    /// Reduces a value whose top limb is small and signed, using 2^k = −1.
    fn normalize(self, x: &mut [u64]) {
        let top = std::mem::take(&mut x[self.limbs]);
        if top != 0 {
            limbs::add_signed(x, &[top.wrapping_neg()]);
        }
        if limbs::sign_fill(x) != 0 {
            x[self.limbs] = 0;
            limbs::add_signed(x, &[1]);
        } else if x[self.limbs] == 1 && !limbs::is_zero(&x[..self.limbs]) {
            x[self.limbs] = 0;
            limbs::add_signed(x, &[u64::MAX]);
        }
    }

    /// x ← x + y and difference ← x − y.
    fn sum_and_difference(self, x: &mut [u64], y: &[u64], difference: &mut [u64]) {
        let mut carry = false;
        let mut borrow = false;
        for ((x, &y), difference) in x.iter_mut().zip(y).zip(difference.iter_mut()) {
            (*difference, borrow) = x.borrowing_sub(y, borrow);
            (*x, carry) = x.carrying_add(y, carry);
        }
        self.normalize(x);
        self.normalize(difference);
    }

    /// out ← x·2^bits.
    fn shift(self, out: &mut [u64], x: &[u64], bits: usize) {
        let words = bits / 64 % self.limbs;
        let offset = bits % 64;
        let mut borrow = false;
        for (at, out) in out[..self.limbs].iter_mut().enumerate() {
            // What is shifted past 2^k comes back negated.
            let low = shifted_limb(x, at.wrapping_sub(words), offset);
            let high = shifted_limb(x, at + self.limbs - words, offset);
            (*out, borrow) = low.borrowing_sub(high, borrow);
        }
        out[self.limbs] = u64::from(borrow).wrapping_neg();
        if bits % self.order() >= self.order() / 2 {
            limbs::negate(out);
        }
        self.normalize(out);
    }

    /// x ← x·y.
    fn multiply(self, x: &mut [u64], y: &[u64]) {
        let a = from_limbs(x);
        let b = from_limbs(y);
        let product =
            if self.limbs > RECURSION_LIMBS { mul_schonhage_strassen(&a, &b) } else { a * b };
        let mut product = product.to_u64_digits();
        product.resize(2 * self.limbs + 1, 0);
        let (low, high) = product.split_at_mut(self.limbs);
        x[..self.limbs].copy_from_slice(low);
        x[self.limbs] = 0;
        limbs::negate(high);
        limbs::add_signed(x, high);
        self.normalize(x);
    }

    /// Forward leaves bit-reversed order, and the inverse takes it and does not normalise.
    fn transform(self, elements: &mut [u64], direction: Direction, scratch: &mut [u64]) {
        let count = elements.len() / self.width();
        if count == 1 {
            return;
        }
        let (low, high) = elements.split_at_mut(elements.len() / 2);
        if direction == Direction::Inverse {
            self.transform(low, direction, scratch);
            self.transform(high, direction, scratch);
        }
        let pairs = low.chunks_exact_mut(self.width()).zip(high.chunks_exact_mut(self.width()));
        for (bits, (x, y)) in (0..).step_by(self.order() / count).zip(pairs) {
            if direction == Direction::Forward {
                self.sum_and_difference(x, y, scratch);
                self.shift(y, scratch, bits);
            } else {
                self.shift(scratch, y, self.order() - bits);
                self.sum_and_difference(x, scratch, y);
            }
        }
        if direction == Direction::Forward {
            self.transform(low, direction, scratch);
            self.transform(high, direction, scratch);
        }
    }
}

/// Limb `at` of x·2^offset, for an offset below 64. Limbs out of range are zero.
fn shifted_limb(x: &[u64], at: usize, offset: usize) -> u64 {
    let [high, low] = [at, at.wrapping_sub(1)].map(|at| x.get(at).copied().unwrap_or(0));
    ((u128::from(high) << 64 | u128::from(low)) << offset >> 64) as u64
}
