use lacunary_sparse::{
    Error, Int, IntVec, MultiProduct, MultiSumset, Options, PointSet, SparseVec, Stats,
    convolve_all, sumset_all,
};
use num_bigint::BigInt;
use num_integer::Integer;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::inputs::*;
use crate::products::naive;

/// A random group and modulus, with inputs that suit them.
pub(crate) struct Setting {
    pub(crate) shape: Shape,
    pub(crate) period: Option<BigInt>,
    pub(crate) modulus: Option<BigInt>,
}

impl Setting {
    pub(crate) fn random(rng: &mut ChaCha8Rng) -> Self {
        let xor = rng.random_bool(0.25);
        let period_bits = pick(rng, &[2, 4, 64]);
        let is_cyclic = !xor && rng.random_bool(0.3);
        let moduli = [1, 2, 3, 5, 4, 30, 998_244_353, u128::from(u64::MAX - 58), u128::MAX];
        Self {
            shape: Shape::random(rng, xor),
            period: is_cyclic.then(|| natural(rng, period_bits) + 1),
            modulus: rng.random_bool(0.7).then(|| pick(rng, &moduli).into()),
        }
    }

    /// One pair at a time, from left to right.
    pub(crate) fn product<'a>(&self, factors: impl IntoIterator<Item = &'a Map>) -> Map {
        let mut product = Map::from([(vec![BigInt::ZERO; self.shape.dims], 1.into())]);
        self.reduce(&mut product);
        for factor in factors {
            product = naive(&product, factor, |i, j| self.combine(i, j)).into_iter().collect();
            self.reduce(&mut product);
        }
        product
    }

    fn combine(&self, a: &Index, b: &Index) -> Index {
        let sum = self.shape.combine(a, b);
        match &self.period {
            Some(period) => sum.iter().map(|x| x.mod_floor(period)).collect(),
            None => sum,
        }
    }

    fn reduce(&self, map: &mut Map) {
        if let Some(modulus) = &self.modulus {
            map.values_mut().for_each(|value| *value = value.mod_floor(modulus));
            map.retain(|_, value| *value != BigInt::ZERO);
        }
    }
}

pub(crate) type Consumer<'a> = &'a mut (dyn FnMut(SparseVec) -> Result<(), Error> + Send);

/// Checks a job whole under every method, and then streamed.
pub(crate) fn check_job(
    rng: &mut ChaCha8Rng,
    expected: Map,
    run: impl Fn(&Options) -> Result<(SparseVec, Stats), Error>,
    stream: impl Fn(&Options, Consumer<'_>) -> Result<Stats, Error>,
) {
    let expected: Vec<_> = expected.into_iter().collect();
    check_methods(rng, &PRODUCT_METHODS, &expected, |options| {
        run(options).map(|(vector, stats)| (listed(&vector), stats))
    });
    let mut pieces = Vec::new();
    let outcome = stream(&Options::new().seed(1), &mut |piece| {
        assert!(!piece.is_empty());
        pieces.extend(listed(&piece));
        Ok(())
    });
    outcome.unwrap();
    assert!(pieces == expected);
}

/// Up to seven short factors, some of them equal.
fn random_factors(rng: &mut ChaCha8Rng, shape: &Shape) -> Vec<Map> {
    let mut factors: Vec<Map> = Vec::new();
    for _ in 0..rng.random_range(1..8) {
        let most = pick(rng, &[2, 2, 2, 3, 4]);
        let factor = match factors.last() {
            Some(last) if rng.random_bool(0.4) => last.clone(),
            _ if rng.random_bool(0.02) => Map::new(),
            _ => shape.map(rng, most),
        };
        factors.push(factor);
    }
    factors
}

#[test]
fn products_of_many_match_the_naive_product() {
    for_seeds(120, |rng| {
        let setting = Setting::random(rng);
        let maps = random_factors(rng, &setting.shape);
        let vectors: Vec<_> = maps.iter().map(|map| setting.shape.vector(map)).collect();
        let mut job = MultiProduct::new(&vectors);
        if setting.shape.xor {
            job = job.xor();
        }
        if let Some(period) = &setting.period {
            job = job.cyclic([period]);
        }
        if let Some(modulus) = &setting.modulus {
            job = job.modulo(modulus);
        }
        let expected = setting.product(&maps);
        check_job(rng, expected, |options| job.run(options), |options, to| job.stream(options, to));
    });
}

#[test]
fn sumsets_of_many_match_the_naive_product() {
    for_seeds(60, |rng| {
        let setting = Setting { modulus: None, ..Setting::random(rng) };
        let mut maps = random_factors(rng, &setting.shape);
        maps.iter_mut().flat_map(Map::values_mut).for_each(|value| *value = 1.into());
        let sets: Vec<_> =
            maps.iter().map(|map| setting.shape.vector(map).into_parts().0).collect();
        let mut job = MultiSumset::new(&sets);
        if setting.shape.xor {
            job = job.xor();
        }
        if let Some(period) = &setting.period {
            job = job.cyclic([period]);
        }
        let expected = setting.product(&maps).into_keys().map(|index| (index, 1.into())).collect();
        check_job(
            rng,
            expected,
            |options| job.run(options).map(|(set, stats)| (set.into(), stats)),
            |options, consume| job.stream(options, |set| consume(set.into())),
        );
    });
}

#[test]
fn no_factors_give_the_identity() {
    assert_eq!(convolve_all([]), Ok(SparseVec::from_terms([(0, 1)])));
    assert_eq!(sumset_all([]), Ok(PointSet::from_points([0])));
    let on_a_torus = MultiProduct::new([]).cyclic([3, 4]).run(&Options::new()).unwrap().0;
    assert_eq!(on_a_torus, [([0, 0], 1)].into_iter().collect());
    assert!(MultiProduct::new([]).modulo(1).run(&Options::new()).unwrap().0.is_empty());
}

#[test]
fn an_empty_factor_hides_no_mistake() {
    let line = SparseVec::from_terms([(-1, 1)]);
    let plane: SparseVec = [([0, 1], 1)].into_iter().collect();
    let empty = SparseVec::default();
    assert_eq!(convolve_all([&empty, &line, &plane]), Err(Error::DimensionMismatch(1, 2)));
    let job = MultiProduct::new([&empty, &empty, &line]);
    let refusal = |job: MultiProduct<'_>| job.run(&Options::new()).unwrap_err();
    assert_eq!(refusal(job.clone().xor()), Error::NegativeIndex);
    assert_eq!(refusal(job.clone().modulo(0)), Error::NotPositive("modulus"));
    assert_eq!(refusal(job.cyclic([0])), Error::NotPositive("period"));
}

#[test]
fn every_residue_is_a_root_of_fermats_polynomial() {
    let prime = 20_011;
    let factors: Vec<_> =
        (1..prime).map(|root| SparseVec::from_terms([(1, 1), (0, -root)])).collect();
    let (product, _) = MultiProduct::new(&factors).modulo(prime).run(&Options::new()).unwrap();
    assert_eq!(product, SparseVec::from_terms([(prime - 1, 1), (0, prime - 1)]));
}

#[test]
fn a_rising_factorial_has_the_right_sums() {
    let factors: Vec<_> = (1..=400).map(|k| SparseVec::from_terms([(1, 1), (0, k)])).collect();
    let product = convolve_all(&factors).unwrap();
    assert_eq!(product.get(0), (1..=400).map(Int::from).product());
    assert_eq!(product.values().iter().sum::<Int>(), (1..=401).map(Int::from).product());
}

#[test]
fn a_hopeless_product_is_refused_for_its_whole_size() {
    let binomial = |variable| {
        let columns = (0..40).map(|column| IntVec::from([0, u8::from(column == variable)]));
        SparseVec::from_columns(columns.collect(), [1, 1].into()).unwrap()
    };
    let factors: Vec<_> = (0..40).map(binomial).collect();
    let options = Options::new().max_memory(1 << 30);
    let job = MultiProduct::new(&factors);
    let sets = MultiSumset::new(factors.iter().map(SparseVec::support));
    for refusal in [
        job.run(&options).unwrap_err(),
        job.stream(&options, |_| Err(Error::Cancelled)).unwrap_err(),
        job.clone().xor().modulo(9).run(&options).unwrap_err(),
        job.cyclic([3]).run(&options).unwrap_err(),
        sets.stream(&options, |_| Err(Error::Cancelled)).unwrap_err(),
    ] {
        assert!(
            matches!(refusal, Error::MemoryLimit { needed, .. } if needed >> 43 > 0),
            "{refusal}"
        );
    }
}

#[test]
fn the_last_product_streams_past_the_budget() {
    let sets: Vec<_> = (0..20).map(|bit| PointSet::from_points([0, 3_i64.pow(bit)])).collect();
    let options = Options::new().seed(1).threads(1).max_memory(4 << 20);
    assert!(MultiSumset::new(&sets).run(&options).unwrap_err().is_limit());
    let mut points = 0;
    let count = |piece: PointSet| {
        points += piece.len();
        Ok::<(), Error>(())
    };
    MultiSumset::new(&sets).stream(&options, count).unwrap();
    assert_eq!(points, 1 << 20);
}
