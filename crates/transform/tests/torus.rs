//! Products on a torus against the definition.

use lacunary_transform::{Algorithm, Cost, Error, Int, IntVec, Multiplier, Scattered, Simd};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The cell whose indices are the sums of those of two cells.
fn cell_sum(mut i: usize, mut j: usize, periods: &[usize]) -> usize {
    let mut cell = 0;
    let mut stride = 1;
    for period in periods.iter().rev() {
        cell += (i % period + j % period) % period * stride;
        stride *= period;
        i /= period;
        j /= period;
    }
    cell
}

fn non_zero(values: &IntVec) -> (Vec<u64>, IntVec) {
    (0_u64..).zip(values).filter(|(_, value)| value != 0).unzip()
}

fn naive(a: &IntVec, b: &IntVec, periods: &[usize]) -> IntVec {
    let mut sums = vec![Int::ZERO; a.len()];
    for (j, y) in b.iter().enumerate().filter(|(_, y)| y != 0) {
        for (i, x) in a.iter().enumerate() {
            sums[cell_sum(i, j, periods)] += &x * &y;
        }
    }
    sums.into()
}

fn random_value(rng: &mut ChaCha8Rng, bits: u32) -> Int {
    let limbs: Vec<u64> = (0..bits.div_ceil(64)).map(|_| rng.random()).collect();
    Int::from_limbs(&limbs) >> (bits.next_multiple_of(64) - bits)
}

/// A full array times one of a few terms, which keeps the oracle quick, and the square of that.
fn check(periods: &[usize], bits: u32, seed: u64) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let cells = periods.iter().product();
    let a: IntVec = (0..cells).map(|_| random_value(&mut rng, bits)).collect();
    let mut b = vec![Int::ZERO; cells];
    for _ in 0..3 {
        b[rng.random_range(0..cells)] = random_value(&mut rng, bits);
    }
    let b = IntVec::from(b);
    let product = naive(&a, &b, periods);
    for simd in Simd::available() {
        let found = Multiplier::new().simd(simd).torus_convolve(&a, &b, periods).unwrap();
        assert!(found == product, "{periods:?} at {bits} bits on {simd}");
    }
    let watched = Multiplier::new().watched(&|_| true);
    let terms = [non_zero(&a), non_zero(&b)];
    let [x, y] =
        terms.each_ref().map(|(positions, values)| Scattered::new(positions, values).unwrap());
    assert!(watched.torus_convolve_scattered(x, y, periods) == Ok(non_zero(&product)));
    let square = naive(&b, &b, periods);
    assert!(watched.torus_convolve_scattered(y, y, periods) == Ok(non_zero(&square)));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn small_tori_match_the_definition(
        periods in prop::collection::vec(1..=13_usize, 0..=4), bits in 1..=130_u32, seed: u64,
    ) {
        check(&periods, bits, seed);
    }
}

#[test]
fn every_kind_of_axis_matches_the_definition() {
    let tori: [&[usize]; 13] = [
        &[3; 10],
        &[2; 10],
        &[2, 2, 2, 3, 2, 2],
        &[360, 350],
        &[81, 64],
        &[3, 1024],
        &[2, 1009, 5],
        &[257, 263],
        &[251, 251],
        &[257, 6, 6, 6],
        &[31, 37, 41],
        &[49, 121, 25],
        &[1, 1009, 1],
    ];
    for periods in tori {
        check(periods, 30, 1);
    }
}

#[test]
fn values_are_exact_on_both_sides_of_being_cut_into_limbs() {
    for bits in [950, 1050, 5000] {
        check(&[3, 4, 5], bits, 1);
        check(&[2, 2], bits, 1);
    }
}

/// Constant arrays meet the bound on the values exactly.
#[test]
fn the_largest_values_are_exact() {
    for bits in 40..110 {
        let value = Int::ONE << (bits / 2);
        let a = IntVec::from(vec![value.clone(); 15]);
        let b = IntVec::from(vec![-(&value << (bits % 2)); 15]);
        let expected = IntVec::from(vec![Int::from(-15) << bits; 15]);
        assert_eq!(Multiplier::new().torus_convolve(&a, &b, &[3, 5]), Ok(expected));
    }
}

#[test]
fn bad_shapes_are_refused() {
    let plain = Multiplier::new();
    let a = IntVec::from([1; 6]);
    assert_eq!(plain.torus_convolve(&a, &a, &[6, 0]), Err(Error::ZeroLength));
    assert_eq!(plain.torus_convolve(&a, &a, &[usize::MAX; 2]), Err(Error::TooLong));
    let mismatch = Error::LengthMismatch { expected: 4, found: 6 };
    assert_eq!(plain.torus_convolve(&a, &a, &[2, 2]), Err(mismatch.clone()));
    let six = Scattered::new(&[0, 1, 2, 3, 4, 5], &a).unwrap();
    assert_eq!(plain.watched(&|_| true).torus_convolve_scattered(six, six, &[2, 2]), Err(mismatch));
    let forced = plain.algorithm(Algorithm::Toom3).torus_convolve(&a, &a, &[2, 3]);
    assert_eq!(forced, Err(Error::AlgorithmDoesNotApply(Algorithm::Toom3)));
    assert_eq!(Cost::torus(&[3; 40], 20), Err(Error::TooLong));
}

#[test]
fn the_forecast_follows_the_cells_and_not_the_axes() {
    let cost = Cost::torus(&[3; 10], 40).unwrap();
    assert!((4 * 8 * 59_049..6 * 8 * 59_049).contains(&cost.bytes()));
    assert!(cost.nanoseconds() < Cost::linear(5_u64.pow(10), 40).nanoseconds() / 20.0);
}
