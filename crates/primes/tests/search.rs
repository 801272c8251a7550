//! Both searches against trial division.

use std::collections::BTreeSet;

use lacunary_primes::{Error, Search, separating_prime};
use num_bigint::BigUint;
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SEARCHES: [Search; 2] = [Search::Scan, Search::ProductTree];

fn primes() -> impl Iterator<Item = u64> {
    (2_u64..).filter(|n| (2..=n.isqrt()).all(|divisor| n % divisor != 0))
}

fn naive(indices: &[BigUint], at_least: u64) -> Option<u64> {
    let separates = |prime: &u64| {
        indices.iter().map(|x| x % prime).collect::<BTreeSet<_>>().len() == indices.len()
    };
    primes().filter(|&prime| prime >= at_least).find(separates)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 64, ..Default::default() })]

    #[test]
    fn finds_the_least_separating_prime(indices in btree_set(vec(1_u32.., 0..6), 0..24), at_least in 0..300_u64) {
        let indices: Vec<_> = indices.into_iter().map(BigUint::new).collect();
        for search in SEARCHES {
            prop_assert_eq!(separating_prime(&indices, at_least, search).ok(), naive(&indices, at_least));
        }
    }
}

#[test]
fn a_primorial_outlasts_the_scan_and_the_first_batches() {
    let indices = [BigUint::ZERO, primes().take(3000).product()];
    for search in SEARCHES {
        assert_eq!(separating_prime(&indices, 0, search).ok(), primes().nth(3000));
    }
}

#[test]
fn the_tree_handles_64_indices_of_4096_bits() {
    let top = BigUint::from(1_u8) << 4096;
    let indices: Vec<_> =
        (0..64_u32).map(|at| BigUint::from(2 * at + 3).pow(2600) % &top).collect();
    assert_eq!(separating_prime(&indices, 0, Search::ProductTree).ok(), naive(&indices, 0));
}

#[test]
fn impossible_requests_are_errors() {
    for search in SEARCHES {
        assert_eq!(
            separating_prime(&[7_u8.into(), 7_u8.into()], 2, search),
            Err(Error::RepeatedIndex)
        );
        assert_eq!(separating_prime(&[], u64::MAX, search), Err(Error::NoPrime));
    }
}
