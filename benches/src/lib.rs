//! The reference workloads. Another seed gives other numbers of the same shape.

mod shapes;

use lacunary::{Error, Matching, Options, Product, SparseVec, Stats};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use shapes::*;

/// What is done with a pair of inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The product under addition.
    Convolve,
    /// The product under XOR.
    Xor,
    /// The full matches of the second support in the first.
    Match,
}

/// A job and its inputs.
#[derive(Debug)]
pub struct Workload {
    /// The job.
    pub kind: Kind,
    /// The inputs.
    pub inputs: [SparseVec; 2],
}

type Recipe = fn(&mut ChaCha8Rng) -> [SparseVec; 2];

const RECIPES: [(&str, Kind, Recipe); 15] = [
    ("small", Kind::Convolve, |rng| scattered(rng, 30, 10)),
    ("fateman20", Kind::Convolve, |_| fateman(20)),
    ("fateman30", Kind::Convolve, |_| fateman(30)),
    ("pearce12", Kind::Convolve, |_| pearce(12)),
    ("pearce16", Kind::Convolve, |_| pearce(16)),
    ("simplex10", Kind::Convolve, |rng| [0; 2].map(|_| weighted(rng, simplex(10, 7)))),
    ("progression", Kind::Convolve, |rng| progression(rng, &[40; 3], 32_000)),
    ("progression-x10", Kind::Convolve, |rng| progression(rng, &[86; 3], 318_028)),
    ("scattered", Kind::Convolve, |rng| scattered(rng, 3000, 62)),
    ("xor-cosets", Kind::Xor, cosets),
    ("xor-ball", Kind::Xor, ball),
    ("xor-scattered", Kind::Xor, |rng| scattered(rng, 3000, 64)),
    ("match-planted", Kind::Match, planted),
    ("match-lattice", Kind::Match, |rng| lattice(rng, 0)),
    ("match-noisy-lattice", Kind::Match, |rng| lattice(rng, 300_000)),
];

impl Workload {
    /// Every name that [`Workload::named`] knows.
    pub fn names() -> impl Iterator<Item = &'static str> {
        RECIPES.iter().map(|recipe| recipe.0)
    }

    /// A reference workload.
    pub fn named(name: &str, seed: u64) -> Option<Self> {
        let (_, kind, make) = RECIPES.iter().find(|recipe| recipe.0 == name)?;
        Some(Self { kind: *kind, inputs: make(&mut ChaCha8Rng::seed_from_u64(seed)) })
    }

    /// A product of `terms` by `terms` points drawn from a two-dimensional progression of `cells`
    /// points. With `hidden`, it lies in 60-bit indices; without, it is a box.
    pub fn sweep(terms: usize, cells: usize, hidden: bool, seed: u64) -> Self {
        let (rng, side) = (&mut ChaCha8Rng::seed_from_u64(seed), cells.isqrt() + 1);
        let inputs = if hidden {
            progression(rng, &[side; 2], terms)
        } else {
            let cell = |at: usize| vec![(at / side) as i128, (at % side) as i128];
            [0; 2].map(|_| {
                let cells = rand::seq::index::sample(rng, side * side, terms);
                weighted(rng, cells.into_iter().map(cell))
            })
        };
        Self { kind: Kind::Convolve, inputs }
    }

    /// Runs the job.
    pub fn run(&self, options: &Options) -> Result<(SparseVec, Stats), Error> {
        let [a, b] = &self.inputs;
        match self.kind {
            Kind::Convolve => Product::new(a, b).run(options),
            Kind::Xor => Product::new(a, b).xor().run(options),
            Kind::Match => Matching::new(a.support(), b.support()).run(options),
        }
    }
}
