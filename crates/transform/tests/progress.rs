//! Watched products give the same results, report as they go, and stop when told to.

use std::fmt::Debug;
use std::sync::Mutex;

use lacunary_transform::{Algorithm, Error, Int, IntVec, Multiplier, Scattered, Watched};

const PRIME: u64 = 998_244_353;

fn words(len: u64) -> Vec<u64> {
    (1..=len).map(|at| at.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 35).collect()
}

fn check<T: PartialEq + Debug>(
    multiplier: Multiplier,
    expected: Result<T, Error>,
    product: impl Fn(Watched<'_>) -> Result<T, Error>,
) {
    let shares = Mutex::new(Vec::new());
    let result = product(multiplier.watched(&|done| {
        shares.lock().unwrap().push(done);
        true
    }));
    assert!(expected.is_ok() && result == expected);
    let shares = shares.into_inner().unwrap();
    assert!(
        shares.is_sorted() && shares.iter().all(|done| (0.0..=1.0).contains(done)),
        "{shares:?}"
    );
    assert!(shares.iter().any(|done| (0.2..0.98).contains(done)), "{shares:?}");
    assert_eq!(product(multiplier.watched(&|done| done < 0.2)).err(), Some(Error::Cancelled));
}

#[test]
fn integer_products_are_watched() {
    let plain = Multiplier::new();
    for bits in [1, 100, 3000] {
        let a: IntVec = (0..200).map(|at| Int::from(at % 7 - 3) << bits).collect();
        check(plain, plain.convolve(&a, &a), |watched| watched.convolve(&a, &a));
        check(plain, plain.xor_convolve(&a, &a), |watched| watched.xor_convolve(&a, &a));
        check(plain, plain.torus_convolve(&a, &a, &[10, 20]), |watched| {
            watched.torus_convolve(&a, &a, &[10, 20])
        });
        check(plain, plain.cyclic_convolve(&a, &a, 99), |watched| {
            watched.cyclic_convolve(&a, &a, 99)
        });
    }
}

#[test]
fn division_is_watched() {
    let plain = Multiplier::new();
    let a = words(3000);
    check(plain, plain.div_rem(&a, &a[..700], PRIME), |watched| {
        watched.div_rem(&a, &a[..700], PRIME)
    });
}

#[test]
fn long_loops_report_within_one_prime() {
    let plain = Multiplier::new();
    let long = words(5 << 20);
    let short = &long[..60];
    let expected = plain.convolve_mod(&long, short, PRIME);
    for algorithm in [Algorithm::Transform, Algorithm::Schoolbook] {
        check(plain.algorithm(algorithm), expected.clone(), |watched| {
            watched.convolve_mod(&long, short, PRIME)
        });
    }
    check(plain, plain.xor_convolve_mod(&long, short, PRIME), |watched| {
        watched.xor_convolve_mod(&long, short, PRIME)
    });
}

#[test]
fn scattered_products_keep_the_non_zero_terms() {
    let plain = Multiplier::new();
    let positions: Vec<u64> = (0..70).map(|at| at * at).collect();
    for bits in [1, 100, 1100] {
        let values: IntVec = (0..70).map(|at| Int::from(at % 7 - 3) << bits).collect();
        let full: IntVec = (0..=69 * 69)
            .map(|at| positions.binary_search(&at).map_or(Int::ZERO, |at| values.get(at).unwrap()))
            .collect();
        let a = Scattered::new(&positions, &values).unwrap();
        check(plain, plain.convolve(&full, &full).map(non_zero), |watched| {
            watched.convolve_scattered(a, a)
        });
        check(plain, plain.xor_convolve(&full, &full).map(non_zero), |watched| {
            watched.xor_convolve_scattered(a, a)
        });
    }
}

fn non_zero(values: IntVec) -> (Vec<u64>, IntVec) {
    (0_u64..).zip(&values).filter(|(_, value)| value != 0).unzip()
}

#[test]
fn bad_positions_are_refused() {
    let values = IntVec::from([1, 2]);
    assert_eq!(Scattered::new(&[3, 3], &values).err(), Some(Error::NotIncreasing));
    assert_eq!(Scattered::new(&[0, 1 << 32], &values).err(), Some(Error::TooLong));
    let mismatch = Error::LengthMismatch { expected: 1, found: 2 };
    assert_eq!(Scattered::new(&[0], &values).err(), Some(mismatch));
}
