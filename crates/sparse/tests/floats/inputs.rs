//! Seeded inputs, and the ways to run a job.

use lacunary_sparse::float::{Complex64, FloatVec, Scalar};
use lacunary_sparse::{Method, Options, Simd};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) const METHODS: [Method; 4] =
    [Method::Auto, Method::Direct, Method::Dense, Method::Reduce];

/// `LACUNARY_TEST_SCALE` multiplies their number.
pub(crate) fn seeds(count: u64) -> impl Iterator<Item = (u64, ChaCha8Rng)> {
    let scale = std::env::var("LACUNARY_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..count * scale).map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed)))
}

/// Each method, with an instruction set and a number of threads that vary with the seed.
pub(crate) fn each_method(seed: u64) -> [Options; 4] {
    let sets: Vec<Simd> = Simd::available().collect();
    let options = Options::new().seed(seed).simd(sets[seed as usize % sets.len()]);
    METHODS.map(|method| options.clone().method(method).threads(1 + seed as usize / 2 % 3))
}

pub(crate) fn two_to(power: i32) -> f64 {
    2_f64.powi(power / 2) * 2_f64.powi(power - power / 2)
}

/// How the values of a factor are drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Values {
    /// Few bits make ties and cancellation common.
    pub(crate) bits: u32,
    /// Each exponent is near one of these.
    pub(crate) centres: &'static [i32],
    pub(crate) spread: i32,
    pub(crate) is_signed: bool,
}

/// Centres and spreads for two factors, from no range at all to the whole range of doubles.
const RANGES: [[(&[i32], i32); 2]; 10] = [
    [(&[0], 0), (&[0], 0)],
    [(&[0], 5), (&[40], 30)],
    [(&[0], 100), (&[0], 100)],
    [(&[0, -53, -106, -700], 1), (&[0, -53], 1)],
    [(&[0, 0, 0, 0, 0, 0, 0, -997], 2), (&[0, 0, 0, -300, 300, 500, -900], 2)],
    [(&[-537], 30), (&[-537], 30)],
    [(&[-1060], 14), (&[0, 1000], 8)],
    [(&[509], 2), (&[509], 2)],
    [(&[-25], 1048), (&[-550], 524)],
    [(&[-25], 1048), (&[-25], 1048)],
];

impl Values {
    pub(crate) fn pair(rng: &mut ChaCha8Rng) -> [Self; 2] {
        let bits = [1, 2, 27, 53, 53][rng.random_range(0..5)];
        let is_signed = rng.random_bool(0.7);
        let ranges = RANGES[rng.random_range(0..RANGES.len())];
        ranges.map(|(centres, spread)| Self { bits, centres, spread, is_signed })
    }

    pub(crate) fn draw(self, rng: &mut ChaCha8Rng) -> f64 {
        let mantissa = rng.random_range(1_u64 << (self.bits - 1)..1 << self.bits) as f64;
        let centre = self.centres[rng.random_range(0..self.centres.len())];
        let exponent = centre + rng.random_range(-self.spread..=self.spread);
        let sign = if self.is_signed && rng.random() { -1.0 } else { 1.0 };
        sign * mantissa * two_to(-(self.bits as i32)) * two_to(exponent)
    }
}

pub(crate) trait Drawn: Scalar + Into<Complex64> {
    fn draw(values: Values, rng: &mut ChaCha8Rng) -> Self;
}

impl Drawn for f64 {
    fn draw(values: Values, rng: &mut ChaCha8Rng) -> Self {
        values.draw(rng)
    }
}

impl Drawn for Complex64 {
    fn draw(values: Values, rng: &mut ChaCha8Rng) -> Self {
        let [re, im] = [(); 2].map(|()| if rng.random_bool(0.8) { values.draw(rng) } else { 0.0 });
        Self { re, im }
    }
}

/// Up to `len` terms, with coordinates from 0 to `side` − 1, each times `stride`.
pub(crate) fn vector<T: Drawn>(
    len: usize,
    [dims, side, stride]: [i64; 3],
    values: Values,
    rng: &mut ChaCha8Rng,
) -> FloatVec<T> {
    let columns = (0..dims).map(|_| (0..len).map(|_| stride * rng.random_range(0..side)).collect());
    let support = lacunary_sparse::PointSet::from_columns(columns.collect()).unwrap();
    let values = (0..support.len()).map(|_| T::draw(values, rng)).collect();
    FloatVec::from_parts(support, values).unwrap()
}

pub(crate) fn dense(values: &[f64]) -> FloatVec {
    FloatVec::from_dense(values).unwrap()
}

/// Gives any of the three jobs its group.
macro_rules! in_group {
    ($job:expr, $group:expr) => {
        match $group {
            $crate::oracle::Group::Sum => $job,
            $crate::oracle::Group::Xor => $job.xor(),
            $crate::oracle::Group::Cyclic(period) => $job.cyclic([period]),
        }
    };
}

pub(crate) use in_group;
