//! The worked examples of the lecture notes on the FFT, with their slips corrected.

use lacunary_field::PrimeField;
use lacunary_transform::{Ntt, correlate};

#[test]
fn example_10_finds_a_root_of_order_1024() {
    let prime = (1024 * 1024 + 8) * 1024 + 1;
    let field = PrimeField::new(prime).unwrap();
    assert_eq!((field.generator(), field.root_of_unity(1024)), (5, Some(381_780_781)));
    assert_eq!(Ntt::new(prime, 1024).unwrap().root(), 381_780_781);
}

/// With x and y as powers of ten, each digit of a result is one product x_i·y_j.
#[test]
fn example_13_lists_the_shifts_from_minus_3_to_3() {
    let sums = correlate(&[1, 10, 100, 1000].into(), &[1, 2, 3, 4].into()).unwrap();
    assert_eq!(sums, [4, 43, 432, 4321, 3210, 2100, 1000].into());
}

#[cfg(feature = "complex")]
mod complex {
    use std::f64::consts::TAU;

    use lacunary_transform::complex::{Complex64, chirp, convolve, dft, inverse_dft};
    use rand::{RngExt, SeedableRng};

    fn assert_close(found: &[Complex64], expected: &[Complex64]) {
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).norm() < 1e-8));
    }

    #[test]
    fn exercise_2_has_six_frequencies() {
        let f = |x: f64| (9.0 * x).sin() + 3.0 * (2.0 * x).sin() + 2.0 * x.cos();
        let mut samples: Vec<Complex64> =
            (0..32).map(|k| f(TAU * f64::from(k) / 32.0).into()).collect();
        dft(&mut samples);
        let mut expected = [Complex64::ZERO; 32];
        for (k, re, im) in
            [(1, 32, 0), (31, 32, 0), (2, 0, -48), (30, 0, 48), (9, 0, -16), (23, 0, 16)]
        {
            expected[k] = Complex64::new(re.into(), im.into());
        }
        assert_close(&samples, &expected);
    }

    #[test]
    fn transforms_and_products_of_any_length_match_their_sums() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for len in [0, 1, 4, 7, 30, 97, 600] {
            let x: Vec<_> = (0..len).map(|_| Complex64::new(rng.random(), rng.random())).collect();
            let sums = |z: Complex64, count: usize| -> Vec<Complex64> {
                (0..count)
                    .map(|k| x.iter().enumerate().map(|(j, x)| x * z.powu((j * k) as u32)).sum())
                    .collect()
            };
            let mut y = x.clone();
            dft(&mut y);
            assert_close(&y, &sums(Complex64::cis(-TAU / len.max(1) as f64), len));
            inverse_dft(&mut y);
            assert_close(&y, &x);
            assert_close(&chirp(&x, Complex64::cis(0.3), 11), &sums(Complex64::cis(0.3), 11));
            let short = &x[..len.min(5)];
            let product = |k: usize| {
                short
                    .iter()
                    .enumerate()
                    .filter_map(|(j, b)| Some(x.get(k.checked_sub(j)?)? * b))
                    .sum()
            };
            assert_close(
                &convolve(&x, short),
                &(0..(len + short.len()).saturating_sub(1)).map(product).collect::<Vec<_>>(),
            );
        }
    }
}
