//! Seeded inputs of awkward shapes, as plain maps, and the settings to run them under.

use std::collections::{BTreeMap, BTreeSet};

use lacunary_sparse::{Error, IntVec, Method, Options, PointSet, Simd, SparseVec, Stats};
use num_bigint::{BigInt, BigUint};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) type Index = Vec<BigInt>;
pub(crate) type Map = BTreeMap<Index, BigInt>;
pub(crate) type Set = BTreeSet<Index>;

pub(crate) const PRODUCT_METHODS: [Method; 4] =
    [Method::Auto, Method::Direct, Method::Dense, Method::Reduce];

/// Runs `check` on `count` seeds, or on `LACUNARY_TEST_SCALE` times as many.
pub(crate) fn for_seeds(count: u64, check: impl Fn(&mut ChaCha8Rng)) {
    let scale: u64 = std::env::var("LACUNARY_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..count * scale).for_each(|seed| check(&mut ChaCha8Rng::seed_from_u64(seed)));
}

pub(crate) fn pick<T: Copy>(rng: &mut ChaCha8Rng, choices: &[T]) -> T {
    choices[rng.random_range(0..choices.len())]
}

/// Below or at 2^bits, and often extreme.
pub(crate) fn natural(rng: &mut ChaCha8Rng, bits: u32) -> BigInt {
    let top = BigInt::from(1) << bits;
    match rng.random_range(0..8) {
        0 => top,
        1 => top - 1,
        _ => BigInt::from(BigUint::new((0..=bits / 32).map(|_| rng.random()).collect())) % top,
    }
}

/// Points as an origin plus small multiples of a few steps: dense, strided, clustered or scattered.
pub(crate) struct Shape {
    pub(crate) dims: usize,
    pub(crate) xor: bool,
    origin: Index,
    steps: Vec<Index>,
    side: u32,
}

impl Shape {
    pub(crate) fn random(rng: &mut ChaCha8Rng, xor: bool) -> Self {
        let dims = pick(rng, &[1, 1, 1, 2, 2, 3, 5, 64]);
        let bits = if dims == 64 {
            1
        } else {
            pick(rng, &[2, 5, 20, 58, 63, 100, 126, 300]) / dims as u32
        };
        let (rank, side) = pick(rng, &[(1, 60), (2, 12), (3, 5), (4, 2), (7, 2), (24, 2)]);
        let point = |rng: &mut ChaCha8Rng, bits| -> Index {
            (0..dims)
                .map(|_| natural(rng, bits) * if xor { 1 } else { pick(rng, &[-1, 1]) })
                .collect()
        };
        let origin_bits = pick(rng, &[0, 3, 63]);
        Self {
            dims,
            xor,
            origin: point(rng, origin_bits),
            steps: (0..rank).map(|_| point(rng, bits)).collect(),
            side,
        }
    }

    pub(crate) fn combine(&self, a: &Index, b: &Index) -> Index {
        a.iter().zip(b).map(|(a, b)| if self.xor { a ^ b } else { a + b }).collect()
    }

    pub(crate) fn inverse(&self, a: &Index) -> Index {
        a.iter().map(|a| if self.xor { a.clone() } else { -a }).collect()
    }

    pub(crate) fn set(&self, rng: &mut ChaCha8Rng, most: usize) -> Set {
        let len = rng.random_range(most / 2..=most);
        let mut point = || {
            self.steps.iter().fold(self.origin.clone(), |point, step| {
                let times = rng.random_range(0..self.side);
                self.combine(&point, &step.iter().map(|x| x * times).collect())
            })
        };
        (0..len).map(|_| point()).collect()
    }

    /// Values of one width, or ±1 so that many cancel, or small with a rare giant.
    pub(crate) fn map(&self, rng: &mut ChaCha8Rng, most: usize) -> Map {
        let (bits, giant) =
            (pick(rng, &[0, 0, 15, 31, 63, 64, 90, 150, 240, 1100]), rng.random_bool(0.1));
        let set = self.set(rng, most);
        let mut value = || {
            let bits = if giant && rng.random_bool(0.9) { 3 } else { bits };
            natural(rng, bits).max(1.into()) * pick(rng, &[-1, 1])
        };
        set.into_iter().map(|index| (index, value())).collect()
    }

    fn columns<'a>(&self, points: impl Iterator<Item = &'a Index> + Clone) -> Vec<IntVec> {
        (0..self.dims).map(|column| points.clone().map(|point| &point[column]).collect()).collect()
    }

    pub(crate) fn point_set(&self, set: &Set) -> PointSet {
        PointSet::from_columns(self.columns(set.iter().rev())).unwrap()
    }

    pub(crate) fn vector(&self, map: &Map) -> SparseVec {
        SparseVec::from_columns(self.columns(map.keys().rev()), map.values().rev().collect())
            .unwrap()
    }
}

/// The map has at least one term.
pub(crate) fn vector(map: &Map) -> SparseVec {
    let dims = map.keys().next().unwrap().len();
    let columns = (0..dims).map(|column| map.keys().map(|index| &index[column]).collect());
    SparseVec::from_columns(columns.collect(), map.values().collect()).unwrap()
}

/// In the vector's own order, so that a comparison also checks that order.
pub(crate) fn listed(vector: &SparseVec) -> Vec<(Index, BigInt)> {
    vector.terms().map(|(index, value)| (index.to_vec().unwrap(), value.into())).collect()
}

/// Checks the job under each method and instruction set. Only a transform that cannot fit may refuse.
pub(crate) fn check_methods<T: PartialEq + std::fmt::Debug>(
    rng: &mut ChaCha8Rng,
    methods: &[Method],
    expected: &T,
    job: impl Fn(&Options) -> Result<(T, Stats), Error>,
) {
    for (&method, simd) in
        methods.iter().flat_map(|method| Simd::available().map(move |simd| (method, simd)))
    {
        let budget = if method == Method::Dense { 1 << 22 } else { 1 << 30 };
        let options = Options::new().method(method).simd(simd).max_memory(budget);
        let options = options.seed(rng.random()).threads(pick(rng, &[1, 0]));
        match job(&options) {
            Err(error) if method == Method::Dense && error.is_limit() => {}
            outcome => {
                let (found, stats) = outcome.unwrap_or_else(|error| panic!("{error}: {options:?}"));
                assert!(found == *expected, "{options:?}\n{found:?}\n{expected:?}");
                assert!(stats.method == method || method == Method::Auto && stats.method != method);
            }
        }
    }
}
