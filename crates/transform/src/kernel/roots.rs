//! Roots of unity in bit-reversed order, and the two butterflies that use them.
//!
//! Block j of length n holds a polynomial modulo xⁿ − w[j]², with w[2j]² = w[j] = −w[2j + 1]².

use lacunary_field::internal::{Aligned, Lanes, Modulus, Word};

use super::cpu::Cpu;
use super::network::Butterfly;
use super::ring::{Ring, load_cell};

/// A prefix of w, and the means to compute the rest.
#[derive(Debug)]
pub(super) struct Roots<W> {
    values: Aligned<W>,
    quotients: Aligned<W>,
    /// w[2^t], of order 2^(t + 2).
    generators: Vec<u64>,
}

impl<W: Word> Roots<W> {
    /// The first `count` roots, from a primitive root of order `order`.
    pub(super) fn new(ring: &Ring<W>, root: u64, order: usize, count: usize) -> Self {
        // The cache's lock may be held, and a thread that waits for others takes on their work.
        let (modulus, ring) = (
            ring.modulus(),
            Ring::new(ring.modulus().get(), Cpu { threaded: false, ..ring.cpu() }),
        );
        let squares = std::iter::successors(Some(root), |&root| Some(modulus.mul(root, root)));
        let mut generators: Vec<u64> =
            squares.take(order.ilog2().saturating_sub(1) as usize).collect();
        generators.reverse();
        let (mut values, mut quotients) = (Aligned::<W>::zeroed(count), Aligned::zeroed(count));
        values.iter_mut().take(1).for_each(|first| *first = W::truncate(1));
        for (level, &generator) in
            generators.iter().enumerate().take_while(|(level, _)| 2 << level <= count)
        {
            let (known, next) = values[..2 << level].split_at_mut(1 << level);
            next.copy_from_slice(known);
            ring.scale(next, generator);
        }
        for (quotient, &value) in quotients.iter_mut().zip(values.iter()) {
            *quotient = W::shoup_quotient(value.into(), modulus);
        }
        Self { values, quotients, generators }
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    pub(super) fn factor(&self, block: usize) -> [W; 2] {
        [self.values[block], self.quotients[block]]
    }

    fn compute(&self, modulus: &Modulus, index: usize) -> u64 {
        let chosen = self.generators.iter().enumerate().filter(|(bit, _)| index >> bit & 1 == 1);
        chosen.fold(1, |product, (_, &generator)| modulus.mul(product, generator))
    }
}

/// Cooley–Tukey on values below 4p, or if `INVERSE` Gentleman–Sande on values below 2p.
#[derive(Clone, Copy)]
pub(super) struct Fourier<'a, W, const INVERSE: bool> {
    ring: &'a Ring<W>,
    roots: &'a Roots<W>,
    values: &'a [W],
    quotients: &'a [W],
    span: usize,
}

impl<'a, W: Word, const INVERSE: bool> Fourier<'a, W, INVERSE> {
    pub(super) fn new(ring: &'a Ring<W>, roots: &'a Roots<W>, span: usize) -> Self {
        let quotients = &roots.quotients[..roots.values.len()];
        Self { ring, roots, values: &roots.values, quotients, span }
    }
}

impl<L: Lanes, const INVERSE: bool> Butterfly<L> for Fourier<'_, L::Word, INVERSE> {
    type Twiddle = L::Factor;
    const INVERSE: bool = INVERSE;

    #[inline(always)]
    fn twiddle(self, lanes: L, block: usize) -> L::Factor {
        lanes.splat_factor([self.values[block], self.quotients[block]])
    }

    #[inline(always)]
    fn twiddles(self, lanes: L, first: usize, count: usize) -> L::Factor {
        let values = lanes.repeat(&self.values[first..first + count]);
        lanes.factor(values, lanes.repeat(&self.quotients[first..first + count]))
    }

    #[inline(always)]
    fn apply(self, lanes: L, [a, b]: [L::Vector; 2], twiddle: L::Factor) -> [L::Vector; 2] {
        if INVERSE {
            let difference = lanes.sub(lanes.add(a, lanes.twice()), b);
            [lanes.below_twice(lanes.add(a, b)), lanes.mul_factor(difference, twiddle)]
        } else {
            let (a, product) = (lanes.below_twice(a), lanes.mul_factor(b, twiddle));
            [lanes.add(a, product), lanes.sub(lanes.add(a, lanes.twice()), product)]
        }
    }

    #[inline(always)]
    fn apply_first(self, lanes: L, [a, b]: [L::Vector; 2], _: L::Factor) -> [L::Vector; 2] {
        let [a, b] = if INVERSE { [a, b] } else { [lanes.below_twice(a), lanes.below_twice(b)] };
        let [sum, difference] = [lanes.add(a, b), lanes.sub(lanes.add(a, lanes.twice()), b)];
        if INVERSE {
            [lanes.below_twice(sum), lanes.below_twice(difference)]
        } else {
            [sum, difference]
        }
    }

    #[inline(always)]
    fn finish(self, lanes: L, output: L::Vector) -> L::Vector {
        if INVERSE { output } else { lanes.canonical(output) }
    }

    fn span(self) -> usize {
        self.span
    }

    /// Substitutes s·x for x, with s^span = w[block]². The table then need only cover one span.
    fn rebase(self, lanes: L, cells: &mut [L::Cell], block: usize) {
        const CHAINS: usize = 4;
        let modulus = self.ring.modulus();
        let twist = self.roots.compute(modulus, block * (self.span / 2));
        let mut powers = [L::Word::default(); CHAINS * 16];
        let powers = &mut powers[..CHAINS * L::LANES];
        let mut power = self.ring.radix::<L>();
        for slot in powers.iter_mut() {
            *slot = L::Word::truncate(power);
            power = modulus.mul(power, twist);
        }
        let step = self.ring.factor(modulus.pow(twist, powers.len() as u64));
        lanes.vectorize(
            #[inline(always)]
            || {
                let step = lanes.splat_factor(step);
                let mut chains = [lanes.once(); CHAINS];
                for (at, chain) in chains.iter_mut().enumerate() {
                    *chain = load_cell(lanes, powers, at * L::LANES);
                }
                for cells in cells.as_chunks_mut::<CHAINS>().0 {
                    for (cell, power) in cells.iter_mut().zip(&mut chains) {
                        let value = lanes.load(cell);
                        let value = if INVERSE { value } else { lanes.below_twice(value) };
                        *cell = lanes.store(lanes.mul(value, *power));
                        *power = lanes.mul_factor(*power, step);
                    }
                }
            },
        );
    }
}
