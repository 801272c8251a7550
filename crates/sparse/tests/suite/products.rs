use lacunary_sparse::{
    Error, Method, Options, PointSet, Product, SparseVec, Sumset, ThreeSum, convolve,
};
use num_bigint::BigInt;
use num_integer::Integer;
use rand::RngExt;

use crate::inputs::*;

pub(crate) fn naive(
    a: &Map,
    b: &Map,
    index: impl Fn(&Index, &Index) -> Index,
) -> Vec<(Index, BigInt)> {
    let mut product = Map::new();
    for (i, x) in a {
        for (j, y) in b {
            *product.entry(index(i, j)).or_default() += x * y;
        }
    }
    product.into_iter().filter(|term| term.1 != BigInt::ZERO).collect()
}

pub(crate) fn check(
    rng: &mut rand_chacha::ChaCha8Rng,
    product: &Product<'_>,
    expected: &Vec<(Index, BigInt)>,
) {
    let run =
        |options: &Options| product.run(options).map(|(vector, stats)| (listed(&vector), stats));
    check_methods(rng, &PRODUCT_METHODS, expected, run);
}

#[test]
fn products_match_the_naive_sums() {
    for_seeds(160, |rng| {
        let xor = rng.random();
        let shape = Shape::random(rng, xor);
        let [a, b] = [0, 1].map(|_| {
            let most = pick(rng, &[1, 2, 9, 60]);
            shape.map(rng, most)
        });
        let (x, y) = (shape.vector(&a), shape.vector(&b));
        let in_group = |product| if xor { Product::xor(product) } else { product };
        check(rng, &in_group(Product::new(&x, &y)), &naive(&a, &b, |i, j| shape.combine(i, j)));
        if rng.random() {
            check(rng, &in_group(Product::new(&x, &x)), &naive(&a, &a, |i, j| shape.combine(i, j)));
        } else {
            let expected = naive(&a, &b, |i, j| shape.combine(i, &shape.inverse(j)));
            check(rng, &in_group(Product::correlation(&x, &y)), &expected);
        }
    });
}

#[test]
fn cyclic_and_modular_products_match_the_naive_sums() {
    for_seeds(60, |rng| {
        let shape = Shape::random(rng, false);
        let (a, b) = (shape.map(rng, 20), shape.map(rng, 20));
        let [period, modulus] = [0, 1].map(|_| {
            let bits = pick(rng, &[1, 4, 30, 63, 64, 200]);
            natural(rng, bits) + 1
        });
        let sums = naive(&a, &b, |i, j| {
            shape.combine(i, j).iter().map(|x| x.mod_floor(&period)).collect()
        });
        let residues = sums.into_iter().map(|(index, value)| (index, value.mod_floor(&modulus)));
        let (x, y) = (shape.vector(&a), shape.vector(&b));
        let expected = residues.filter(|term| term.1 != BigInt::ZERO).collect();
        check(rng, &Product::new(&x, &y).cyclic([&period]).modulo(&modulus), &expected);
    });
}

#[test]
fn sumsets_and_witnesses_match_brute_force() {
    for_seeds(60, |rng| {
        let xor = rng.random_bool(0.3);
        let shape = Shape::random(rng, xor);
        let (a, b) = (shape.set(rng, 50), shape.set(rng, 30));
        let sums: Set = a.iter().flat_map(|i| b.iter().map(|j| shape.combine(i, j))).collect();
        let (x, y) = (shape.point_set(&a), shape.point_set(&b));
        let sumset = if xor { Sumset::new(&x, &y).xor() } else { Sumset::new(&x, &y) };
        check_methods(rng, &PRODUCT_METHODS, &shape.point_set(&sums), |options| {
            sumset.run(options)
        });
        if !xor {
            let c: Set = sums.into_iter().step_by(3).chain(shape.set(rng, 20)).collect();
            let witness = |sum: &Index| {
                let mut rows = a
                    .iter()
                    .map(|i| [sum.clone(), i.clone(), shape.combine(sum, &shape.inverse(i))]);
                rows.find(|row| b.contains(&row[2]))
            };
            let z = shape.point_set(&c);
            check_methods(
                rng,
                &PRODUCT_METHODS,
                &c.iter().filter_map(witness).collect::<Vec<_>>(),
                |options| {
                    let (found, stats) = ThreeSum::new(&x, &y, &z).run(options)?;
                    Ok((
                        found.iter().map(|row| row.map(|point| point.to_vec().unwrap())).collect(),
                        stats,
                    ))
                },
            );
        }
    });
}

#[test]
fn scarce_witnesses_are_found_by_halving() {
    let (a, b) =
        (PointSet::from_points(0..20_000), PointSet::from_points((0..20_000).map(|x| 2 * x)));
    let (found, stats) = ThreeSum::new(&a, &b, &PointSet::from_points(0..70_000))
        .run(&Options::new().seed(1))
        .unwrap();
    assert_eq!((stats.method, found.sums().len()), (Method::Dense, 59_998));
    for [c, a, b] in found.iter().map(|row| row.map(|point| point.to_vec::<i64>().unwrap()[0])) {
        assert_eq!((a, b), ((c - 39_998).max(c % 2), c - a));
    }
}

/// Large enough for many blocks, many rounds and every threaded path.
#[test]
fn large_products_agree_with_a_hash_map_and_stream_in_order() {
    for_seeds(8, |rng| {
        let (xor, rank) = (rng.random(), pick(rng, &[13, 17, 30]));
        let steps: Vec<i64> = (0..rank).map(|_| rng.random_range(0..1 << 56)).collect();
        let combine = |a: i64, b: i64| if xor { a ^ b } else { a + b };
        let [a, b] = [500, 700].map(|len| {
            let term = |_| {
                let index = steps.iter().fold(0, |index, &step| {
                    if rng.random_bool(0.2) { combine(index, step) } else { index }
                });
                (index, pick(rng, &[-1, 1, 1 << 20]))
            };
            (0..len).map(term).collect::<Vec<(i64, i64)>>()
        });
        let mut sums = std::collections::HashMap::new();
        a.iter().for_each(|(i, x)| {
            b.iter().for_each(|(j, y)| *sums.entry(combine(*i, *j)).or_insert(0) += x * y)
        });
        let [a, b, expected] = [a, b, sums.into_iter().collect()].map(SparseVec::from_terms);
        let product = if xor { Product::new(&a, &b).xor() } else { Product::new(&a, &b) };
        check_methods(rng, &PRODUCT_METHODS, &expected, |options| product.run(options));
        let mut rest = expected.terms();
        let compare = |piece: SparseVec| {
            assert!(piece.terms().all(|(index, value)| {
                rest.next().is_some_and(|term| term.0 == index && term.1 == value)
            }));
            Ok::<(), Error>(())
        };
        product.stream(&Options::new().method(Method::Direct).threads(3), compare).unwrap();
        assert_eq!(rest.len(), 0);
    });
}

#[test]
fn structured_products_go_to_the_reduce_engine() {
    let steps = [(1 << 50) + 12_345, (3 << 48) + 991];
    let grid: SparseVec =
        (0..6400_i64).map(|at| (at / 80 * steps[0] + at % 80 * steps[1], 1)).collect();
    let (square, stats) = Product::new(&grid, &grid).run(&Options::new().seed(1)).unwrap();
    let height = |x: i64| 80 - (x - 79).abs();
    let term =
        |at: i64| (at / 159 * steps[0] + at % 159 * steps[1], height(at / 159) * height(at % 159));
    assert!(stats.method == Method::Reduce && stats.rounds > 1);
    assert!(square == (0..159 * 159).map(term).collect());
}

/// 1, −3, 3, −1 on a progression has no moment below the third.
#[test]
fn signs_do_not_fool_the_reduce_engine() {
    let one = SparseVec::from_terms([(0, 1)]);
    let primes = (64..128).filter(|&n| (2..n).all(|divisor| n % divisor != 0));
    let step: BigInt = primes.map(BigInt::from).product();
    let cubic: SparseVec = [1, -3, 3, -1]
        .into_iter()
        .zip(0..)
        .map(|(x, at)| (&step * at + 1, x))
        .chain([(0.into(), 5)])
        .collect();
    for_seeds(20, |rng| {
        check_methods(rng, &[Method::Reduce], &cubic, |options| {
            Product::new(&cubic, &one).run(options)
        })
    });
}

/// Values of ±1 often cancel in a crowded bucket. The widths pass every point at which a key takes
/// another prime, where a false key is likeliest to be in range.
#[test]
fn mixed_signs_reduce_in_one_attempt_at_every_width() {
    for bits in 40..=260 {
        let rng = &mut rand::SeedableRng::seed_from_u64(bits.into());
        let terms = if bits == 104 { 100 } else { 40 };
        let [a, b] = [0; 2].map(|_| {
            let term = |_| (vec![natural(rng, bits)], pick(rng, &[-1, 1]).into());
            (0..terms).map(term).collect::<Map>()
        });
        let [x, y] = [&a, &b].map(|map| map.iter().map(|(i, x)| (i[0].clone(), x)).collect());
        let options = Options::new().method(Method::Reduce).seed(rng.random());
        let (product, stats) = Product::new(&x, &y).run(&options).unwrap();
        assert!(listed(&product) == naive(&a, &b, |i, j| vec![&i[0] + &j[0]]), "{bits} bits");
        assert_eq!(stats.attempts, 1, "{bits} bits");
    }
}

#[test]
fn operators_obey_the_ring_laws() {
    for_seeds(40, |rng| {
        let shape = Shape::random(rng, false);
        let [a, b, c] = [0; 3].map(|_| shape.vector(&shape.map(rng, 8)));
        let expanded = (&(&a * &b).unwrap() - &(&a * &c).unwrap()).unwrap();
        assert_eq!((&a * &(&b + &-&c).unwrap()).unwrap(), expanded);
        assert_eq!(a.pow(3).unwrap(), convolve(&a, &convolve(&a, &a).unwrap()).unwrap());
        assert!((&a - &a).unwrap().is_empty());
    });
}
