//! A part is the whole result with the other terms left out.

use lacunary_sparse::{
    Error, Int, Interval, MultiProduct, MultiSumset, Options, Part, Power, Product, SparseVec,
    Sumset,
};
use num_bigint::BigInt;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::factors::{Setting, check_job};
use crate::inputs::*;

/// Applies a setting and a part to any kind of job.
macro_rules! set_up {
    ($job:expr, $setting:expr, $part:expr) => {{
        let mut job = $job.part($part);
        if $setting.shape.xor {
            job = job.xor();
        }
        if let Some(period) = &$setting.period {
            job = job.cyclic([period]);
        }
        job
    }};
    ($job:expr, $setting:expr, $part:expr, modular) => {{
        let job = set_up!($job, $setting, $part);
        match &$setting.modulus {
            Some(modulus) => job.modulo(modulus),
            None => job,
        }
    }};
}
pub(crate) use set_up;

/// Random tests whose bounds lie at or beside terms of the whole, and the terms that pass them.
pub(crate) fn random_part(rng: &mut ChaCha8Rng, setting: &Setting, mut kept: Map) -> (Part, Map) {
    let dims = setting.shape.dims;
    let indices: Vec<Index> = kept.keys().cloned().chain([vec![BigInt::ZERO; dims]]).collect();
    let near = |rng: &mut ChaCha8Rng, measure: &dyn Fn(&Index) -> BigInt| -> BigInt {
        measure(&indices[rng.random_range(0..indices.len())]) + pick(rng, &[0, 0, -1, 1])
    };
    let is_ordered = !setting.shape.xor && setting.period.is_none();
    let mut part = Part::whole();
    for _ in 0..pick(rng, &[1, 1, 2, 3]) {
        if is_ordered && rng.random() {
            let choices =
                pick(rng, &[&[1][..], &[1, 2, 7], &[-3, -1, 0, 1, 2], &[1, 1 << 70, -1 << 62]]);
            let weights: Vec<i128> = (0..dims).map(|_| pick(rng, choices)).collect();
            let degree =
                |index: &Index| index.iter().zip(&weights).map(|(x, weight)| x * weight).sum();
            let most = near(rng, &degree).min(near(rng, &degree));
            kept.retain(|index, _| degree(index) <= most);
            part = if choices == [1] {
                part.max_degree(&most)
            } else {
                part.max_weighted_degree(&most, weights)
            };
            continue;
        }
        let columns = if rng.random_bool(0.2) { 1 } else { dims };
        let ranges = (0..columns).map(|column| {
            let mut ends = [0; 2].map(|_| near(rng, &|index| index[column].clone()));
            ends.sort();
            ends.map(|end| rng.random_bool(1.4 / (columns + 1) as f64).then_some(end))
        });
        let ranges: Vec<[Option<BigInt>; 2]> = ranges.collect();
        kept.retain(|index, _| {
            index.iter().zip(ranges.iter().cycle()).all(|(x, [least, most])| {
                least.as_ref().is_none_or(|least| least <= x)
                    && most.as_ref().is_none_or(|most| x <= most)
            })
        });
        part = part.within(
            ranges
                .into_iter()
                .map(|[least, most]| Interval::new(least.map(Int::from), most.map(Int::from))),
        );
    }
    (part, kept)
}

#[test]
fn a_part_of_a_product_or_a_correlation_is_the_filtered_whole() {
    for_seeds(200, |rng| {
        let setting = Setting::random(rng);
        let shape = &setting.shape;
        let [a, b] = [0, 1].map(|_| {
            let most = pick(rng, &[1, 9, 90, 90]);
            shape.map(rng, most)
        });
        let b = if rng.random_bool(0.2) { a.clone() } else { b };
        let [x, y] = [&a, &b].map(|map| shape.vector(map));
        let (job, second) = if rng.random() {
            (Product::new(&x, &y), b)
        } else {
            (
                Product::correlation(&x, &y),
                b.into_iter().map(|(j, value)| (shape.inverse(&j), value)).collect(),
            )
        };
        let (part, expected) = random_part(rng, &setting, setting.product([&a, &second]));
        let job = set_up!(job, setting, part, modular);
        check_job(rng, expected, |options| job.run(options), |options, to| job.stream(options, to));
    });
}

#[test]
fn a_part_of_a_power_is_the_filtered_whole() {
    for_seeds(300, |rng| {
        let setting = Setting::random(rng);
        let (most_terms, most_exponent) = pick(rng, &[(1, 40), (2, 40), (3, 14), (5, 7), (12, 3)]);
        let map = setting.shape.map(rng, most_terms);
        let exponent = rng.random_range(0..=most_exponent);
        let base = setting.shape.vector(&map);
        let (part, expected) = random_part(rng, &setting, setting.product(vec![&map; exponent]));
        let job = set_up!(Power::new(&base, exponent as u64), setting, part, modular);
        check_job(rng, expected, |options| job.run(options), |options, to| job.stream(options, to));
    });
}

#[test]
fn a_part_of_a_product_of_many_is_the_filtered_whole() {
    for_seeds(120, |rng| {
        let setting = Setting::random(rng);
        let distinct = [0; 4].map(|_| setting.shape.map(rng, 4));
        let maps: Vec<&Map> =
            (0..rng.random_range(1..7)).map(|_| &distinct[rng.random_range(0..4)]).collect();
        let vectors: Vec<_> = maps.iter().map(|map| setting.shape.vector(map)).collect();
        let (part, expected) = random_part(rng, &setting, setting.product(maps));
        let job = set_up!(MultiProduct::new(&vectors), setting, part, modular);
        check_job(rng, expected, |options| job.run(options), |options, to| job.stream(options, to));
    });
}

#[test]
fn a_part_of_a_sumset_is_the_filtered_whole() {
    for_seeds(60, |rng| {
        let setting = Setting { modulus: None, ..Setting::random(rng) };
        let shape = &setting.shape;
        let sets = [60, 60, 3].map(|most| shape.set(rng, most));
        let maps = sets
            .each_ref()
            .map(|set| set.iter().map(|index| (index.clone(), 1.into())).collect::<Map>());
        let sets = sets.map(|set| shape.point_set(&set));
        let count = rng.random_range(2..=3);
        let (part, expected) = random_part(rng, &setting, setting.product(&maps[..count]));
        let expected = shape.point_set(&expected.into_keys().collect());
        check_methods(rng, &PRODUCT_METHODS, &expected, |options| match count {
            2 => set_up!(Sumset::new(&sets[0], &sets[1]), setting, part.clone()).run(options),
            _ => set_up!(MultiSumset::new(&sets), setting, part.clone()).run(options),
        });
    });
}

const HUGE: u64 = 1_000_000_000_000;

fn binomial(n: u64, k: u64) -> BigInt {
    (0..k).fold(1.into(), |product: BigInt, at| product * (n - at) / (at + 1))
}

#[test]
fn either_end_of_a_huge_power_needs_no_memory() {
    let base = SparseVec::from_dense([1, 1].into());
    for_seeds(1, |rng| {
        let ends = [
            (Part::whole().max_degree(3), 0..=3),
            (Part::whole().within([(2..=3).into()]), 2..=3),
            (Part::whole().max_weighted_degree(2 - HUGE as i64, [-1]), HUGE - 2..=HUGE),
        ];
        for (part, degrees) in ends {
            for modulus in [None, Some(7), Some(1_000_000_007), Some(1 << 20)] {
                let terms = degrees
                    .clone()
                    .map(|k| (vec![BigInt::from(k)], binomial(HUGE, k.min(HUGE - k))));
                let terms = terms.map(|(index, value)| {
                    (index, modulus.map_or(value.clone(), |m: i64| value % m))
                });
                let expected: Vec<_> = terms.filter(|term| term.1 != BigInt::ZERO).collect();
                let mut job = Power::new(&base, HUGE).part(part.clone());
                if let Some(modulus) = modulus {
                    job = job.modulo(modulus);
                }
                check_methods(rng, &PRODUCT_METHODS, &expected, |options| {
                    job.run(&options.clone().max_memory(1 << 22))
                        .map(|(power, stats)| (listed(&power), stats))
                });
            }
        }
    });
}

#[test]
fn a_huge_power_in_many_variables_has_the_multinomial_coefficients() {
    let unit = |at: usize| std::array::from_fn::<_, 8, _>(|column| u8::from(column == at));
    let base: SparseVec = (0..=8).map(|at| (unit(at), 1)).collect();
    let job = Power::new(&base, HUGE).part(Part::whole().max_degree(5));
    let (power, _) = job.run(&Options::new().max_memory(1 << 24)).unwrap();
    assert_eq!(power.len(), 1287);
    for (index, value) in power.terms() {
        let mut left = HUGE;
        let ways = index.to_vec::<u64>().unwrap().into_iter().map(|k| {
            left -= k;
            binomial(left + k, k)
        });
        assert_eq!(BigInt::from(value), ways.product());
    }
}

#[test]
fn a_corner_of_a_huge_power_is_limited_by_all_its_sides_together() {
    let corner = |terms: &[([i64; 2], i64)]| {
        let base: SparseVec = terms.iter().copied().collect();
        let job = Power::new(&base, HUGE).part(Part::whole().within([(0..=1).into()]));
        listed(&job.run(&Options::new().max_memory(1 << 22)).unwrap().0)
    };
    let values: Vec<_> =
        corner(&[([0, 0], 1), ([1, 0], 1), ([0, 1], 1)]).into_iter().map(|term| term.1).collect();
    assert_eq!(values, [1.into(), HUGE.into(), HUGE.into(), 2 * binomial(HUGE, 2)]);
    assert!(corner(&[([1, 0], 2), ([0, 1], 3)]).is_empty());
}

#[test]
fn a_part_of_a_power_with_hopeless_values_is_refused_at_once() {
    let low = Part::whole().max_degree(2);
    let high = Part::whole().within([(HUGE - 2..).into()]);
    let middle = Part::whole().within([(HUGE / 2..=HUGE / 2).into()]);
    for (values, part) in [([2, 1], low), ([1, 2], high), ([1, 1], middle)] {
        let base = SparseVec::from_dense(values.into());
        let outcome = Power::new(&base, HUGE).part(part).run(&Options::new().max_memory(1 << 26));
        assert!(matches!(outcome, Err(Error::MemoryLimit { needed, .. }) if needed > 1 << 34));
    }
}

#[test]
fn a_part_that_makes_no_sense_is_refused_with_the_reason() {
    let a: SparseVec = [([0, 1], 1), ([2, 3], 1)].into_iter().collect();
    let reason = |job: Product<'_>| job.run(&Options::new()).unwrap_err().to_string();
    let with = |part: Part| Product::new(&a, &a).part(part);
    let whole = Part::whole;
    assert!(reason(with(whole().max_degree(1)).xor()).contains("under XOR"));
    assert!(reason(with(whole().max_degree(1)).cyclic([5])).contains("cyclic"));
    assert!(reason(with(whole().max_weighted_degree(1, [1]))).contains("weights is 1"));
    assert!(reason(with(whole().within(vec![Interval::default(); 3]))).contains("ranges is 3"));
    let reversed = Interval::new(Some(1.into()), Some(0.into()));
    assert!(reason(with(whole().within([reversed]))).contains("before it starts"));
    assert!(reason(with(whole().shard(2, 2))).contains("count from 0"));
    assert!(reason(with(whole().shard(0, 0))).contains("count from 0"));
}
