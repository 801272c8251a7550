//! Shards join into the whole, and their cuts never change.

use std::fmt::Write;

use lacunary_sparse::{
    Error, Method, MultiProduct, Options, Part, Power, Product, SparseVec, Stats,
};
use num_bigint::BigInt;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::factors::Setting;
use crate::inputs::*;
use crate::parts::{random_part, set_up};

/// Makes each shard with options of its own, and joins them.
pub(crate) fn joined(
    rng: &mut ChaCha8Rng,
    count: u64,
    job: impl Fn(u64, &Options) -> Result<(SparseVec, Stats), Error>,
) -> Vec<(Index, BigInt)> {
    let mut terms = Vec::new();
    for number in 0..count {
        let method = pick(rng, &PRODUCT_METHODS);
        let budget = if method == Method::Dense { 1 << 23 } else { 1 << 30 };
        let options = Options::new().seed(rng.random()).threads(rng.random_range(1..4));
        let outcome = match job(number, &options.clone().method(method).max_memory(budget)) {
            Err(error) if method == Method::Dense && error.is_limit() => job(number, &options),
            outcome => outcome,
        };
        terms.extend(listed(&outcome.unwrap().0));
    }
    terms
}

#[test]
fn shards_made_in_different_ways_join_into_the_whole() {
    for_seeds(120, |rng| {
        let setting = Setting::random(rng);
        let (copies, most) = pick(rng, &[(2, 90), (2, 90), (2, 1), (4, 4), (0, 3), (11, 3)]);
        let is_power = copies != 2 && (copies != 4 || rng.random());
        let distinct = [0; 4].map(|_| setting.shape.map(rng, most));
        let vectors = distinct.each_ref().map(|map| setting.shape.vector(map));
        let whole = setting.product((0..copies).map(|at| &distinct[if is_power { 0 } else { at }]));
        let (part, expected) = if rng.random_bool(0.3) {
            random_part(rng, &setting, whole)
        } else {
            (Part::whole(), whole)
        };
        let count = pick(rng, &[1, 2, 3, 8]);
        let found = joined(rng, count, |number, options| {
            let part = part.clone().shard(number, count);
            if is_power {
                set_up!(Power::new(&vectors[0], copies as u64), setting, part, modular).run(options)
            } else if number % 2 == 0 && copies == 2 {
                set_up!(Product::new(&vectors[0], &vectors[1]), setting, part, modular).run(options)
            } else {
                set_up!(MultiProduct::new(&vectors[..copies]), setting, part, modular).run(options)
            }
        });
        assert!(found == expected.into_iter().collect::<Vec<_>>());
    });
}

/// Points that any program can make again: (c·k³ + k mod 1009, k² mod 37) for k below `len`.
fn cubes(len: i64, c: i64) -> SparseVec {
    (0..len).map(|k| ([(c * k.pow(3) + k) % 1009, k * k % 37], 1)).collect()
}

#[test]
fn the_cuts_are_those_of_version_1() {
    let [a, b, c] = [cubes(200, 3), cubes(90, 5), cubes(4, 7)];
    let options = Options::new();
    let mut cuts = String::new();
    for job in ["sum", "correlation", "xor", "cyclic", "factors", "cube", "power"] {
        for count in [3, 300] {
            for number in [1, count - 1] {
                let part = Part::whole().shard(number, count);
                let outcome = match job {
                    "sum" => Product::new(&a, &b).part(part).run(&options),
                    "correlation" => Product::correlation(&a, &b).part(part).run(&options),
                    "xor" => Product::new(&a, &b).xor().part(part).run(&options),
                    "cyclic" => Product::new(&a, &b).cyclic([700, 20]).part(part).run(&options),
                    "factors" => MultiProduct::new([&b, &c, &b]).part(part).run(&options),
                    "cube" => Power::new(&cubes(30, 1), 3).part(part).run(&options),
                    _ => Power::new(&c, 25).part(part).run(&options),
                };
                let (shard, _) = outcome.unwrap();
                let first =
                    shard.support().iter().next().map(|point| point.to_vec::<i64>().unwrap());
                let [x, y] = first.unwrap()[..] else { panic!("there are two columns") };
                writeln!(cuts, "{job} {number}/{count} {x},{y} {}", shard.len()).unwrap();
            }
        }
    }
    assert_eq!(cuts, include_str!("../fixtures/version-1-shards.txt"), "\n{cuts}");
}

#[test]
fn shards_have_about_equally_many_pairs() {
    let [a, b] = [cubes(500, 3), cubes(400, 5)];
    for job in [Product::new(&a, &b), Product::new(&a, &b).xor()] {
        for number in 0..8 {
            let (shard, _) =
                job.clone().part(Part::whole().shard(number, 8)).run(&Options::new()).unwrap();
            let pairs: i64 = shard.values().to_vec::<i64>().unwrap().iter().sum();
            let even = (a.len() * b.len() / 8) as i64;
            assert!((pairs - even).abs() < even / 8, "{pairs} against {even}");
        }
    }
}
