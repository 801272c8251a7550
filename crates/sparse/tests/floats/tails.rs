//! Dense vectors whose values span hundreds of orders of magnitude. They are too long for the
//! oracle, so the direct engine, which other tests hold to it, gives the right bits.

use lacunary_sparse::float::{FloatVec, MultiProduct, Power, Product};
use lacunary_sparse::{Interval, Method, Options, Part};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::inputs::{dense, seeds, two_to};
use crate::oracle::bits_of;

const SHAPES: u64 = 9;

fn shape(number: u64, len: usize, rng: &mut ChaCha8Rng) -> FloatVec {
    let values = (0..len).map(|at| {
        let x = at as f64 / len as f64;
        let bell = (-450.0 * (2.0 * x - 1.0).powi(2)).exp();
        match number % SHAPES {
            0 => bell,
            1 => (300.0 - 1000.0 * x).exp(),
            2 => bell * rng.random_range(-1.0..1.0),
            3 => bell * f64::from(u8::from(rng.random_bool(0.6))),
            // Every sum is exact, or a tie.
            4 => two_to(-(at as i32) / 2) * (1.0 + (at % 3) as f64 * two_to(-26)),
            5 => rng.random_range(-1.0..1.0) * two_to(rng.random_range(-1000..500)),
            // Two humps, and a valley far below their hull.
            6 => bell + (-4000.0 * x * x).exp(),
            // Half of the product cancels.
            7 => {
                if at % 2 == 0 {
                    bell
                } else {
                    -bell
                }
            }
            _ => bell * two_to(-600),
        }
    });
    dense(&values.collect::<Vec<_>>())
}

fn with(method: Method) -> Options {
    Options::new().method(method)
}

#[test]
fn transforms_give_the_bits_of_the_direct_sum() {
    for (seed, mut rng) in seeds(3 * SHAPES) {
        let a = shape(seed, 1500, &mut rng);
        let b = match seed / SHAPES % 3 {
            0 => a.clone(),
            1 => shape(0, 1500, &mut rng),
            _ => shape(rng.random(), 900, &mut rng).scaled_indices(&[2.into()]).unwrap(),
        };
        let mut job = Product::new(&a, &b);
        if seed % 5 == 0 {
            job = job.part(Part::whole().within([Interval::from(300..=2000)]));
        }
        let expected = bits_of(&job.run(&with(Method::Direct)).unwrap().0);
        for method in [Method::Auto, Method::Dense] {
            assert!(bits_of(&job.run(&with(method)).unwrap().0) == expected, "{seed}, {method}");
        }
    }
}

/// The exact integers have 1,400 bits, and their transforms would take over 4 MB.
#[test]
fn a_long_tail_needs_only_short_integers() {
    let (_, mut rng) = seeds(1).next().unwrap();
    let bell = shape(0, 4000, &mut rng);
    let job = Product::new(&bell, &bell);
    let (square, _) = job.run(&with(Method::Dense).max_memory(3 << 19)).unwrap();
    assert_eq!(square, job.run(&with(Method::Reduce)).unwrap().0);
}

#[test]
fn carried_steps_give_the_bits_of_the_direct_sum() {
    for (seed, mut rng) in seeds(3) {
        let base = shape([0, 2, 3][seed as usize % 3], 800, &mut rng);
        let [direct, dense] =
            [Method::Direct, Method::Dense].map(|method| Power::new(&base, 4).run(&with(method)));
        assert!(direct.unwrap().0 == dense.unwrap().0, "{seed}");
    }
}

/// The plain recurrence has only positive terms, so each step adds at most 2 roundings.
#[test]
fn unequal_risks_match_the_plain_recurrence() {
    let (_, mut rng) = seeds(1).next().unwrap();
    let mut chances = vec![two_to(900)];
    let mut risks = Vec::new();
    for _ in 0..400 {
        let risk = rng.random_range(0.001..0.05);
        let size = rng.random_range(1..60);
        risks.push(FloatVec::from_terms([(0, 1.0 - risk), (size, risk)]).unwrap());
        chances.resize(chances.len() + size, 0.0);
        for at in (0..chances.len()).rev() {
            let earlier = at.checked_sub(size).map_or(0.0, |earlier| chances[earlier]);
            chances[at] = chances[at] * (1.0 - risk) + earlier * risk;
        }
    }
    let (total, _) = MultiProduct::new(&risks).run(&Options::new()).unwrap();
    assert!(total.values()[total.len() - 1] < f64::MIN_POSITIVE);
    for (at, chance) in chances.into_iter().map(|chance| chance * two_to(-900)).enumerate() {
        assert!((total.get(at) - chance).abs() <= 1e-13 * chance + 5e-324, "{at}");
    }
    assert_eq!(MultiProduct::new(&risks).run(&with(Method::Dense)).unwrap().0, total);
}
