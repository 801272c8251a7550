//! Sums of products of integers of any size, at the cost of their own limbs.

use lacunary_transform::{IntVec, bigint, limbs};

use super::magnitudes::{add, multiply, negate_if, scratch_len, subtract};

/// From this many limbs in both factors, transforms beat Karatsuba's method.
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

/// Sums all the pairs of one key at a time, so that a sum of any size needs no place of its own.
pub(crate) trait GroupSummer: Sized + Sync + 'static {
    type List;
    /// One thread's working space.
    type Scratch;

    /// `bits` bounds the sums.
    fn new(factors: [&Self::List; 2], bits: u64) -> Self;
    fn scratch(&self) -> Self::Scratch;
    /// Empties a list, and keeps its memory.
    fn clear(&self, sums: &mut Self::List);
    /// Appends the sum of the products of some values, given by their positions in the two factors,
    /// unless it is zero. Says whether it did. There is at least one pair.
    fn append_sum(
        &self,
        pairs: impl ExactSizeIterator<Item = [usize; 2]>,
        scratch: &mut Self::Scratch,
        sums: &mut Self::List,
    ) -> bool;
}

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
}

pub(super) struct Scratch {
    product: Vec<u64>,
    /// The sums of the positive products and of the negative ones.
    sums: [Vec<u64>; 2],
    space: Vec<u64>,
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

    /// Writes the magnitude of a pair's product, and returns its limbs and whether it is negative.
    #[inline(always)]
    fn product(&self, [row, column]: [usize; 2], scratch: &mut Scratch) -> (usize, bool) {
        let [rows, columns] = &self.factors;
        let [a, b] = [rows.get(row), columns.get(column)];
        let product = &mut scratch.product[..a.len() + b.len()];
        if a.len().min(b.len()) < TRANSFORM_LIMBS {
            multiply(a, b, product, &mut scratch.space);
        } else {
            let whole = bigint::mul(&bigint::from_limbs(a), &bigint::from_limbs(b));
            product.fill(0);
            product.iter_mut().zip(whole.iter_u64_digits()).for_each(|(limb, digit)| *limb = digit);
        }
        (product.len(), rows.is_negative[row] != columns.is_negative[column])
    }
}

impl GroupSummer for Long {
    type List = IntVec;
    type Scratch = Scratch;

    fn new(factors: [&IntVec; 2], bits: u64) -> Self {
        let width = uniform_width(factors.map(mean_limbs).iter().sum(), bits).unwrap_or(1);
        Self { factors: factors.map(Magnitudes::new), width }
    }

    fn scratch(&self) -> Scratch {
        let [a, b] = self.factors.each_ref().map(|factor| factor.longest);
        // With a limb more for the carries of a sum, and for its sign.
        let len = a + b + 1;
        Scratch {
            product: vec![0; len],
            sums: [vec![0; len], vec![0; len]],
            space: vec![0; scratch_len(a.max(b))],
        }
    }

    fn clear(&self, sums: &mut IntVec) {
        *sums = IntVec::from_limbs(self.width, std::mem::take(sums).into_buffer());
    }

    #[inline]
    fn append_sum(
        &self,
        mut pairs: impl ExactSizeIterator<Item = [usize; 2]>,
        scratch: &mut Scratch,
        sums: &mut IntVec,
    ) -> bool {
        if pairs.len() == 1
            && let Some(pair) = pairs.next()
        {
            let (len, is_negative) = self.product(pair, scratch);
            let product = &mut scratch.product[..=len];
            product[len] = 0;
            negate_if(is_negative, product);
            sums.push_limbs(product);
            return true;
        }
        let mut longest = 0;
        for pair in pairs {
            let (len, is_negative) = self.product(pair, scratch);
            add(&mut scratch.sums[usize::from(is_negative)], &scratch.product[..len]);
            longest = longest.max(len);
        }
        let [positive, negative] = scratch.sums.each_mut().map(|sum| &mut sum[..=longest]);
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
