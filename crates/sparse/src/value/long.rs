//! Sums of products of integers of any size, at the cost of their own limbs.

use std::ops::Range;

use lacunary_transform::{IntVec, Simd, bigint, limbs};

use super::batch::{self, Batch, LANES};
use super::groups::{GroupSummer, Pair, positions};
use super::magnitudes::{add, multiply, negate_if, scratch_len, subtract};

/// From this many limbs in both factors, four products in the lanes of vectors beat four apart...
const BATCH_LIMBS: usize = 7;
/// ...if padding them to the same lengths adds no more than this share to their limb products.
const MAX_PADDING: f64 = 0.4;
/// From this many, transforms beat Karatsuba's method.
const TRANSFORM_LIMBS: usize = 400;
/// Sums all have the widest one's limbs if the mean has at least this share of them.
const UNIFORM_SHARE: f64 = 0.75;

// Nanoseconds on a Zen 3.
/// Sorting a pair, and setting up its product.
const PAIR_TIME: f64 = 22.0;
const LIMB_PRODUCT_TIME: f64 = 0.42;
/// Adding one limb of a product to its sum.
const LIMB_TIME: f64 = 0.6;
/// Past this many limbs, a product takes fewer limb products than their square.
const SCHOOLBOOK_LIMBS: f64 = 24.0;
/// 2 − log₂ 3.
const KARATSUBA_SAVING: f64 = 0.415;

/// Some integers, none zero, by sign and magnitude.
struct Magnitudes {
    limbs: Vec<u64>,
    /// Where each starts, and where the last ends.
    starts: Vec<usize>,
    is_negative: Vec<bool>,
    longest: usize,
}

impl Magnitudes {
    fn new(values: &IntVec) -> Self {
        let mut all =
            Self { limbs: Vec::new(), starts: vec![0], is_negative: Vec::new(), longest: 0 };
        for value in (0..values.len()).map(|at| limbs::trimmed(values.limbs(at))) {
            let start = all.limbs.len();
            let is_negative = limbs::sign_fill(value) != 0;
            all.limbs.extend_from_slice(value);
            negate_if(is_negative, &mut all.limbs[start..]);
            // The top limb may have held only the sign.
            all.limbs.pop_if(|top| *top == 0 && value.len() > 1);
            all.longest = all.longest.max(all.limbs.len() - start);
            all.starts.push(all.limbs.len());
            all.is_negative.push(is_negative);
        }
        all
    }

    #[inline(always)]
    fn get(&self, at: usize) -> &[u64] {
        &self.limbs[self.starts[at]..self.starts[at + 1]]
    }
}

pub(super) struct Long {
    factors: [Magnitudes; 2],
    /// The limbs that a list of sums starts with for each.
    width: usize,
    simd: Simd,
}

pub(super) struct Scratch {
    /// The sums of the positive products and of the negative ones.
    sums: [Vec<u64>; 2],
    products: Products,
}

/// Where products are made.
struct Products {
    single: Vec<u64>,
    space: Vec<u64>,
    batch: Option<Batch>,
    /// The pairs of the block whose products are in the batch.
    batched: Range<usize>,
}

fn mean_limbs(values: &IntVec) -> f64 {
    let limbs = (0..values.len()).map(|at| limbs::trimmed(values.limbs(at)).len());
    limbs.sum::<usize>() as f64 / values.len() as f64
}

/// The limbs of the widest sum if most are near that, and otherwise `None`.
fn uniform_width(mean_limbs: f64, bits: u64) -> Option<usize> {
    let widest = bits as usize / 64 + 1;
    (mean_limbs >= UNIFORM_SHARE * widest as f64).then_some(widest)
}

impl Long {
    /// About the limbs of a sum, and the nanoseconds of a product.
    pub(super) fn cost(factors: [&IntVec; 2], bits: u64) -> (usize, f64) {
        let [a, b] = factors.map(mean_limbs);
        let saving = (a.min(b) / SCHOOLBOOK_LIMBS).max(1.0).powf(KARATSUBA_SAVING);
        let nanoseconds = PAIR_TIME + LIMB_TIME * (a + b) + LIMB_PRODUCT_TIME * a * b / saving;
        // Sums of unequal widths each need a word to say where they start.
        (uniform_width(a + b, bits).unwrap_or((a + b).ceil() as usize + 1), nanoseconds)
    }

    #[inline(always)]
    fn magnitudes(&self, pair: &Pair) -> [&[u64]; 2] {
        let [row, column] = positions(pair);
        [self.factors[0].get(row), self.factors[1].get(column)]
    }

    /// Multiplies the next few pairs together, if they are alike enough for that to pay.
    fn try_batch(&self, pairs: &[Pair], first: usize, products: &mut Products) {
        let (Some([a, b, c, d]), Some(batch)) = (pairs[first..].first_chunk(), &mut products.batch)
        else {
            return;
        };
        let factors =
            [self.magnitudes(a), self.magnitudes(b), self.magnitudes(c), self.magnitudes(d)];
        let mut longest = [0; 2];
        let mut own = 0;
        for [a, b] in factors {
            longest = [longest[0].max(a.len()), longest[1].max(b.len())];
            own += a.len() * b.len();
        }
        let padded = LANES * longest[0] * longest[1];
        if longest[0].max(longest[1]) <= batch::MAX_LIMBS
            && padded as f64 <= (1.0 + MAX_PADDING) * own as f64
        {
            batch.multiply(&factors);
            products.batched = first..first + LANES;
        }
    }

    /// The magnitude of one pair's product with a zero limb above it, and whether it is negative.
    #[inline(always)]
    fn product<'p>(
        &self,
        pairs: &[Pair],
        at: usize,
        products: &'p mut Products,
    ) -> (&'p mut [u64], bool) {
        let [a, b] = self.magnitudes(&pairs[at]);
        let [row, column] = positions(&pairs[at]);
        let is_negative = self.factors[0].is_negative[row] != self.factors[1].is_negative[column];
        let len = a.len() + b.len();
        if !products.batched.contains(&at) && a.len().min(b.len()) >= BATCH_LIMBS {
            self.try_batch(pairs, at, products);
        }
        if let Some(batch) = &mut products.batch
            && products.batched.contains(&at)
        {
            return (&mut batch.product(at - products.batched.start)[..=len], is_negative);
        }
        let product = &mut products.single[..=len];
        if a.len().min(b.len()) < TRANSFORM_LIMBS {
            multiply(a, b, &mut product[..len], &mut products.space);
            product[len] = 0;
        } else {
            let whole = bigint::mul(&bigint::from_limbs(a), &bigint::from_limbs(b));
            product.fill(0);
            product.iter_mut().zip(whole.iter_u64_digits()).for_each(|(limb, digit)| *limb = digit);
        }
        (product, is_negative)
    }
}

impl GroupSummer for Long {
    type List = IntVec;
    type Scratch = Scratch;

    fn new(factors: [&IntVec; 2], bits: u64, simd: Simd) -> Self {
        let width = uniform_width(factors.map(mean_limbs).iter().sum(), bits).unwrap_or(1);
        Self { factors: factors.map(Magnitudes::new), width, simd }
    }

    fn scratch(&self) -> Scratch {
        let [a, b] = self.factors.each_ref().map(|factor| factor.longest);
        // With a limb more for the carries of a sum, and for its sign.
        let len = a + b + 1;
        let products = Products {
            single: vec![0; len],
            space: vec![0; scratch_len(a.max(b))],
            batch: Batch::new(self.simd),
            batched: 0..0,
        };
        Scratch { sums: [vec![0; len], vec![0; len]], products }
    }

    fn clear(&self, sums: &mut IntVec) {
        *sums = IntVec::from_limbs(self.width, std::mem::take(sums).into_buffer());
    }

    #[inline]
    fn append_sum(
        &self,
        pairs: &[Pair],
        group: Range<usize>,
        scratch: &mut Scratch,
        sums: &mut IntVec,
    ) -> bool {
        if group.start == 0 {
            scratch.products.batched = 0..0;
        }
        if group.len() == 1 {
            let (product, is_negative) = self.product(pairs, group.start, &mut scratch.products);
            negate_if(is_negative, product);
            sums.push_limbs(product);
            return true;
        }
        let mut longest = 0;
        for at in group {
            let (product, is_negative) = self.product(pairs, at, &mut scratch.products);
            add(&mut scratch.sums[usize::from(is_negative)], product);
            longest = longest.max(product.len());
        }
        let [positive, negative] = scratch.sums.each_mut().map(|sum| &mut sum[..longest]);
        subtract(positive, negative);
        let is_term = !limbs::is_zero(positive);
        if is_term {
            sums.push_limbs(positive);
        }
        positive.fill(0);
        negative.fill(0);
        is_term
    }
}
