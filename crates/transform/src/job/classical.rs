//! Linear products of non-empty residue vectors without transforms.

use bytemuck::cast_slice_mut;
use lacunary_field::packed::{Lanes, Word};
use lacunary_field::with_lanes;

use crate::kernel::ring::{Ring, load_cell};

/// Splitting stops at this length, where a split saves about what its additions cost.
const BASE_CASE: usize = 96;

/// O(nm), with each register of outputs summed in place.
pub(super) fn schoolbook<W: Word>(ring: &Ring<W>, a: &[W], b: &[W]) -> Vec<W> {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    with_lanes!(ring.lanes(), |lanes| schoolbook_on(lanes, ring, long, short))
}

fn schoolbook_on<L: Lanes>(
    lanes: L,
    ring: &Ring<L::Word>,
    long: &[L::Word],
    short: &[L::Word],
) -> Vec<L::Word> {
    // Enough independent sums to hide the latency of a product.
    const CELLS: usize = 4;
    debug_assert!(ring.are_below(1, long) && ring.are_below(1, short));
    let len = long.len() + short.len() - 1;
    let step = CELLS * L::LANES;
    let factors: Vec<_> = short.iter().map(|&value| ring.factor(value.into())).collect();
    let mut padded = vec![L::Word::default(); long.len() + 2 * step];
    padded[step..][..long.len()].copy_from_slice(long);
    let mut out = vec![L::Word::default(); len.next_multiple_of(step)];
    lanes.vectorize(
        #[inline(always)]
        || {
            for (start, out) in (0_usize..).step_by(step).zip(out.chunks_exact_mut(step)) {
                let mut sums = [lanes.once(); CELLS];
                let overlap = (start + 1).saturating_sub(long.len())..short.len().min(start + step);
                for at in overlap {
                    let factor = lanes.splat_factor(factors[at]);
                    let window = &padded[start + step - at..][..step];
                    for (cell, sum) in sums.iter_mut().enumerate() {
                        let term =
                            lanes.mul_factor(load_cell(lanes, window, cell * L::LANES), factor);
                        *sum = lanes.below_twice(lanes.add(*sum, term));
                    }
                }
                for (cell, sum) in cast_slice_mut(out).iter_mut().zip(sums) {
                    *cell = lanes.store(lanes.below_once(sum));
                }
            }
        },
    );
    out.truncate(len);
    out
}

pub(super) type Product<W> = fn(&Ring<W>, &[W], &[W]) -> Vec<W>;

/// Cuts the longer input into pieces as long as the shorter, for a product of equal lengths.
fn balanced<W: Word>(ring: &Ring<W>, a: &[W], b: &[W], product: Product<W>) -> Vec<W> {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    let mut out = vec![W::default(); long.len() + short.len() - 1];
    for (at, piece) in long.chunks(short.len()).enumerate() {
        let piece = product(ring, &padded(piece, 0, short.len()), short);
        add_at(ring, &mut out, at * short.len(), &piece);
    }
    out
}

/// Part `number` of those of length `len`, filled up with zeros.
fn padded<W: Word>(values: &[W], number: usize, len: usize) -> Vec<W> {
    let mut part = values.chunks(len).nth(number).unwrap_or_default().to_vec();
    part.resize(len, W::default());
    part
}

/// Adds `terms` from `start` on. Those past the end are zero.
fn add_at<W: Word>(ring: &Ring<W>, out: &mut [W], start: usize, terms: &[W]) {
    let out = out.get_mut(start..).unwrap_or_default();
    let len = terms.len().min(out.len());
    ring.add(&mut out[..len], &terms[..len]);
}

fn recurse<W: Word>(ring: &Ring<W>, a: &[W], b: &[W], split: Product<W>) -> Vec<W> {
    if a.len() <= BASE_CASE { schoolbook(ring, a, b) } else { split(ring, a, b) }
}

/// O(n·m^0.585): three half-length products.
pub(super) fn karatsuba<W: Word>(ring: &Ring<W>, a: &[W], b: &[W]) -> Vec<W> {
    balanced(ring, a, b, karatsuba_split)
}

fn karatsuba_split<W: Word>(ring: &Ring<W>, a: &[W], b: &[W]) -> Vec<W> {
    let half = a.len().div_ceil(2);
    let x = halves_and_sum(ring, a, half);
    let y = halves_and_sum(ring, b, half);
    let [low, mut middle, high] =
        [0, 1, 2].map(|at| recurse(ring, &x[at], &y[at], karatsuba_split));
    ring.sub(&mut middle, &low);
    ring.sub(&mut middle, &high);
    overlap(ring, 2 * a.len() - 1, half, &[low, middle, high])
}

/// The values at 0, 1 and infinity.
fn halves_and_sum<W: Word>(ring: &Ring<W>, values: &[W], half: usize) -> [Vec<W>; 3] {
    let low = padded(values, 0, half);
    let high = padded(values, 1, half);
    let mut sum = low.clone();
    ring.add(&mut sum, &high);
    [low, sum, high]
}

/// O(n·m^0.465): five third-length products, at 0, 1, −1, 2 and infinity. The prime exceeds 3.
pub(super) fn toom3<W: Word>(ring: &Ring<W>, a: &[W], b: &[W]) -> Vec<W> {
    balanced(ring, a, b, toom3_split)
}

fn toom3_split<W: Word>(ring: &Ring<W>, a: &[W], b: &[W]) -> Vec<W> {
    const POINTS: [[i64; 3]; 5] = [[1, 0, 0], [1, 1, 1], [1, -1, 1], [1, 2, 4], [0, 0, 1]];
    /// Six times the inverse of the evaluation matrix.
    const INTERPOLATION: [[i64; 5]; 5] = [
        [6, 0, 0, 0, 0],
        [-3, 6, -2, -1, 12],
        [-6, 3, 3, 0, -6],
        [3, -3, -1, 1, -12],
        [0, 0, 0, 0, 6],
    ];
    let modulus = ring.modulus();
    let third = a.len().div_ceil(3);
    let [x, y] = [a, b].map(|values| [0, 1, 2].map(|number| padded(values, number, third)));
    let products = POINTS.map(|point| {
        recurse(ring, &combine(ring, &x, &point, 1), &combine(ring, &y, &point, 1), toom3_split)
    });
    let sixth = modulus.inv(6).unwrap_or(0);
    overlap(
        ring,
        2 * a.len() - 1,
        third,
        &INTERPOLATION.map(|row| combine(ring, &products, &row, sixth)),
    )
}

/// Σ scale × weight × part.
fn combine<W: Word>(ring: &Ring<W>, parts: &[Vec<W>], weights: &[i64], scale: u64) -> Vec<W> {
    let modulus = ring.modulus();
    let mut sum = vec![W::default(); parts[0].len()];
    for (part, &weight) in parts.iter().zip(weights).filter(|(_, weight)| **weight != 0) {
        ring.add_scaled(&mut sum, part, modulus.mul(modulus.reduce_i64(weight), scale));
    }
    sum
}

fn overlap<W: Word>(ring: &Ring<W>, len: usize, stride: usize, parts: &[Vec<W>]) -> Vec<W> {
    let mut out = vec![W::default(); len];
    for (at, part) in parts.iter().enumerate() {
        add_at(ring, &mut out, at * stride, part);
    }
    out
}
