//! The planner's ways are each forced by a unit test in the crate.

use lacunary_sparse::{CancelToken, Error, Int, Method, Options, Power, SparseVec, Stats};
use rand::RngExt;

use crate::factors::{Setting, check_job};
use crate::inputs::*;

fn one_plus_x() -> SparseVec {
    SparseVec::from_dense([1, 1].into())
}

fn simplex() -> SparseVec {
    [([0, 0, 0], 1), ([1, 0, 0], 1), ([0, 1, 0], 1), ([0, 0, 1], 1)].into_iter().collect()
}

/// Runs the job, and says whether it asked for this many times the budget or more.
fn is_refused_by(times: u64, power: Power<'_>) -> bool {
    let outcome = power.run(&Options::new().seed(1).max_memory(1 << 26));
    matches!(outcome, Err(Error::MemoryLimit { needed, limit, .. }) if needed >= times * limit)
}

#[test]
fn powers_match_the_naive_product() {
    for_seeds(200, |rng| {
        let setting = Setting::random(rng);
        let (most_terms, most_exponent) = pick(rng, &[(1, 40), (2, 40), (3, 14), (5, 7), (12, 3)]);
        let map = setting.shape.map(rng, most_terms);
        let exponent = rng.random_range(0..=most_exponent);
        let base = setting.shape.vector(&map);
        let mut job = Power::new(&base, exponent as u64);
        if setting.shape.xor {
            job = job.xor();
        }
        if let Some(period) = &setting.period {
            job = job.cyclic([period]);
        }
        if let Some(modulus) = &setting.modulus {
            job = job.modulo(modulus);
        }
        let expected = setting.product(vec![&map; exponent]);
        check_job(rng, expected, |options| job.run(options), |options, to| job.stream(options, to));
    });
}

#[test]
fn long_recurrences_agree_with_transforms() {
    let trinomial = SparseVec::from_terms([(-2, -6), (1, 5), (3, 7)]);
    let simplex = simplex();
    for job in [
        Power::new(&trinomial, 500),
        Power::new(&trinomial, 9000).modulo(45_007),
        Power::new(&simplex, 45),
    ] {
        let [direct, dense] = [Method::Direct, Method::Dense]
            .map(|method| job.run(&Options::new().method(method)).unwrap().0);
        assert!(direct == dense, "{job:?}");
    }
}

#[test]
fn a_forced_method_runs_its_own_engine() {
    let run = |method| -> Stats {
        Power::new(&one_plus_x(), 200).run(&Options::new().seed(1).method(method)).unwrap().1
    };
    assert!(run(Method::Reduce).attempts >= 7);
    assert_eq!(run(Method::Direct).attempts, 0);
    let refusal = Power::new(&one_plus_x(), 9).run(&Options::new().method(Method::Polynomial));
    assert!(matches!(refusal, Err(Error::MethodDoesNotApply { .. })));
}

#[test]
fn a_power_of_the_characteristic_only_stretches_the_indices() {
    let options = Options::new().max_memory(1 << 20);
    for exponent in [2401, 7_u64.pow(22)] {
        let (power, _) = Power::new(&simplex(), exponent).modulo(7).run(&options).unwrap();
        assert_eq!(power, simplex().scaled_indices(&vec![exponent.into(); 3]).unwrap());
    }
    // 7^22 is 4 modulo 5.
    let cyclic = Power::new(&one_plus_x(), 7_u64.pow(22)).modulo(7).cyclic([5]).run(&options);
    assert_eq!(cyclic.unwrap().0, SparseVec::from_terms([(0, 1), (4, 1)]));
    let xor = Power::new(&simplex(), 7_u64.pow(22)).modulo(7).xor().run(&options);
    assert_eq!(xor.unwrap().0, simplex());
}

#[test]
fn one_term_takes_any_exponent() {
    let base = SparseVec::from_terms([(3, -1)]);
    let job = Power::new(&base, u64::MAX);
    let run = |job: Power<'_>| job.run(&Options::new().max_memory(1 << 12)).unwrap().0;
    assert_eq!(run(job.clone()), [(3 * i128::from(u64::MAX), -1)].into_iter().collect());
    assert_eq!(run(job.clone().xor()), base);
    assert_eq!(run(job.cyclic([10]).modulo(100)), SparseVec::from_terms([(5, 99)]));
    assert_eq!(SparseVec::default().pow(u64::MAX), Ok(SparseVec::default()));
}

#[test]
fn hopeless_powers_are_refused_for_their_whole_size() {
    let scattered: SparseVec = (1..=40_i64).map(|at| (at.pow(11), 1)).collect();
    assert!(is_refused_by(8, Power::new(&scattered, 30)));
    assert!(is_refused_by(8, Power::new(&scattered, 30).modulo(1_000_003)));
    assert!(is_refused_by(8, Power::new(&scattered, 30).xor()));
    assert!(is_refused_by(8, Power::new(&scattered, 30).cyclic([1_u128 << 100])));
    assert!(is_refused_by(8, Power::new(&one_plus_x(), 1 << 40).modulo(1_u128 << 64)));
    assert!(is_refused_by(8, Power::new(&one_plus_x(), 1 << 40).cyclic([7])));
    assert!(is_refused_by(8, Power::new(&simplex(), (1 << 40) - 1).modulo(2)));
    let endless =
        Power::new(&simplex(), 100_000).stream(&Options::new(), |_| Err(Error::Cancelled));
    assert!(endless.unwrap_err().is_limit());
}

#[test]
fn powers_that_look_large_and_fit_are_not_refused() {
    let options = Options::new().seed(1).max_memory(8 << 20);
    // A square of 5 by 5 points, hidden in one column.
    let lattice: SparseVec = (0..25_i64).map(|at| (at % 5 + at / 5 * 1_000_000_007, 1)).collect();
    assert_eq!(Power::new(&lattice, 24).run(&options).unwrap().0.len(), 97 * 97);
    let (collapsed, _) = Power::new(&simplex(), 1 << 40).modulo(4).run(&options).unwrap();
    assert_eq!(collapsed.len(), 10);
    // Its values take 5.8 MB.
    assert_eq!(Power::new(&one_plus_x(), 8000).run(&options).unwrap().0.len(), 8001);
}

#[test]
fn a_power_that_fits_is_made_even_if_its_transforms_do_not() {
    let base = SparseVec::from_dense(vec![1; 200].into());
    let job = Power::new(&base, 64);
    let (expected, roomy) = job.run(&Options::new().seed(1)).unwrap();
    assert_eq!(roomy.method, Method::Dense);
    for kilobytes in [1000, 1400, 2000] {
        assert!(
            job.run(&Options::new().seed(1).max_memory(kilobytes << 10)).unwrap().0 == expected
        );
    }
}

#[test]
fn a_power_too_large_to_hold_still_streams() {
    let base = one_plus_x();
    let options = Options::new().max_memory(1 << 20);
    assert!(Power::new(&base, 8000).run(&options).unwrap_err().is_limit());
    let mut sum = Int::ZERO;
    let add = |piece: SparseVec| {
        sum += &piece.values().iter().sum::<Int>();
        Ok::<(), Error>(())
    };
    Power::new(&base, 8000).stream(&options, add).unwrap();
    assert_eq!(sum, Int::ONE << 8000);
}

#[test]
fn the_recurrence_reports_progress_and_can_be_cancelled() {
    let token = CancelToken::new();
    let trigger = token.clone();
    let options = Options::new().cancel_token(token).progress(move |done| {
        if (0.6..0.9).contains(&done) {
            trigger.cancel();
        }
    });
    assert_eq!(Power::new(&one_plus_x(), 4096).run(&options).unwrap_err(), Error::Cancelled);
}
