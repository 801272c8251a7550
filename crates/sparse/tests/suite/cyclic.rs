//! Products whose indices wrap.

use lacunary_sparse::{Error, Method, Options, Product, SparseVec, Sumset};
use num_bigint::BigInt;
use num_integer::Integer;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::inputs::*;
use crate::products::{check, naive};

/// How one column's coordinates are drawn.
#[derive(Clone, Copy)]
enum Spread {
    Anywhere,
    AroundZero,
    /// Too near zero to wrap, if the period is long.
    Low,
    Subgroup,
}

fn coordinate(rng: &mut ChaCha8Rng, period: &BigInt, spread: Spread) -> BigInt {
    let anywhere = natural(rng, period.bits() as u32 + 2) - period;
    match spread {
        Spread::Anywhere => anywhere,
        Spread::AroundZero => rng.random_range(-4..=4).into(),
        Spread::Low => rng.random_range(1..4).into(),
        Spread::Subgroup => anywhere * 4,
    }
}

fn wrapping(periods: &[BigInt]) -> impl Fn(&Index, &Index) -> Index {
    move |i, j| {
        i.iter().zip(j).zip(periods).map(|((i, j), period)| (i + j).mod_floor(period)).collect()
    }
}

/// Fields of every width meet the ends of limbs, and there are pairs enough for several blocks.
#[test]
fn products_match_the_naive_sums_in_every_kind_of_group() {
    for_seeds(48, |rng| {
        let dims = pick(rng, &[1, 1, 2, 3, 7, 25]);
        let widest = pick(rng, if dims > 3 { &[1, 2, 3, 9] } else { &[3, 9, 63, 130] });
        let periods: Vec<BigInt> = (0..dims).map(|_| natural(rng, widest).max(1.into())).collect();
        let spreads =
            [Spread::Anywhere, Spread::Anywhere, Spread::AroundZero, Spread::Low, Spread::Subgroup];
        let spreads: Vec<Spread> = (0..dims).map(|_| pick(rng, &spreads)).collect();
        let value_bits = pick(rng, &[0, 20, 70, 600]);
        let [a, b] = [pick(rng, &[3, 150]), 170].map(|len| {
            let terms = (0..len).map(|_| {
                let index = periods
                    .iter()
                    .zip(&spreads)
                    .map(|(period, &spread)| coordinate(rng, period, spread));
                (index.collect(), natural(rng, value_bits).max(1.into()) * pick(rng, &[-1, 1]))
            });
            terms.collect::<Map>()
        });
        let [x, y] = [&a, &b].map(vector);
        check(rng, &Product::new(&x, &y).cyclic(&periods), &naive(&a, &b, wrapping(&periods)));
        let sums: Set = a.keys().flat_map(|i| b.keys().map(|j| wrapping(&periods)(i, j))).collect();
        let (set, _) = Sumset::new(x.support(), y.support())
            .cyclic(&periods)
            .run(&Options::new().seed(1))
            .unwrap();
        assert!(set.iter().map(|point| point.to_vec::<BigInt>().unwrap()).eq(sums));
    });
}

#[test]
fn a_cyclic_result_serves_as_a_factor_and_as_a_pattern() {
    for_seeds(10, |rng| {
        let periods = [7, 12].map(BigInt::from);
        let a: Map = (0..9).map(|_| (vec![natural(rng, 5), natural(rng, 5)], 1.into())).collect();
        let x = vector(&a);
        let (square, _) = Product::new(&x, &x).cyclic(&periods).run(&Options::new()).unwrap();
        let b: Map = listed(&square).into_iter().collect();
        check(rng, &Product::new(&square, &x).cyclic(&periods), &naive(&b, &a, wrapping(&periods)));
        check(
            rng,
            &Product::correlation(&x, &square),
            &naive(&a, &b, |i, j| vec![&i[0] - &j[0], &i[1] - &j[1]]),
        );
    });
}

/// The all-ones function absorbs every other, up to its sum. Padding every axis would take 78 MB
/// for the first group, and 344 MB for the second.
#[test]
fn a_full_torus_costs_its_own_size() {
    for (period, dims) in [(3_usize, 10), (2, 16)] {
        let cells = period.pow(dims);
        let columns = || {
            (0..dims)
                .map(|axis| (0..cells).map(|cell| cell / period.pow(axis) % period).collect())
                .collect()
        };
        let [ones, ramp, expected] =
            [|_, _| 1, |cell, _| cell + 1, |_, cells| cells * (cells + 1) / 2].map(
                |value: fn(usize, usize) -> usize| {
                    SparseVec::from_columns(
                        columns(),
                        (0..cells).map(|cell| value(cell, cells)).collect(),
                    )
                    .unwrap()
                },
            );
        let options = Options::new().max_memory(16 << 20);
        let (product, stats) = Product::new(&ones, &ramp).cyclic([period]).run(&options).unwrap();
        assert!(product == expected && stats.method == Method::Dense);
    }
}

#[test]
fn a_product_too_large_to_hold_streams_in_order() {
    let period = (1_i64 << 61) - 1;
    let a: SparseVec = (0..1500_i64).map(|at| ((2 * at + 1).wrapping_pow(15), 1)).collect();
    let square = Product::new(&a, &a).cyclic([period]);
    let tight = Options::new().max_memory(4 << 20).threads(2);
    assert!(square.run(&tight).unwrap_err().is_limit());
    let (whole, _) = square.run(&Options::new().method(Method::Reduce)).unwrap();
    let mut rest = whole.terms();
    let compare = |piece: SparseVec| {
        assert!(
            piece
                .terms()
                .all(|term| rest.next().is_some_and(|next| next.0 == term.0 && next.1 == term.1))
        );
        Ok::<(), Error>(())
    };
    square.stream(&tight, compare).unwrap();
    assert_eq!(rest.len(), 0);
}

/// Unturned, the plain sums of this cube around zero would be nearly ten times as many as the result's.
#[test]
fn points_around_zero_reduce_as_if_there_were_no_period() {
    let cube: SparseVec = (0..729_i64)
        .map(|at| ([0, 1, 2, 3, 4, 5].map(|axis| at / 3_i64.pow(axis) % 3 - 1), 1))
        .collect();
    let options = Options::new().method(Method::Reduce).max_memory(4 << 20).seed(1);
    let (square, _) = Product::new(&cube, &cube).cyclic([1000]).run(&options).unwrap();
    assert_eq!(
        (square.len(), square.get([0; 6]), square.get([998; 6])),
        (15_625, 729.into(), 1.into())
    );
}

#[test]
fn a_period_too_long_for_the_budget_is_refused() {
    let a = SparseVec::from_terms((1..=2000).map(|at| (-at, 1)));
    let period = BigInt::from(1) << 400_000;
    let refused = Product::new(&a, &a).cyclic([period]).run(&Options::new().max_memory(32 << 20));
    assert!(matches!(refused, Err(Error::MemoryLimit { .. })));
}
