//! Inputs long enough for the tiled, blocked and threaded paths.

use std::collections::{BTreeMap, HashSet};

use lacunary_sparse::{Matching, Method, Options, PointSet, Product, Simd, SparseVec};
use num_bigint::BigInt;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::inputs::*;

type Terms = Vec<(i64, BigInt)>;

fn terms(rng: &mut ChaCha8Rng, indices: Vec<i64>, bits: u32) -> Terms {
    let mut value = || natural(rng, bits).max(1.into()) * pick(rng, &[-1, 1]);
    indices.into_iter().map(|index| (index, value())).collect()
}

fn naive(a: &Terms, b: &Terms, xor: bool) -> Terms {
    let mut sums = BTreeMap::<i64, BigInt>::new();
    for ((i, x), (j, y)) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
        *sums.entry(if xor { i ^ j } else { i + j }).or_default() += x * y;
    }
    sums.into_iter().collect()
}

fn in_group<'a>(a: &'a SparseVec, b: &'a SparseVec, xor: bool) -> Product<'a> {
    if xor { Product::new(a, b).xor() } else { Product::new(a, b) }
}

#[test]
fn clustered_products_match_the_naive_sums() {
    for_seeds(16, |rng| {
        let (xor, bits) = (rng.random(), pick(rng, &[0, 15, 40, 70, 130, 220, 400]));
        let (clusters, width) = (pick(rng, &[1, 4, 12]), pick(rng, &[300, 3000]));
        let [a, b] = [250, 400].map(|len| {
            let starts: Vec<i64> = (0..clusters).map(|_| rng.random_range(0..1 << 20)).collect();
            let indices =
                (0..len).map(|_| pick(rng, &starts) + rng.random_range(0..width)).collect();
            terms(rng, indices, bits)
        });
        let [expected, a, b] = [naive(&a, &b, xor), a, b].map(SparseVec::from_iter);
        let methods = [Method::Auto, Method::Direct, Method::Dense];
        check_methods(rng, &methods, &expected, |options| in_group(&a, &b, xor).run(options));
    });
}

/// A product of tensors is the tensor of the products, so the oracle has few pairs to sum.
#[test]
fn long_structured_products_match_their_factors() {
    for (seed, (xor, hidden, bits)) in
        (0..).zip([(false, false, 0), (false, false, 14), (false, true, 4), (true, false, 9)])
    {
        let rng = &mut <ChaCha8Rng as rand::SeedableRng>::seed_from_u64(seed);
        let steps = [0; 3].map(|_| rng.random_range(1 << 52..1 << 53));
        let mut axes = || [0; 3].map(|_| terms(rng, (0..44).step_by(2).chain([5]).collect(), bits));
        let (a, b) = (axes(), axes());
        let product = [0, 1, 2].map(|axis| naive(&a[axis], &b[axis], xor));
        let [a, b, expected] = [a, b, product].map(|[xs, ys, zs]| {
            let mut all = Vec::new();
            for ((x, u), (y, v)) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
                let hide = |z: i64| [x * steps[0] + y * steps[1] + z * steps[2], 0, 0];
                let index = |z: i64| if hidden { hide(z) } else { [*x, *y, z] };
                all.extend(zs.iter().map(|(z, w)| (index(*z), u * v * w)));
            }
            SparseVec::from_iter(all)
        });
        for (method, threads) in [(Method::Reduce, 1), (Method::Reduce, 3), (Method::Auto, 2)] {
            let options = Options::new().method(method).threads(threads).seed(seed);
            assert!(in_group(&a, &b, xor).run(&options).unwrap().0 == expected, "{options:?}");
        }
    }
}

#[test]
fn matches_in_long_texts_agree_with_a_hash_set() {
    for_seeds(10, |rng| {
        let (len, spread) = (pick(rng, &[200, 9000, 80_000]), pick(rng, &[1, 3, 40]));
        let text: HashSet<i64> = (0..len).map(|_| rng.random_range(0..len * spread)).collect();
        let pattern: Vec<i64> =
            (0..pick(rng, &[2, 3, 6])).map(|_| rng.random_range(0..len / 4)).collect();
        let shifts = text.iter().map(|point| point - pattern[0]);
        let expected: PointSet =
            shifts.filter(|shift| pattern.iter().all(|at| text.contains(&(at + shift)))).collect();
        let (text, pattern) = (PointSet::from_points(text), PointSet::from_points(pattern));
        check_methods(rng, &[Method::Auto, Method::Direct], &expected, |options| {
            let (found, stats) = Matching::new(&text, &pattern).run(options)?;
            Ok((found.support().clone(), stats))
        });
    });
}

/// Few terms and a long table, whose spectra are then made in several blocks.
#[test]
fn scattered_xor_products_reduce_to_the_naive_sums() {
    for_seeds(2, |rng| {
        let [a, b] = [300, 400].map(|len| {
            let indices = (0..len).map(|_| rng.random_range(0..i64::MAX)).collect();
            terms(rng, indices, 20)
        });
        let [expected, a, b] = [naive(&a, &b, true), a, b].map(SparseVec::from_iter);
        for simd in Simd::available() {
            let options = Options::new().method(Method::Reduce).simd(simd).seed(rng.random());
            assert!(in_group(&a, &b, true).run(&options).unwrap().0 == expected, "{options:?}");
        }
    });
}
