//! Four products of unsigned limbs at once, one in each lane of a vector.
//!
//! The limbs are cut into digits so short that a whole column of digit products fits a word. A
//! product is then one of polynomials, with no carry until the end.

use lacunary_field::packed::Quad;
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

pub(super) struct Batch {
    vectors: Vectors,
    /// Each holds one limb, digit or column of all four numbers.
    limbs: Vec<Quad>,
    digits: [Vec<Quad>; 2],
    columns: Vec<Quad>,
    scratch: Vec<Quad>,
    products: [Vec<[u64; LANES]>; LANES],
}

/// An instruction set that has vectors.
#[derive(Clone, Copy)]
struct Vectors {
    simd: Simd,
    zero: Quad,
}

impl Batch {
    /// `None` without vectors.
    pub(super) fn new(simd: Simd) -> Option<Self> {
        Some(Self {
            vectors: Vectors { simd, zero: Quad::zero(simd)? },
            limbs: Vec::new(),
            digits: Default::default(),
            columns: Vec::new(),
            scratch: Vec::new(),
            products: Default::default(),
        })
    }

    /// Multiplies each lane's two factors, none of them empty or longer than [`MAX_LIMBS`].
    pub(super) fn multiply(&mut self, factors: &[[&[u64]; 2]; LANES]) {
        let lengths =
            [0, 1].map(|side| factors.iter().map(|pair| pair[side].len()).max().unwrap_or(0));
        debug_assert!(lengths.iter().all(|len| (1..=MAX_LIMBS).contains(len)));
        self.vectors.simd.vectorize(
            #[inline(always)]
            || {
                if lengths[0].max(lengths[1]) <= MAX_LIMBS_FOR_LONG_DIGITS {
                    self.in_digits::<7, 16>(factors, lengths);
                } else {
                    self.in_digits::<3, 8>(factors, lengths);
                }
            },
        );
    }

    /// One lane's product, with at least one more limb than its factors have together.
    #[inline(always)]
    pub(super) fn product(&mut self, lane: usize) -> &mut [u64] {
        self.products[lane].as_flattened_mut()
    }

    /// Each LIMBS limbs are cut into DIGITS digits.
    #[inline(always)]
    fn in_digits<const LIMBS: usize, const DIGITS: usize>(
        &mut self,
        factors: &[[&[u64]; 2]; LANES],
        lengths: [usize; 2],
    ) {
        let zero = self.vectors.zero;
        let groups = (lengths[0] + lengths[1] + 1).div_ceil(LIMBS);
        let limbs = at_least(&mut self.limbs, (groups * LIMBS).next_multiple_of(LANES), zero);
        let mut counts = [0; 2];
        for (side, digits) in self.digits.iter_mut().enumerate() {
            let groups = lengths[side].div_ceil(LIMBS);
            let limbs = &mut limbs[..(groups * LIMBS).next_multiple_of(LANES)];
            let [a, b, c, d] = factors;
            interleave([a[side], b[side], c[side], d[side]], limbs, zero);
            let digits = at_least(digits, groups * DIGITS, zero);
            for (limbs, digits) in limbs.as_chunks().0.iter().zip(digits.as_chunks_mut().0) {
                cut::<LIMBS, DIGITS>(limbs, digits);
            }
            counts[side] = significant(&digits[..(lengths[side] * DIGITS).div_ceil(LIMBS)]);
        }
        let [a, b] = [&self.digits[0][..counts[0]], &self.digits[1][..counts[1]]];
        let columns = at_least(&mut self.columns, groups * DIGITS, zero);
        let (product, above) = columns.split_at_mut(a.len() + b.len());
        // Each level of recursion takes its own length, and the lengths halve, rounding up.
        let scratch = at_least(&mut self.scratch, 4 * a.len().max(b.len()) + 64, zero);
        self.vectors.multiply(a, b, product, scratch);
        above.fill(zero);
        let mut carry = zero;
        for (columns, limbs) in columns.as_chunks().0.iter().zip(limbs.as_chunks_mut().0) {
            join::<LIMBS, DIGITS>(columns, &mut carry, limbs, zero);
        }
        let blocks = limbs.as_chunks::<LANES>().0;
        let [a, b, c, d] = &mut self.products;
        let mut products = [
            at_least(a, blocks.len(), [0; LANES]),
            at_least(b, blocks.len(), [0; LANES]),
            at_least(c, blocks.len(), [0; LANES]),
            at_least(d, blocks.len(), [0; LANES]),
        ];
        for (at, &block) in blocks.iter().enumerate() {
            for (product, limbs) in products.iter_mut().zip(Quad::transpose(block)) {
                product[at] = limbs.words();
            }
        }
    }
}

/// The first `len` items, whose contents are arbitrary, after growing if need be.
#[inline(always)]
fn at_least<T: Copy>(items: &mut Vec<T>, len: usize, filler: T) -> &mut [T] {
    if items.len() < len {
        items.resize(len, filler);
    }
    &mut items[..len]
}

/// Puts each number in its lane, with zeros above it.
#[inline(always)]
fn interleave(numbers: [&[u64]; LANES], limbs: &mut [Quad], zero: Quad) {
    for (at, block) in limbs.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let mut rows = [zero; LANES];
        for (row, number) in rows.iter_mut().zip(numbers) {
            *row = zero.with(match *number.get(at * LANES..).unwrap_or_default() {
                [a, b, c, d, ..] => [a, b, c, d],
                [a, b, c] => [a, b, c, 0],
                [a, b] => [a, b, 0, 0],
                [a] => [a, 0, 0, 0],
                [] => [0; LANES],
            });
        }
        *block = Quad::transpose(rows);
    }
}

/// The number of digits, without the top ones that are zero in every lane, but at least one.
#[inline(always)]
fn significant(digits: &[Quad]) -> usize {
    digits.iter().rposition(|digit| digit.words() != [0; LANES]).unwrap_or(0) + 1
}

/// A loop of at most 16 steps, written out so that each step's shifts are constants.
macro_rules! unrolled {
    (for $at:ident in 0..$count:ident $body:block) => {
        unrolled!($at, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($at:ident, $count:ident, $body:block, $($step:literal)*) => {
        const { assert!($count <= 16) };
        $(if let Some($at) = (0..$count).nth($step) $body)*
    };
}

#[inline(always)]
fn cut<const LIMBS: usize, const DIGITS: usize>(
    limbs: &[Quad; LIMBS],
    digits: &mut [Quad; DIGITS],
) {
    let bits = 64 * LIMBS / DIGITS;
    let mask = limbs[0].with([(1 << bits) - 1; LANES]);
    unrolled!(for at in 0..DIGITS {
        let limb = at * bits / 64;
        let shift = at * bits % 64;
        let mut part = limbs[limb] >> shift;
        if shift + bits > 64 {
            part = part | limbs[limb + 1] << (64 - shift);
        }
        digits[at] = part & mask;
    });
}

/// Carries through some columns, and joins the digits that they leave.
#[inline(always)]
fn join<const LIMBS: usize, const DIGITS: usize>(
    columns: &[Quad; DIGITS],
    carry: &mut Quad,
    limbs: &mut [Quad; LIMBS],
    zero: Quad,
) {
    let bits = 64 * LIMBS / DIGITS;
    let mask = zero.with([(1 << bits) - 1; LANES]);
    let mut pending = zero;
    unrolled!(for at in 0..DIGITS {
        let sum = columns[at] + *carry;
        *carry = sum >> bits;
        let digit = sum & mask;
        let shift = at * bits % 64;
        pending = pending | digit << shift;
        if shift + bits >= 64 {
            limbs[at * bits / 64] = pending;
            pending = digit >> (64 - shift);
        }
    });
    debug_assert_eq!(pending.words(), [0; LANES]);
}

impl Vectors {
    /// Writes the product of two polynomials, and a zero after it. Sums on the way may wrap, since
    /// the final ones fit.
    fn multiply(&self, a: &[Quad], b: &[Quad], product: &mut [Quad], scratch: &mut [Quad]) {
        debug_assert_eq!(product.len(), a.len() + b.len());
        let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        let half = long.len().div_ceil(2);
        self.simd.vectorize(
            #[inline(always)]
            || {
                if long.len() <= SCHOOLBOOK_DIGITS {
                    self.schoolbook(long, short, product);
                } else if short.len() <= half {
                    let (low, high) = long.split_at(half);
                    self.multiply(low, short, &mut product[..half + short.len()], scratch);
                    product[half + short.len()..].fill(self.zero);
                    let (upper, scratch) = scratch.split_at_mut(high.len() + short.len());
                    self.multiply(high, short, upper, scratch);
                    add(&mut product[half..], upper);
                } else {
                    self.karatsuba([long.split_at(half), short.split_at(half)], product, scratch);
                }
            },
        );
    }

    /// With a = a₀ + a₁x and b likewise, the middle term is (a₀ + a₁)(b₀ + b₁) − a₀b₀ − a₁b₁.
    #[inline(always)]
    fn karatsuba(
        &self,
        [a, b]: [(&[Quad], &[Quad]); 2],
        product: &mut [Quad],
        scratch: &mut [Quad],
    ) {
        let half = a.0.len();
        let (middle, scratch) = scratch.split_at_mut(2 * half);
        // The product's own memory holds the two sums until it is needed.
        let (low, high) = product.split_at_mut(2 * half);
        let (a_sum, b_sum) = low.split_at_mut(half);
        for (sum, (first, second)) in [(&mut *a_sum, a), (&mut *b_sum, b)] {
            sum.copy_from_slice(first);
            add(sum, second);
        }
        self.multiply(a_sum, b_sum, middle, scratch);
        self.multiply(a.0, b.0, low, scratch);
        self.multiply(a.1, b.1, high, scratch);
        subtract(middle, low);
        subtract(middle, high);
        add(&mut product[half..], middle);
    }

    #[inline(always)]
    fn schoolbook(&self, long: &[Quad], short: &[Quad], product: &mut [Quad]) {
        debug_assert!(
            long.iter().chain(short).flat_map(|digit| digit.words()).all(|digit| digit >> 32 == 0)
        );
        product[..long.len()].fill(self.zero);
        let (blocks, rest) = short.as_chunks::<ROWS>();
        for (number, rows) in blocks.iter().enumerate() {
            self.add_rows(*rows, long, &mut product[number * ROWS..]);
        }
        let product = &mut product[blocks.len() * ROWS..];
        match *rest {
            [a] => self.add_rows([a], long, product),
            [a, b] => self.add_rows([a, b], long, product),
            [a, b, c] => self.add_rows([a, b, c], long, product),
            [a, b, c, d] => self.add_rows([a, b, c, d], long, product),
            [a, b, c, d, e] => self.add_rows([a, b, c, d, e], long, product),
            _ => debug_assert!(rest.is_empty()),
        }
    }

    /// Adds a product to as many columns as `long` has digits, and overwrites the next N.
    #[inline(always)]
    fn add_rows<const N: usize>(&self, rows: [Quad; N], long: &[Quad], columns: &mut [Quad]) {
        let (columns, above) = columns.split_at_mut(long.len());
        // What the digits so far give to this column and the following ones. The last stays zero.
        let mut pending = [self.zero; N];
        for (column, &digit) in columns.iter_mut().zip(long) {
            *column = *column + pending[0] + rows[0].mul_halves(digit);
            for row in 1..N {
                pending[row - 1] = pending[row] + rows[row].mul_halves(digit);
            }
        }
        above[..N].copy_from_slice(&pending);
    }
}

#[inline(always)]
fn add(target: &mut [Quad], source: &[Quad]) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target = *target + source;
    }
}

#[inline(always)]
fn subtract(target: &mut [Quad], source: &[Quad]) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target = *target - source;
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
        let mut batches: Vec<_> = Simd::available().filter_map(Batch::new).collect();
        for (m, n) in lengths.into_iter().flat_map(|m| lengths.map(|n| (m, n))) {
            let factors: [[Vec<u64>; 2]; LANES] = std::array::from_fn(|lane| {
                [m, n].map(|len| match lane {
                    0 => vec![u64::MAX; len],
                    _ => {
                        (0..rng.random_range(len.div_ceil(2)..=len)).map(|_| rng.random()).collect()
                    }
                })
            });
            for batch in &mut batches {
                batch.multiply(&factors.each_ref().map(|[a, b]| [&a[..], b]));
                for (lane, [a, b]) in factors.iter().enumerate() {
                    let product = &batch.product(lane)[..=a.len() + b.len()];
                    assert!(
                        from_limbs(product) == from_limbs(a) * from_limbs(b),
                        "{m} by {n} limbs"
                    );
                }
            }
        }
    }
}
