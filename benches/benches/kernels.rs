//! The dense kernels on each instruction set, and the crossovers between product algorithms.

use criterion::{BenchmarkId, Criterion};
use lacunary::Simd;
use lacunary::field::TransformPrimes;
use lacunary::transform::{Algorithm, Multiplier, Ntt, NttWord, bigint, walsh};
use num_bigint::BigUint;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn random(len: usize, bound: u64) -> Vec<u64> {
    let mut rng = ChaCha8Rng::seed_from_u64(bound);
    (0..len).map(|_| rng.random_range(0..bound)).collect()
}

fn ntt<W: NttWord + TryFrom<u64>>(criterion: &mut Criterion, bits: u32) {
    let word = |value: u64| W::try_from(value).ok().expect("the prime fits the word");
    let prime = TransformPrimes::new(bits, 23).next().expect("there is such a prime");
    let mut group = criterion.benchmark_group(format!("ntt{bits}"));
    for (simd, log_len) in
        Simd::available().flat_map(|simd| [12, 16, 20].map(|log_len| (simd, log_len)))
    {
        let ntt =
            Ntt::new(word(prime), 1 << log_len).expect("the prime has the root").with_simd(simd);
        let mut data: Vec<W> = random(1 << log_len, prime).into_iter().map(word).collect();
        group.bench_function(BenchmarkId::new(simd.to_string(), log_len), |bencher| {
            bencher.iter(|| ntt.forward(&mut data))
        });
    }
}

fn fwt(criterion: &mut Criterion) {
    let mut data = random(1 << 20, 1 << 49);
    criterion.bench_function("fwt50/20", |bencher| {
        bencher.iter(|| walsh::forward_mod(&mut data, (1 << 49) + 1))
    });
}

fn products(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("products");
    for len in [8, 16, 32, 64, 128, 512, 4096] {
        let (a, b) = (random(len, 1 << 15), random(len, 1 << 14));
        let [a, b] = [a, b].map(Into::into);
        for algorithm in [
            Algorithm::Auto,
            Algorithm::Schoolbook,
            Algorithm::Karatsuba,
            Algorithm::Toom3,
            Algorithm::Transform,
        ] {
            let multiplier = Multiplier::new().algorithm(algorithm);
            group.bench_function(BenchmarkId::new(format!("{algorithm:?}"), len), |bencher| {
                bencher.iter(|| multiplier.convolve(&a, &b))
            });
        }
    }
}

fn big_integers(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("bigint");
    for limbs in [64, 128, 256, 1024, 65_536] {
        let [a, b] = [0, 1].map(|side| {
            BigUint::new(
                random(2 * limbs, (1 << 32) - side).into_iter().map(|x| x as u32).collect(),
            )
        });
        group.bench_function(BenchmarkId::new("num-bigint", limbs), |bencher| {
            bencher.iter(|| &a * &b)
        });
        group.bench_function(BenchmarkId::new("ntt", limbs), |bencher| {
            bencher.iter(|| bigint::mul_ntt(&a, &b))
        });
        group.bench_function(BenchmarkId::new("schonhage-strassen", limbs), |bencher| {
            bencher.iter(|| bigint::mul_schonhage_strassen(&a, &b))
        });
    }
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    ntt::<u32>(criterion, 30);
    ntt::<u64>(criterion, 50);
    fwt(criterion);
    products(criterion);
    big_integers(criterion);
    criterion.final_summary();
}
