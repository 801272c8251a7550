//! Making vectors, and the operators on them.

use lacunary_sparse::float::{Complex64, ComplexVec, FloatVec, round_scaled, split_exactly};
use lacunary_sparse::{Error, Int, IntVec, PointSet, SparseVec};
use num_bigint::BigInt;
use rand::RngExt;

use crate::inputs::{Values, dense, seeds};
use crate::oracle::nearest;

#[test]
fn repeats_are_summed_exactly_and_zeros_are_dropped() {
    let terms = [(4, f64::MAX), (9, 0.5), (4, f64::MAX), (4, -f64::MAX), (9, -0.5), (2, -0.0)];
    assert_eq!(FloatVec::from_terms(terms), FloatVec::from_terms([(4, f64::MAX)]));
    assert_eq!(FloatVec::from_terms([(0, 0.1); 10]).unwrap().values(), [1.0]);
    assert_eq!(FloatVec::from_terms([(0, f64::MAX); 2]), Err(Error::Overflow));
    assert_eq!(format!("{:?}", dense(&[0.0, 2.5, 0.0, 1e-9])), "{(1): 2.5, (3): 1e-9}");
    assert_eq!(dense(&[0.0; 3]), dense(&[]));
}

#[test]
fn a_value_that_is_not_finite_is_named() {
    assert_eq!(FloatVec::from_terms([(9, 1.0), (3, f64::NAN)]), Err(Error::NotFinite(1)));
    let infinite = Complex64::new(0.0, f64::NEG_INFINITY);
    assert_eq!(ComplexVec::from_dense(&[infinite]), Err(Error::NotFinite(0)));
    assert_eq!(&dense(&[1.0]) * f64::NAN, Err(Error::NotFinite(0)));
    assert_eq!(
        FloatVec::from_parts(PointSet::from_points([1, 2]), vec![1.0]),
        Err(Error::LengthMismatch { expected: 2, found: 1 })
    );
}

#[test]
fn operators_round_each_value_once() {
    let a = dense(&[0.1, 1e-200, 3.0]);
    let b = dense(&[0.2, 0.0, 3.0, -1.0]);
    assert_eq!(&a + &b, Ok(dense(&[0.1 + 0.2, 1e-200, 6.0, -1.0])));
    assert_eq!(&a - &b, Ok(dense(&[-0.1, 1e-200, 0.0, 1.0])));
    assert_eq!(&a * 1e-200, Ok(dense(&[0.1 * 1e-200, 0.0, 3.0 * 1e-200])));
    assert_eq!(&a * f64::MAX, Err(Error::Overflow));
    assert_eq!(&a + &FloatVec::default(), Ok(a.clone()));
    let turned = (&ComplexVec::from(a) * Complex64::I).unwrap();
    assert_eq!(turned.conj(), -&turned);
}

#[test]
fn integers_become_the_nearest_doubles() {
    let integers = SparseVec::from_terms([(0, (1 << 53) + 1), (1, -(1 << 53) - 3)]);
    let expected = dense(&[9_007_199_254_740_992.0, -9_007_199_254_740_996.0]);
    assert_eq!(FloatVec::try_from(&integers), Ok(expected));
    let huge = SparseVec::from_dense([Int::ONE << 1024].into());
    assert_eq!(FloatVec::try_from(&huge), Err(Error::Overflow));
}

#[test]
fn limbs_round_as_big_integers_do() {
    for (_, mut rng) in seeds(20_000) {
        let words = [0, 0, 1, u64::MAX, 1 << 63, 1 << rng.random_range(0..64), rng.random()];
        let len = rng.random_range(1..6);
        let limbs: Vec<u64> = (0..len).map(|_| words[rng.random_range(0..words.len())]).collect();
        let exponent = [-1074, 0, 1024][rng.random_range(0..3)] - rng.random_range(0..64 * len + 9);
        let expected = nearest(&BigInt::from(Int::from_limbs(&limbs)), exponent);
        assert_eq!(round_scaled(&limbs, exponent).to_bits(), expected.to_bits(), "{limbs:?}");
    }
    assert_eq!([i64::MIN, i64::MAX].map(|power| round_scaled(&[3], power)), [0.0, f64::INFINITY]);
}

#[test]
fn doubles_split_into_integers_and_come_back() {
    assert_eq!(split_exactly(&[0.75, 0.0, -6.0]), (IntVec::from([3, 0, -24]), -2));
    for (_, mut rng) in seeds(100) {
        let values = Values::pair(&mut rng)[0];
        let doubles: Vec<f64> = (0..20).map(|_| values.draw(&mut rng)).collect();
        let (integers, exponent) = split_exactly(&doubles);
        let back = (0..integers.len()).map(|at| round_scaled(integers.limbs(at), exponent));
        assert_eq!(back.collect::<Vec<_>>(), doubles);
    }
}

#[cfg(feature = "serde")]
#[test]
fn version_1_of_the_stored_form_still_opens() {
    const STORED: &str = r#"{"version":1,"columns":[[2,7]],"parts":2,"values":[0.5,-1.0,0.0,3.0]}"#;
    let terms = [(2, Complex64::new(0.5, -1.0)), (7, Complex64::new(0.0, 3.0))];
    let vector = ComplexVec::from_terms(terms).unwrap();
    assert_eq!(serde_json::to_string(&vector).unwrap(), STORED);
    assert_eq!(serde_json::from_str::<ComplexVec>(STORED).unwrap(), vector);
    assert!(serde_json::from_str::<FloatVec>(STORED).is_err());
    assert!(serde_json::from_str::<ComplexVec>(&STORED.replace(":1,", ":2,")).is_err());
}
