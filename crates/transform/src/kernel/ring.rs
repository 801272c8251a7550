//! Element-wise arithmetic on slices of residues.

use std::marker::PhantomData;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use lacunary_field::Modulus;
use lacunary_field::packed::{AnyLanes, Lanes, Word};
use lacunary_field::with_lanes;

use super::cpu::Cpu;

/// Arithmetic modulo an odd prime. Slices hold residues below p, and a source is at least as
/// long as its target. Every `scale` is a residue below p.
#[derive(Clone, Copy, Debug)]
pub struct Ring<W> {
    modulus: Modulus,
    cpu: Cpu,
    word: PhantomData<W>,
}

impl<W: Word> Ring<W> {
    /// Arithmetic modulo `prime`. It runs on vectors for up to 30 bits in `u32`, and up to 50 bits in
    /// `u64`. For a wider prime, every word in a slice must be below p.
    ///
    /// # Panics
    ///
    /// If the prime is zero or does not fit the word.
    pub fn new(prime: u64, cpu: Cpu) -> Self {
        assert!(W::truncate(prime).into() == prime, "the prime does not fit the word");
        Self { modulus: Modulus::new(prime), cpu, word: PhantomData }
    }

    /// Scalar arithmetic modulo p.
    #[inline]
    pub fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    /// What the kernels may use.
    #[inline]
    pub fn cpu(&self) -> Cpu {
        self.cpu
    }

    /// The lanes for p.
    pub(crate) fn lanes(&self) -> AnyLanes<W> {
        W::lanes(self.modulus, self.cpu.simd)
    }

    /// A residue prepared for [`Lanes::splat_factor`].
    pub(crate) fn factor(&self, value: u64) -> [W; 2] {
        [W::truncate(value), W::shoup_quotient(value, &self.modulus)]
    }

    /// What [`Lanes::mul`] divides by.
    pub(crate) fn radix<L: Lanes>(&self) -> u64 {
        self.modulus.reduce_u128(1 << L::RADIX_BITS)
    }

    /// The factor that turns [`Lanes::mul`] into the product times `scale`.
    pub(crate) fn product_factor<L: Lanes>(&self, _: L, scale: u64) -> [W; 2] {
        self.factor(self.modulus.mul(scale, self.radix::<L>()))
    }

    /// Whether a sample of the words are below this multiple of p. It is a sample so that builds with
    /// debug assertions stay quick.
    pub(crate) fn are_below(&self, multiple: u64, words: &[W]) -> bool {
        const SAMPLES: usize = 16;
        let bound = self.modulus.get().saturating_mul(multiple);
        words.iter().step_by(words.len() / SAMPLES + 1).all(|&word| word.into() < bound)
    }

    /// 1/len, for a power of two.
    pub fn reciprocal_of_len(&self, len: usize) -> u64 {
        debug_assert!(len.is_power_of_two());
        self.modulus.pow(self.modulus.get().div_ceil(2), len.ilog2().into())
    }

    /// Reduces values below 2p.
    pub fn normalize(&self, target: &mut [W]) {
        debug_assert!(self.are_below(2, target));
        with_lanes!(self.lanes(), |lanes| map_cells(
            lanes,
            self.cpu,
            [target],
            [],
            #[inline(always)]
            move |[a], []| [lanes.below_once(a)]
        ));
    }

    /// target += source. Either may hold values below 2p.
    pub fn add(&self, target: &mut [W], source: &[W]) {
        debug_assert!(self.are_below(2, target));
        debug_assert!(self.are_below(2, &source[..target.len()]));
        with_lanes!(self.lanes(), |lanes| map_cells(
            lanes,
            self.cpu,
            [target],
            [source],
            #[inline(always)]
            move |[a], [b]| [lanes.canonical(lanes.add(a, b))]
        ));
    }

    /// target −= source.
    pub fn sub(&self, target: &mut [W], source: &[W]) {
        debug_assert!(self.are_below(1, target));
        debug_assert!(self.are_below(1, &source[..target.len()]));
        with_lanes!(self.lanes(), |lanes| map_cells(
            lanes,
            self.cpu,
            [target],
            [source],
            #[inline(always)]
            move |[a], [b]| [lanes.sub_mod(a, b)]
        ));
    }

    /// target ×= scale. The target may hold values below 4p.
    pub fn scale(&self, target: &mut [W], scale: u64) {
        debug_assert!(self.are_below(4, target));
        let scale = self.factor(scale);
        with_lanes!(self.lanes(), |lanes| map_cells(
            lanes,
            self.cpu,
            [target],
            [],
            #[inline(always)]
            move |[a], []| [lanes.below_once(lanes.mul_factor(a, lanes.splat_factor(scale)))]
        ));
    }

    /// target += scale × source. The source may hold values below 4p.
    pub fn add_scaled(&self, target: &mut [W], source: &[W], scale: u64) {
        debug_assert!(self.are_below(1, target));
        debug_assert!(self.are_below(4, &source[..target.len()]));
        let scale = self.factor(scale);
        with_lanes!(self.lanes(), |lanes| map_cells(
            lanes,
            self.cpu,
            [target],
            [source],
            #[inline(always)]
            move |[a], [b]| {
                [lanes.canonical(lanes.add(a, lanes.mul_factor(b, lanes.splat_factor(scale))))]
            }
        ));
    }

    /// sums += Σ scale × source, for sources below 2p. The sums start as zeros, and are not residues
    /// until [`Ring::finish_sums`].
    pub fn add_combination(&self, sums: &mut [W], sources: [&[W]; 4], scales: [u64; 4]) {
        debug_assert!(sources.iter().all(|source| self.are_below(2, &source[..sums.len()])));
        let scales = scales.map(|scale| self.factor(scale));
        with_lanes!(self.lanes(), |lanes| map_cells(
            lanes,
            self.cpu,
            [sums],
            sources,
            #[inline(always)]
            move |[sum], sources| [combination(lanes, sum, sources, scales)]
        ));
    }

    /// Reduces what [`Ring::add_combination`] has summed.
    pub fn finish_sums(&self, sums: &mut [W]) {
        with_lanes!(self.lanes(), |lanes| map_cells(
            lanes,
            self.cpu,
            [sums],
            [],
            #[inline(always)]
            move |[sum], []| [lanes.below_once(lanes.leave(lanes.tidy(sum)))]
        ));
    }

    /// target ×= scale × source.
    pub fn mul(&self, target: &mut [W], source: &[W], scale: u64) {
        debug_assert!(self.are_below(2, target));
        debug_assert!(self.are_below(2, &source[..target.len()]));
        with_lanes!(self.lanes(), |lanes| {
            let scale = self.product_factor(lanes, scale);
            map_cells(
                lanes,
                self.cpu,
                [target],
                [source],
                #[inline(always)]
                move |[a], [b]| [rescale(lanes, lanes.mul(a, b), scale)],
            );
        });
    }

    /// target = scale × target².
    pub fn square(&self, target: &mut [W], scale: u64) {
        debug_assert!(self.are_below(2, target));
        with_lanes!(self.lanes(), |lanes| {
            let scale = self.product_factor(lanes, scale);
            map_cells(
                lanes,
                self.cpu,
                [target],
                [],
                #[inline(always)]
                move |[a], []| [rescale(lanes, lanes.mul(a, a), scale)],
            );
        });
    }

    /// target += scale × a × b.
    pub fn add_product(&self, target: &mut [W], [a, b]: [&[W]; 2], scale: u64) {
        debug_assert!(self.are_below(1, target));
        debug_assert!(self.are_below(2, &a[..target.len()]));
        debug_assert!(self.are_below(2, &b[..target.len()]));
        with_lanes!(self.lanes(), |lanes| {
            let scale = self.product_factor(lanes, scale);
            map_cells(
                lanes,
                self.cpu,
                [target],
                [a, b],
                #[inline(always)]
                move |[sum], [a, b]| [lanes.add_mod(sum, rescale(lanes, lanes.mul(a, b), scale))],
            );
        });
    }

    /// (x + εy) ×= scale × (u + εv), where ε² = 0: a product and its derivative.
    pub fn mul_dual(&self, target: [&mut [W]; 2], source: [&[W]; 2], scale: u64) {
        debug_assert!(target.iter().all(|words| self.are_below(2, words)));
        debug_assert!(source.iter().all(|words| self.are_below(2, &words[..target[0].len()])));
        with_lanes!(self.lanes(), |lanes| {
            let scale = self.product_factor(lanes, scale);
            map_cells(
                lanes,
                self.cpu,
                target,
                source,
                #[inline(always)]
                move |[x, y], [u, v]| {
                    let derivative = lanes.add(lanes.mul(x, v), lanes.mul(y, u));
                    [rescale(lanes, lanes.mul(x, u), scale), rescale(lanes, derivative, scale)]
                },
            );
        });
    }

    /// Replaces each residue, none of them zero, by its inverse, at three products apiece.
    pub fn invert(&self, target: &mut [W]) {
        // Below this, the calls of a halving cost more than scalar products do.
        const SHORT: usize = 32;
        if target.len() <= SHORT {
            return self.invert_few(target);
        }
        // Halving by pairs keeps every step a plain vector product.
        let half = target.len() / 2;
        let (low, rest) = target.split_at_mut(half);
        let mut products = rest.to_vec();
        let (high, odd) = rest.split_at_mut(half);
        self.mul(&mut products[..half], low, 1);
        self.invert(&mut products);
        odd.copy_from_slice(&products[half..]);
        low.swap_with_slice(high);
        self.mul(low, &products, 1);
        self.mul(high, &products, 1);
    }

    fn invert_few(&self, target: &mut [W]) {
        let modulus = &self.modulus;
        let mut product = 1;
        let mut prefixes = Vec::with_capacity(target.len());
        for &word in target.iter() {
            prefixes.push(product);
            product = modulus.mul(product, word.into());
        }
        let mut inverse = modulus.inv(product).unwrap_or(0);
        for (word, prefix) in target.iter_mut().zip(prefixes).rev() {
            let earlier_inverse = modulus.mul(inverse, (*word).into());
            *word = W::truncate(modulus.mul(inverse, prefix));
            inverse = earlier_inverse;
        }
    }
}

/// a × scale below p, for a below 4p.
#[inline(always)]
fn rescale<L: Lanes>(lanes: L, a: L::Vector, scale: [L::Word; 2]) -> L::Vector {
    lanes.below_once(lanes.mul_factor(a, lanes.splat_factor(scale)))
}

/// sum + Σ scale × source. The sum is in the working form, and below 4p in magnitude.
#[inline(always)]
fn combination<L: Lanes>(
    lanes: L,
    mut sum: L::Vector,
    sources: [L::Vector; 4],
    scales: [[L::Word; 2]; 4],
) -> L::Vector {
    for (at, (source, scale)) in sources.into_iter().zip(scales).enumerate() {
        let term = lanes.working_mul(lanes.enter(source, false), lanes.splat_factor(scale));
        // As doubles the terms are below 3p/4 in magnitude, so all four have room.
        if at == 0 || !L::FLOATING {
            sum = lanes.tidy(sum);
        }
        [sum, _] = lanes.sum_and_difference(sum, term);
    }
    sum
}

/// The register that starts at any word.
#[inline(always)]
pub(crate) fn load_cell<L: Lanes>(lanes: L, words: &[L::Word], start: usize) -> L::Vector {
    lanes.load(&cast_slice(&words[start..start + L::LANES])[0])
}

/// Replaces the targets, register by register, by `rule` of the targets and the sources.
pub(super) fn map_cells<L: Lanes, const T: usize, const S: usize>(
    lanes: L,
    cpu: Cpu,
    mut targets: [&mut [L::Word]; T],
    sources: [&[L::Word]; S],
    rule: impl Fn([L::Vector; T], [L::Vector; S]) -> [L::Vector; T] + Copy + Send + Sync,
) {
    let len = targets[0].len();
    let forks = cpu.forks(len / 2);
    let cut = if forks { len / 2 } else { len } / L::LANES * L::LANES;
    let rest = targets.each_mut().map(|words| words.split_off_mut(cut..).unwrap_or_default());
    let front = sources.map(|words| &words[..cut]);
    let back = sources.map(|words| &words[cut..len]);
    if forks {
        rayon::join(
            move || map_cells(lanes, cpu, targets, front, rule),
            move || map_cells(lanes, cpu, rest, back, rule),
        );
        return;
    }
    map_whole_cells(lanes, targets.map(cast_slice_mut), front.map(cast_slice), rule);
    if cut < len {
        let mut padded = rest.each_ref().map(|words| padded_cell::<L>(words));
        let sources = back.map(padded_cell::<L>);
        let cells = padded.each_mut().map(|cell| &mut cell[..]);
        map_whole_cells(lanes, cells, sources.each_ref().map(|cell| &cell[..]), rule);
        for (words, cell) in rest.into_iter().zip(padded) {
            words.copy_from_slice(&cast_slice(&cell)[..len - cut]);
        }
    }
}

/// Fewer words than a cell holds, followed by zeros.
fn padded_cell<L: Lanes>(words: &[L::Word]) -> [L::Cell; 1] {
    let mut cell = [L::Cell::zeroed()];
    cast_slice_mut(&mut cell)[..words.len()].copy_from_slice(words);
    cell
}

#[inline(never)]
fn map_whole_cells<L: Lanes, const T: usize, const S: usize>(
    lanes: L,
    targets: [&mut [L::Cell]; T],
    sources: [&[L::Cell]; S],
    rule: impl Fn([L::Vector; T], [L::Vector; S]) -> [L::Vector; T],
) {
    lanes.vectorize(
        #[inline(always)]
        move || {
            for cell in 0..targets[0].len() {
                let mut old = [lanes.once(); T];
                let mut inputs = [lanes.once(); S];
                for at in 0..T {
                    old[at] = lanes.load(&targets[at][cell]);
                }
                for at in 0..S {
                    inputs[at] = lanes.load(&sources[at][cell]);
                }
                let new = rule(old, inputs);
                for at in 0..T {
                    targets[at][cell] = lanes.store(new[at]);
                }
            }
        },
    );
}
