//! Sums that plain floating point gets wrong, each with its right value.

use lacunary_sparse::float::{Complex64, FloatVec, Product};
use lacunary_sparse::{Error, Interval, Part};

use crate::inputs::{dense, each_method, two_to};

const EPSILON: f64 = f64::EPSILON;
const LEAST: f64 = 5e-324;

/// The sum of some products, as one term of a correlation, on which all methods must agree.
fn dot(pairs: &[(f64, f64)]) -> Result<f64, Error> {
    let (a, b): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
    let [a, b] = [dense(&a), dense(&b)];
    let job = Product::correlation(&a, &b).part(Part::whole().within([Interval::from(0..=0)]));
    let sums = each_method(0).map(|options| job.run(&options).map(|(sum, _)| sum.get(0)));
    assert!(sums.iter().all(|sum| *sum == sums[0]), "{sums:?}");
    sums[0].clone()
}

#[test]
fn a_tie_goes_to_even_unless_it_is_broken_far_below() {
    let half = (EPSILON, 0.5);
    assert_eq!(dot(&[(1.0, 1.0), half]), Ok(1.0));
    assert_eq!(dot(&[(1.0, 1.0), half, (LEAST, LEAST)]), Ok(1.0 + EPSILON));
    assert_eq!(dot(&[(1.0 + EPSILON, 1.0), half]), Ok(1.0 + 2.0 * EPSILON));
    assert_eq!(dot(&[(1.0 + EPSILON, 1.0), half, (-LEAST, LEAST)]), Ok(1.0 + EPSILON));
    assert_eq!(dot(&[(-1.0, 1.0), (-EPSILON, 0.5), (-1e-300, 1e-300)]), Ok(-1.0 - EPSILON));
}

#[test]
fn cancellation_leaves_the_exact_rest() {
    assert_eq!(dot(&[(1e300, 1.0), (1e-300, 1.0), (-1e300, 1.0)]), Ok(1e-300));
    assert_eq!(dot(&[(1.0 + EPSILON, 1.0 - EPSILON), (-1.0, 1.0)]), Ok(-EPSILON * EPSILON));
    assert_eq!(dot(&[(0.1, 0.3), (-0.3, 0.1)]), Ok(0.0));
}

#[test]
fn subnormals_are_rounded_once() {
    assert_eq!(dot(&[(LEAST, 0.5)]), Ok(0.0));
    assert_eq!(dot(&[(LEAST, 0.5), (LEAST, LEAST)]), Ok(LEAST));
    assert_eq!(dot(&[(LEAST, 0.25); 4]), Ok(LEAST));
    assert_eq!(dot(&[(LEAST, 1.5)]), Ok(2.0 * LEAST));
    assert_eq!(dot(&[(LEAST, 1.5), (-LEAST, two_to(-80))]), Ok(LEAST));
    assert_eq!(dot(&[(f64::MIN_POSITIVE, 1.0), (-LEAST, 0.5)]), Ok(f64::MIN_POSITIVE));
}

#[test]
fn only_the_sum_has_to_fit() {
    let most = f64::MAX;
    assert_eq!(dot(&[(most, most), (3.0, 0.5), (-most, most)]), Ok(1.5));
    assert_eq!(dot(&[(most, 1.0), (two_to(970), 1.0), (-LEAST, LEAST)]), Ok(most));
    assert_eq!(dot(&[(most, 1.0), (two_to(970), 1.0)]), Err(Error::Overflow));
    assert_eq!(dot(&[(-most, 2.0)]), Err(Error::Overflow));
}

#[test]
fn a_small_part_of_a_complex_product_is_as_accurate_as_a_large_one() {
    let a = FloatVec::from_dense(&[Complex64::new(1.0 + EPSILON, 1.0)]).unwrap();
    let b = FloatVec::from_dense(&[Complex64::new(1.0 - EPSILON, 1.0)]).unwrap();
    for options in each_method(0) {
        let (product, _) = Product::new(&a, &b).run(&options).unwrap();
        assert_eq!(product.values(), [Complex64::new(-EPSILON * EPSILON, 2.0)]);
    }
}

#[test]
fn terms_that_wrap_together_are_not_rounded_first() {
    let a = FloatVec::from_terms([(0, 1.0), (5, 1e-200), (1, -1.0)]).unwrap();
    let b = FloatVec::from_terms([(0, 1.0), (-1, 1.0)]).unwrap();
    for options in each_method(0) {
        let (product, _) = Product::new(&a, &b).cyclic([5]).run(&options).unwrap();
        assert_eq!(product, FloatVec::from_terms([(0, 1e-200), (1, -1.0), (4, 1.0)]).unwrap());
    }
}
