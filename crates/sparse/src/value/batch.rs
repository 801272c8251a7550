//! Four products of unsigned limbs at once, one in each lane of a vector.
//!
//! The limbs are cut into digits so short that a whole column of digit products fits a word. A
//! product is then one of polynomials, with no carry until the end.

use lacunary_transform::Simd;

pub(super) const LANES: usize = 4;
/// The longest factor: Karatsuba's sums of its digits must stay below 2^32.
pub(super) const MAX_LIMBS: usize = 400;

/// Up to this many limbs, a column of 28-bit products fits a word with its carry.
const MAX_LIMBS_FOR_LONG_DIGITS: usize = 105;
/// Longer factors than this are halved by Karatsuba's method.
const SCHOOLBOOK_DIGITS: usize = 42;
/// The schoolbook product keeps this many digits of one factor in registers.
const ROWS: usize = 6;

/// One word of each of the four numbers.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Words([u64; LANES]);

impl Words {
    #[inline(always)]
    fn zip(mut self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    fn map(self, change: impl Fn(u64) -> u64) -> Self {
        self.zip(self, |word, _| change(word))
    }
}

#[derive(Default)]
pub(super) struct Batch {
    limbs: Vec<Words>,
    digits: [Vec<Words>; 2],
    columns: Vec<Words>,
    scratch: Vec<Words>,
}

impl Batch {
    /// Multiplies each lane's two factors, none of them empty or longer than [`MAX_LIMBS`].
    pub(super) fn multiply(&mut self, factors: [[&[u64]; 2]; LANES], simd: Simd) {
        let lengths =
            [0, 1].map(|side| factors.iter().map(|pair| pair[side].len()).max().unwrap_or(0));
        debug_assert!(lengths.iter().all(|len| (1..=MAX_LIMBS).contains(len)));
        simd.vectorize(
            #[inline(always)]
            || {
                if lengths[0].max(lengths[1]) <= MAX_LIMBS_FOR_LONG_DIGITS {
                    self.in_digits::<7, 16>(factors, lengths, simd);
                } else {
                    self.in_digits::<3, 8>(factors, lengths, simd);
                }
            },
        );
    }

    /// Writes the low limbs of one lane's product.
    #[inline(always)]
    pub(super) fn read(&self, lane: usize, product: &mut [u64]) {
        for (limb, words) in product.iter_mut().zip(&self.limbs) {
            *limb = words.0[lane % LANES];
        }
    }

    /// Each LIMBS limbs are cut into DIGITS digits.
    #[inline(always)]
    fn in_digits<const LIMBS: usize, const DIGITS: usize>(
        &mut self,
        factors: [[&[u64]; 2]; LANES],
        lengths: [usize; 2],
        simd: Simd,
    ) {
        for (side, digits) in self.digits.iter_mut().enumerate() {
            self.limbs.clear();
            self.limbs.resize(lengths[side].next_multiple_of(LIMBS), Words::default());
            for (lane, pair) in factors.iter().enumerate() {
                for (words, &limb) in self.limbs.iter_mut().zip(pair[side]) {
                    words.0[lane] = limb;
                }
            }
            digits.resize(self.limbs.len() / LIMBS * DIGITS, Words::default());
            for (limbs, digits) in
                self.limbs.as_chunks::<LIMBS>().0.iter().zip(digits.as_chunks_mut::<DIGITS>().0)
            {
                cut(limbs, digits);
            }
        }
        let [a, b] = [0, 1].map(|side| {
            significant(&self.digits[side][..(lengths[side] * DIGITS).div_ceil(LIMBS)])
        });
        let groups = (lengths[0] + lengths[1]).div_ceil(LIMBS);
        let len = a.len() + b.len();
        self.columns.resize(len.max(groups * DIGITS), Words::default());
        // Each level of recursion takes twice its own length, and the lengths halve, rounding up.
        self.scratch
            .resize(self.scratch.len().max(4 * a.len().max(b.len()) + 64), Words::default());
        multiply(a, b, &mut self.columns[..len], &mut self.scratch, simd);
        self.columns[len..].fill(Words::default());
        self.limbs.resize(groups * LIMBS, Words::default());
        let mut carry = Words::default();
        for (columns, limbs) in
            self.columns.as_chunks::<DIGITS>().0.iter().zip(self.limbs.as_chunks_mut::<LIMBS>().0)
        {
            join(columns, &mut carry, limbs);
        }
    }
}

/// Without the top digits that are zero in every lane, but with at least one.
#[inline(always)]
fn significant(mut digits: &[Words]) -> &[Words] {
    while let [rest @ .., top] = digits
        && !rest.is_empty()
        && top.0 == [0; LANES]
    {
        digits = rest;
    }
    digits
}

#[inline(always)]
fn cut<const LIMBS: usize, const DIGITS: usize>(
    limbs: &[Words; LIMBS],
    digits: &mut [Words; DIGITS],
) {
    let bits = 64 * LIMBS / DIGITS;
    for (at, digit) in digits.iter_mut().enumerate() {
        let limb = at * bits / 64;
        let shift = at * bits % 64;
        let mut part = limbs[limb].map(|word| word >> shift);
        if shift + bits > 64 {
            part = part.zip(limbs[limb + 1], |low, high| low | high << (64 - shift));
        }
        *digit = part.map(|word| word & ((1 << bits) - 1));
    }
}

/// Carries through some columns, and joins the digits that they leave.
#[inline(always)]
fn join<const LIMBS: usize, const DIGITS: usize>(
    columns: &[Words; DIGITS],
    carry: &mut Words,
    limbs: &mut [Words; LIMBS],
) {
    let bits = 64 * LIMBS / DIGITS;
    let mut pending = Words::default();
    for (at, column) in columns.iter().enumerate() {
        let sum = column.zip(*carry, u64::wrapping_add);
        *carry = sum.map(|word| word >> bits);
        let digit = sum.map(|word| word & ((1 << bits) - 1));
        let shift = at * bits % 64;
        pending = pending.zip(digit, |low, digit| low | digit << shift);
        if shift + bits >= 64 {
            limbs[at * bits / 64] = pending;
            pending = digit.map(|digit| digit >> (64 - shift));
        }
    }
}

/// Writes the product of two polynomials, and a zero after it. Sums on the way may wrap, since the
/// final ones fit.
fn multiply(a: &[Words], b: &[Words], product: &mut [Words], scratch: &mut [Words], simd: Simd) {
    debug_assert_eq!(product.len(), a.len() + b.len());
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    let half = long.len().div_ceil(2);
    simd.vectorize(
        #[inline(always)]
        || {
            if long.len() <= SCHOOLBOOK_DIGITS {
                schoolbook(long, short, product, scratch);
            } else if short.len() <= half {
                let (low, high) = long.split_at(half);
                multiply(low, short, &mut product[..half + short.len()], scratch, simd);
                product[half + short.len()..].fill(Words::default());
                let (upper, scratch) = scratch.split_at_mut(high.len() + short.len());
                multiply(high, short, upper, scratch, simd);
                combine(&mut product[half..], upper, u64::wrapping_add);
            } else {
                karatsuba([long.split_at(half), short.split_at(half)], product, scratch, simd);
            }
        },
    );
}

/// With a = a₀ + a₁x and b likewise, the middle term is (a₀ + a₁)(b₀ + b₁) − a₀b₀ − a₁b₁.
#[inline(always)]
fn karatsuba(
    [a, b]: [(&[Words], &[Words]); 2],
    product: &mut [Words],
    scratch: &mut [Words],
    simd: Simd,
) {
    let half = a.0.len();
    let (middle, scratch) = scratch.split_at_mut(2 * half);
    // The product's own memory holds the two sums until it is needed.
    let (low, high) = product.split_at_mut(2 * half);
    let (a_sum, b_sum) = low.split_at_mut(half);
    for (sum, (first, second)) in [(&mut *a_sum, a), (&mut *b_sum, b)] {
        sum.copy_from_slice(first);
        combine(sum, second, u64::wrapping_add);
    }
    multiply(a_sum, b_sum, middle, scratch, simd);
    multiply(a.0, b.0, low, scratch, simd);
    multiply(a.1, b.1, high, scratch, simd);
    combine(middle, low, u64::wrapping_sub);
    combine(middle, high, u64::wrapping_sub);
    combine(&mut product[half..], middle, u64::wrapping_add);
}

#[inline(always)]
fn combine(target: &mut [Words], source: &[Words], operation: fn(u64, u64) -> u64) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target = target.zip(source, operation);
    }
}

#[inline(always)]
fn schoolbook(long: &[Words], short: &[Words], product: &mut [Words], scratch: &mut [Words]) {
    debug_assert!(
        long.iter().chain(short).all(|digits| digits.0.iter().all(|&digit| digit >> 32 == 0))
    );
    // Zeros on both sides give every column a whole window.
    let padded = &mut scratch[..long.len() + 2 * (ROWS - 1)];
    padded[..ROWS - 1].fill(Words::default());
    padded[ROWS - 1..][..long.len()].copy_from_slice(long);
    padded[ROWS - 1 + long.len()..].fill(Words::default());
    product.fill(Words::default());
    for (number, digits) in short.chunks(ROWS).enumerate() {
        let mut rows = [Words::default(); ROWS];
        for (at, row) in rows.iter_mut().enumerate() {
            *row = digits.get(at).copied().unwrap_or_default();
        }
        for (column, window) in product[number * ROWS..].iter_mut().zip(padded.windows(ROWS)) {
            let mut sum = *column;
            for (row, &digit) in rows.iter().zip(window.iter().rev()) {
                let part = row.zip(digit, |a, b| u64::from(a as u32) * u64::from(b as u32));
                sum = sum.zip(part, u64::wrapping_add);
            }
            *column = sum;
        }
    }
}

#[cfg(test)]
mod tests {
    use lacunary_transform::bigint::from_limbs;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// The first lane is all ones, which makes the largest columns.
    #[test]
    fn lanes_of_unequal_lengths_match_big_integers() {
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        let lengths = [1, 7, 11, 18, 19, 37, 38, 75, 105, 106, 250, MAX_LIMBS];
        let mut batch = Batch::default();
        for (m, n) in lengths.into_iter().flat_map(|m| lengths.map(|n| (m, n))) {
            let factors: [[Vec<u64>; 2]; LANES] = std::array::from_fn(|lane| {
                [m, n].map(|len| match lane {
                    0 => vec![u64::MAX; len],
                    _ => {
                        (0..rng.random_range(len.div_ceil(2)..=len)).map(|_| rng.random()).collect()
                    }
                })
            });
            for simd in Simd::available() {
                batch.multiply(factors.each_ref().map(|[a, b]| [&a[..], b]), simd);
                for (lane, [a, b]) in factors.iter().enumerate() {
                    let mut product = vec![7; a.len() + b.len()];
                    batch.read(lane, &mut product);
                    assert!(
                        from_limbs(&product) == from_limbs(a) * from_limbs(b),
                        "{m} by {n} limbs"
                    );
                }
            }
        }
    }
}
