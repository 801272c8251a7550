//! Transforms along some axes of an array whose elements are eight words each.
//!
//! Along an axis, a block of length m holds a polynomial modulo x^m − c. A stage of prime radix r
//! splits it into r polynomials modulo x^(m/r) − s·ω^j, where s^r = c and ω^r = 1. For that it
//! multiplies part i by the twiddle s^i, and takes a transform of length r across the parts.
//!
//! Every word is below 2p before and after each stage.

use bytemuck::cast_slice_mut;
use lacunary_field::packed::Lanes;
use lacunary_field::{Modulus, with_lanes};

use super::layout::{Axis, WIDTH, radices};
use crate::kernel::ring::Ring;

/// A residue, prepared for [`Lanes::splat_factor`].
type Factor = [u64; 2];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Inverse,
}

/// The transform of some axes, forward or back. The inverse multiplies by the number of elements.
pub(super) struct Stages {
    ring: Ring<u64>,
    direction: Direction,
    stages: Vec<Stage>,
}

struct Stage {
    radix: usize,
    /// The words in each of a block's parts.
    part_words: usize,
    /// s to s^(r − 1) for each block along the axis. An axis's first stage has none, since s = 1.
    twiddles: Vec<Factor>,
    /// ω.
    root: Factor,
    /// (ω^k + ω^−k)/2 and (ω^k − ω^−k)/2 for each k below the radix.
    cosines_and_sines: Vec<[Factor; 2]>,
}

impl Stages {
    /// The forward and the inverse transform. Each axis's length divides p − 1.
    pub(super) fn both_ways(ring: Ring<u64>, axes: &[Axis]) -> [Self; 2] {
        let modulus = ring.modulus();
        let mut forward = Vec::new();
        let mut inverse = Vec::new();
        let mut element_words = WIDTH * axes.iter().map(|axis| axis.len).product::<usize>();
        for axis in axes {
            element_words /= axis.len;
            let root = primitive_root(modulus, axis.len);
            let inverse_root = modulus.pow(root, axis.len as u64 - 1);
            forward.extend(stages_of_axis(&ring, root, axis.len, element_words));
            inverse.extend(stages_of_axis(&ring, inverse_root, axis.len, element_words));
        }
        inverse.reverse();
        [
            Self { ring, direction: Direction::Forward, stages: forward },
            Self { ring, direction: Direction::Inverse, stages: inverse },
        ]
    }

    pub(super) fn apply(&self, words: &mut [u64]) {
        debug_assert!(self.ring.are_below(2, words));
        with_lanes!(self.ring.lanes(), |lanes| for stage in &self.stages {
            stage.apply(lanes, self.direction, cast_slice_mut(words));
        });
    }
}

fn primitive_root(modulus: &Modulus, order: usize) -> u64 {
    let group = modulus.get() - 1;
    debug_assert!(group.is_multiple_of(order as u64));
    (2..group)
        .map(|base| modulus.pow(base, group / order as u64))
        .find(|&root| radices(order).all(|radix| modulus.pow(root, (order / radix) as u64) != 1))
        .expect("the units modulo a prime are a cyclic group")
}

fn stages_of_axis(ring: &Ring<u64>, root: u64, len: usize, element_words: usize) -> Vec<Stage> {
    let modulus = ring.modulus();
    let powers: Vec<u64> =
        std::iter::successors(Some(1), |&power| Some(modulus.mul(power, root))).take(len).collect();
    let mut stages = Vec::new();
    // For each block, the e with c = root^e.
    let mut exponents = vec![0];
    for radix in radices(len) {
        let mut twiddles = Vec::new();
        if exponents.len() > 1 {
            for exponent in &exponents {
                twiddles
                    .extend((1..radix).map(|part| ring.factor(powers[exponent / radix * part])));
            }
        }
        let turn = len / radix;
        exponents = exponents
            .iter()
            .flat_map(|exponent| (0..radix).map(move |j| exponent / radix + j * turn))
            .collect();
        stages.push(Stage {
            radix,
            part_words: len / exponents.len() * element_words,
            twiddles,
            root: ring.factor(powers[turn]),
            cosines_and_sines: (0..radix)
                .map(|k| cosine_and_sine(ring, powers[k * turn], powers[(len - k * turn) % len]))
                .collect(),
        });
    }
    stages
}

fn cosine_and_sine(ring: &Ring<u64>, power: u64, inverse: u64) -> [Factor; 2] {
    let modulus = ring.modulus();
    let half = modulus.get().div_ceil(2);
    [modulus.add(power, inverse), modulus.sub(power, inverse)]
        .map(|twice| ring.factor(modulus.mul(twice, half)))
}

impl Stage {
    #[inline(never)]
    fn apply<L: Lanes<Word = u64>>(&self, lanes: L, direction: Direction, cells: &mut [L::Cell]) {
        lanes.vectorize(
            #[inline(always)]
            || match self.radix {
                2 => self.run(lanes, direction, cells, Two),
                3 => self.run(lanes, direction, cells, Three(self.root)),
                _ => self.run(lanes, direction, cells, Odd::new(lanes, &self.cosines_and_sines)),
            },
        );
    }

    #[inline(always)]
    fn run<L: Lanes<Word = u64>>(
        &self,
        lanes: L,
        direction: Direction,
        cells: &mut [L::Cell],
        mut butterfly: impl Butterfly<L>,
    ) {
        let part_len = self.part_words / L::LANES;
        debug_assert!(cells.len().is_multiple_of(self.radix * part_len));
        let mut twiddles = self.twiddles.chunks_exact(self.radix - 1).cycle();
        for block in cells.chunks_exact_mut(self.radix * part_len) {
            let twiddles = twiddles.next().unwrap_or_default();
            if direction == Direction::Forward {
                twist(lanes, &mut block[part_len..], part_len, twiddles);
            }
            butterfly.apply(lanes, block, part_len);
            if direction == Direction::Inverse {
                twist(lanes, &mut block[part_len..], part_len, twiddles);
            }
        }
    }
}

/// Multiplies each part by its twiddle.
#[inline(always)]
fn twist<L: Lanes<Word = u64>>(
    lanes: L,
    parts: &mut [L::Cell],
    part_len: usize,
    twiddles: &[Factor],
) {
    for (at, &twiddle) in twiddles.iter().enumerate() {
        let twiddle = lanes.splat_factor(twiddle);
        for cell in &mut parts[at * part_len..][..part_len] {
            *cell = lanes.store(lanes.mul_factor(lanes.load(cell), twiddle));
        }
    }
}

/// a + b below 2p, for a and b below 2p.
#[inline(always)]
fn sum<L: Lanes>(lanes: L, a: L::Vector, b: L::Vector) -> L::Vector {
    lanes.below_twice(lanes.add(a, b))
}

/// a − b below 4p, for a and b below 2p.
#[inline(always)]
fn lazy_difference<L: Lanes>(lanes: L, a: L::Vector, b: L::Vector) -> L::Vector {
    lanes.sub(lanes.add(a, lanes.twice()), b)
}

/// a − b below 2p, for a and b below 2p.
#[inline(always)]
fn difference<L: Lanes>(lanes: L, a: L::Vector, b: L::Vector) -> L::Vector {
    lanes.below_twice(lazy_difference(lanes, a, b))
}

/// A transform of prime length across the parts of a block.
trait Butterfly<L: Lanes> {
    fn apply(&mut self, lanes: L, block: &mut [L::Cell], part_len: usize);
}

struct Two;

impl<L: Lanes> Butterfly<L> for Two {
    #[inline(always)]
    fn apply(&mut self, lanes: L, block: &mut [L::Cell], part_len: usize) {
        let (firsts, seconds) = block.split_at_mut(part_len);
        for (first, second) in firsts.iter_mut().zip(seconds) {
            let a = lanes.load(first);
            let b = lanes.load(second);
            *first = lanes.store(sum(lanes, a, b));
            *second = lanes.store(difference(lanes, a, b));
        }
    }
}

/// Holds ω. Since ω² = −1 − ω, the one product ω(b − c) serves both outputs.
struct Three(Factor);

impl<L: Lanes<Word = u64>> Butterfly<L> for Three {
    #[inline(always)]
    fn apply(&mut self, lanes: L, block: &mut [L::Cell], part_len: usize) {
        let root = lanes.splat_factor(self.0);
        let (firsts, rest) = block.split_at_mut(part_len);
        let (seconds, thirds) = rest.split_at_mut(part_len);
        for ((first, second), third) in firsts.iter_mut().zip(seconds).zip(thirds) {
            let a = lanes.load(first);
            let b = lanes.load(second);
            let c = lanes.load(third);
            let turned = lanes.mul_factor(lazy_difference(lanes, b, c), root);
            *first = lanes.store(sum(lanes, sum(lanes, a, b), c));
            *second = lanes.store(sum(lanes, difference(lanes, a, c), turned));
            *third = lanes.store(difference(lanes, difference(lanes, a, b), turned));
        }
    }
}

/// Any odd radix r. Outputs j and r − j are the sum and the difference of one series in cosines
/// and one in sines, which takes half the products of the plain matrix.
struct Odd<L: Lanes> {
    cosines_and_sines: Vec<[L::Factor; 2]>,
    /// The sum and the difference of inputs i and r − i, below 4p.
    pairs: Vec<[L::Vector; 2]>,
}

impl<L: Lanes<Word = u64>> Odd<L> {
    #[inline(always)]
    fn new(lanes: L, table: &[[Factor; 2]]) -> Self {
        let mut cosines_and_sines = Vec::with_capacity(table.len());
        for &[cosine, sine] in table {
            cosines_and_sines.push([lanes.splat_factor(cosine), lanes.splat_factor(sine)]);
        }
        Self { cosines_and_sines, pairs: vec![[lanes.once(); 2]; table.len() / 2] }
    }
}

impl<L: Lanes> Butterfly<L> for Odd<L> {
    #[inline(always)]
    fn apply(&mut self, lanes: L, block: &mut [L::Cell], part_len: usize) {
        let radix = self.cosines_and_sines.len();
        for at in 0..part_len {
            let first = lanes.load(&block[at]);
            let mut total = first;
            for (i, pair) in (1..).zip(&mut self.pairs) {
                let a = lanes.load(&block[i * part_len + at]);
                let b = lanes.load(&block[(radix - i) * part_len + at]);
                *pair = [sum(lanes, a, b), lazy_difference(lanes, a, b)];
                total = sum(lanes, total, pair[0]);
            }
            block[at] = lanes.store(total);
            for j in 1..=radix / 2 {
                let mut even = first;
                let mut odd = lanes.once();
                let mut angle = 0;
                for pair in &self.pairs {
                    angle = if angle + j < radix { angle + j } else { angle + j - radix };
                    let [cosine, sine] = self.cosines_and_sines[angle];
                    even = sum(lanes, even, lanes.mul_factor(pair[0], cosine));
                    odd = sum(lanes, odd, lanes.mul_factor(pair[1], sine));
                }
                block[j * part_len + at] = lanes.store(sum(lanes, even, odd));
                block[(radix - j) * part_len + at] = lanes.store(difference(lanes, even, odd));
            }
        }
    }
}
