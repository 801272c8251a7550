use std::collections::BTreeMap;

use lacunary_reduce::convolve::{Convolution, Reducible};
use lacunary_reduce::group::{Addition, Xor};
use lacunary_reduce::{Error, IntVec, Run, Terms};
use num_bigint::BigUint;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{natural, packed, unpacked};

type Combine = fn(&BigUint, &BigUint) -> BigUint;

/// Small multiples of three steps, so that many pairs share a key.
fn factor(rng: &mut ChaCha8Rng, steps: &[BigUint], combine: Combine) -> BTreeMap<BigUint, i64> {
    let terms = (0..50).map(|_| {
        let key = steps
            .iter()
            .fold(BigUint::ZERO, |key, step| combine(&key, &(step * rng.random_range(0..4_u8))));
        (key, [-1, 1, 1 << 30][rng.random_range(0..3)])
    });
    terms.collect()
}

fn check(group: impl Reducible, combine: Combine) {
    for bits in [3, 40, 60, 61, 62, 63, 97, 98, 124, 125, 126, 190, 400] {
        let rng = &mut ChaCha8Rng::seed_from_u64(bits.into());
        let steps = [0; 3].map(|_| natural(rng, bits));
        let maps = [factor(rng, &steps, combine), factor(rng, &steps[..2], combine)];
        let mut expected = BTreeMap::<BigUint, i128>::new();
        for ((i, &x), (j, &y)) in maps[0].iter().flat_map(|a| maps[1].iter().map(move |b| (a, b))) {
            *expected.entry(combine(i, j)).or_default() += i128::from(x) * i128::from(y);
        }
        expected.retain(|_, value| *value != 0);
        let keys = maps.each_ref().map(|map| packed(map.keys()));
        let values = maps.each_ref().map(|map| map.values().copied().collect::<IntVec>());
        let [a, b] = [0, 1].map(|side| Terms::new(&keys[side], &values[side]).unwrap());
        let mut run = Run::seeded(u64::from(bits).into());
        let (keys, values) = Convolution::new(group, a, b).run(&mut run).unwrap();
        assert!(unpacked(keys.view()).iter().eq(expected.keys()), "{bits} bits");
        assert_eq!(values, expected.into_values().collect(), "{bits} bits");
        assert_eq!(run.attempts(), 1);
    }
}

#[test]
fn sums_match_the_naive_product() {
    check(Addition, |a, b| a + b);
}

#[test]
fn exclusive_ors_match_the_naive_product() {
    check(Xor, |a, b| a ^ b);
}

#[test]
fn keys_widen_when_their_sums_need_it() {
    let values = IntVec::from([1, 1]);
    let a = Terms::new(&[0, u64::MAX], &values).unwrap();
    let (keys, _) = Convolution::new(Addition, a, a).run(&mut Run::seeded(1.into())).unwrap();
    assert_eq!(keys, [0, 1, 2].map(|times| times * u128::from(u64::MAX)).into_iter().collect());
}

#[test]
fn wrong_hints_change_only_the_time() {
    let keys: Vec<u64> = (0..300).map(|at| at * at).collect();
    let values = IntVec::from(vec![1; 300]);
    let a = Terms::new(&keys[..], &values).unwrap();
    let product = Convolution::new(Addition, a, a);
    let mut run = Run::seeded(1.into());
    let expected = product.run(&mut run).unwrap();
    let size = product.estimate(&mut run);
    assert!((0.7..1.4).contains(&(size.terms / expected.1.len() as f64)));
    let tiny = lacunary_reduce::convolve::Size::new(1.0, 1.0);
    assert_eq!(product.clone().expecting(tiny).run(&mut run).unwrap(), expected);
    assert_eq!(product.clone().fields([6, 6, 6]).run(&mut run).unwrap(), expected);
    assert_eq!(product.clone().bucket_budget(10.0).run(&mut run), Err(Error::GaveUp));
    assert!(matches!(
        product.run(&mut Run::new().with_max_bytes(1000)),
        Err(Error::MemoryLimit(_))
    ));
}
