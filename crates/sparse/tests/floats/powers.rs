//! Powers, and products of many factors.

use std::collections::BTreeMap;

use lacunary_sparse::float::{Complex64, FloatVec, MultiProduct, Power};
use lacunary_sparse::{Error, Interval, Options, Part, SparseVec};
use num_bigint::BigInt;
use rand::RngExt;

use crate::inputs::{Drawn, Values, dense, each_method, in_group, seeds, two_to, vector};
use crate::oracle::{Bits, Exact, Group, bits_of, nearest};

/// Whether each part is what some number rounds to that is within `factors` × 2^-119 × `absolute`
/// of the exact one. Where nothing cancels, that leaves only the nearest double, or two at a tie.
fn is_within_the_bound(result: &Bits, exact: &Exact, absolute: &Exact, factors: usize) -> bool {
    const SHIFT: i64 = 119;
    let found: BTreeMap<_, _> = result.iter().cloned().collect();
    found.keys().all(|index| exact.terms.contains_key(index))
        && exact.terms.iter().all(|(index, value)| {
            let error = &absolute.terms[index].re * factors;
            let parts = found.get(index).copied().unwrap_or_default().map(f64::from_bits);
            [&value.re, &value.im].into_iter().zip(parts).all(|(part, found)| {
                let ends = [(part << SHIFT) - &error, (part << SHIFT) + &error];
                let [least, most] = ends.map(|end| nearest(&end, exact.exponent - SHIFT));
                (least..=most).contains(&found)
            })
        })
}

fn many_factors_match<T: Drawn>(count: u64) {
    for (seed, mut rng) in seeds(count) {
        let rng = &mut rng;
        let group = [Group::Sum, Group::Xor, Group::Sum, Group::Cyclic(11)][seed as usize % 4];
        let ranges: [(&[i32], _); 4] = [(&[0], 1), (&[-20], 40), (&[0, -300], 10), (&[150], 30)];
        let (centres, spread) = ranges[rng.random_range(0..4)];
        let bits = [9, 53, 53][rng.random_range(0..3)];
        let values = Values { bits, centres, spread, is_signed: rng.random_bool(0.3) };
        let shape = [[1, 8, 1], [1, 40, 2], [2, 3, 1]][rng.random_range(0..3)];
        let len = rng.random_range(3..10);
        let mut factors: Vec<_> = (0..len).map(|_| vector::<T>(3, shape, values, rng)).collect();
        let is_power = rng.random();
        if is_power {
            factors = vec![factors[0].clone(); len];
        }
        let [mut exact, absolute] = [std::convert::identity, Exact::absolute].map(|change| {
            let factors = factors.iter().map(Exact::new).map(change);
            factors.reduce(|a, b| a.times(&b, group)).unwrap()
        });
        let mut part = Part::whole();
        if rng.random() {
            let window = rng.random_range(-9..9)..=rng.random_range(9..60);
            exact.terms.retain(|index, _| index.iter().all(|x| window.contains(x)));
            part = part.within([Interval::from(window)]);
        }
        let power = in_group!(Power::new(&factors[0], len as u64), group).part(part.clone());
        let product = in_group!(MultiProduct::new(&factors), group).part(part);
        let results = each_method(seed).map(|options| {
            let outcome = if is_power { power.run(&options) } else { product.run(&options) };
            outcome.map(|(result, _)| bits_of(&result))
        });
        assert!(results.iter().all(|result| *result == results[0]), "seed {seed}");
        match &results[0] {
            Ok(bits) => assert!(is_within_the_bound(bits, &exact, &absolute, len), "seed {seed}"),
            Err(error) => assert_eq!(exact.rounded().as_ref(), Err(error), "seed {seed}"),
        }
    }
}

#[test]
fn real_factors_stay_within_the_stated_error() {
    many_factors_match::<f64>(160);
}

#[test]
fn complex_factors_stay_within_the_stated_error() {
    many_factors_match::<Complex64>(40);
}

/// Some binomial coefficients have exactly 54 bits.
#[test]
fn exact_ties_in_a_power_go_to_even() {
    let counts = SparseVec::from_dense([1, 1].into()).pow(57).unwrap();
    assert!(counts.values().iter().any(|count| count.bits() == 54 && BigInt::from(count).bit(0)));
    assert_eq!(dense(&[1.0, 1.0]).pow(57), FloatVec::try_from(&counts));
}

#[test]
fn a_thousand_dice_are_right_to_the_end_of_the_tails() {
    let sixth = dense(&[1.0 / 6.0]);
    let weight = Exact::new(&sixth);
    let scale = weight.terms[&vec![0]].re.pow(1000);
    let counts = SparseVec::from_dense([1; 6].into()).pow(1000).unwrap();
    let chances = counts
        .values()
        .iter()
        .map(|count| nearest(&(BigInt::from(count) * &scale), 1000 * weight.exponent));
    let expected = dense(&chances.collect::<Vec<_>>());
    assert!(expected.values()[0] < f64::MIN_POSITIVE);
    let die = dense(&[1.0 / 6.0; 6]);
    assert_eq!(die.pow(1000), Ok(expected.clone()));
    assert_eq!(MultiProduct::new([&die; 1000]).run(&Options::new()).unwrap().0, expected);
}

#[test]
fn steps_may_leave_the_range_of_doubles() {
    let [large, small] = [two_to(1000), two_to(-1000)].map(|x| dense(&[x, 3.0 * x]));
    let factors = [&large, &large, &large, &small, &small, &small];
    let product = MultiProduct::new(factors).run(&Options::new()).unwrap().0;
    assert_eq!(product, dense(&[1.0, 3.0]).pow(6).unwrap());
    let base = dense(&[two_to(-900), two_to(900)]);
    let middle = Power::new(&base, 8).part(Part::whole().within([Interval::from(..=4)]));
    assert_eq!(middle.run(&Options::new()).unwrap().0, FloatVec::from_terms([(4, 70.0)]).unwrap());
}

#[test]
fn huge_exponents_end_quickly() {
    let coin = dense(&[0.5, 0.5]);
    let flips = Power::new(&coin, u64::MAX).cyclic([4]).run(&Options::new()).unwrap().0;
    assert_eq!(flips, dense(&[0.25; 4]));
    assert_eq!(dense(&[0.25, 0.5]).pow(1 << 60), Ok(FloatVec::default()));
    assert_eq!(dense(&[1.0, -1.0]).pow(1 << 60), Err(Error::Overflow));
    assert_eq!(dense(&[1.0 + f64::EPSILON]).pow(1 << 52).unwrap().values(), [std::f64::consts::E]);
    let ones = dense(&[1.0, 1.0]);
    assert_eq!(MultiProduct::new([&ones; 5000]).run(&Options::new()).unwrap_err(), Error::Overflow);
}

/// A step of the Lax-Wendroff scheme. Its magnitudes add up to 1.25, but it magnifies no wave.
#[test]
fn a_long_power_with_mixed_signs_carries_only_what_can_matter() {
    let step = FloatVec::from_terms([(-1, -0.125), (0, 0.75), (1, 0.375)]).unwrap();
    let (power, _) = Power::new(&step, 20_000).run(&Options::new().max_memory(64 << 20)).unwrap();
    let moment = |order: i32| {
        let terms = power.terms().map(|(at, value)| (at.to_vec::<i32>().unwrap()[0], value));
        terms.map(|(at, value)| value * f64::from(at - 10_000).powi(order)).sum::<f64>()
    };
    assert!((moment(0) - 1.0).abs() < 1e-13 && moment(1).abs() < 1e-10 && moment(2).abs() < 1e-8);
}

#[test]
fn few_factors_give_the_identity_or_the_factor() {
    let options = Options::new();
    let base = FloatVec::from_terms([([7, 1], 0.1), ([2, 1], 1e-9)]).unwrap();
    assert_eq!(base.pow(0), FloatVec::from_terms([([0, 0], 1.0)]));
    assert_eq!(base.pow(1), Ok(base.clone()));
    let (first, stats) = Power::new(&base, 1).cyclic([4]).prune(1e-3).run(&options).unwrap();
    assert_eq!((Ok(first), stats.pruned()), (FloatVec::from_terms([([3, 1], 0.1)]), 1e-9));
    let empty = FloatVec::default();
    assert_eq!(empty.pow(0), Ok(dense(&[1.0])));
    assert_eq!(MultiProduct::new([]).run(&options).unwrap().0, dense(&[1.0]));
    assert!(MultiProduct::new([&base, &empty, &base]).run(&options).unwrap().0.is_empty());
}

#[test]
fn pruning_accounts_for_the_missing_mass_and_no_option_changes_it() {
    let base = dense(&[0.5, 0.25, 0.125, 0.125]);
    let jobs = each_method(3).map(|options| Power::new(&base, 300).prune(1e-9).run(&options));
    let results = jobs.map(|job| job.map(|(power, stats)| (power, stats.pruned())).unwrap());
    assert!(results.iter().all(|result| *result == results[0]));
    let (power, pruned) = &results[0];
    let missing = 1.0 - power.values().iter().sum::<f64>();
    assert!(power.values().iter().all(|&chance| chance >= 1e-9));
    assert!(missing > 1e-9 && (missing / pruned - 1.0).abs() < 1e-5, "{missing} and {pruned}");
}

#[test]
fn shards_make_up_the_whole() {
    let base = dense(&[0.3, -0.2, 0.0, 0.7]);
    let job = Power::new(&base, 150).prune(1e-40);
    let mut bits = Vec::new();
    for number in 0..5 {
        let shard = job.clone().part(Part::whole().shard(number, 5));
        let consume = |piece| {
            bits.extend(bits_of(&piece));
            Ok::<(), Error>(())
        };
        shard.stream(&Options::new(), consume).unwrap();
    }
    assert_eq!(bits, bits_of(&job.run(&Options::new()).unwrap().0));
}
