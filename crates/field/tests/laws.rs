//! Each field and each instruction set against plain wide arithmetic.

use lacunary_field::Modulus;
use lacunary_field::packed::{Lanes, Word};
use lacunary_field::{
    BinaryField, PrimeField, Simd, TransformPrimes, is_prime, next_prime, with_lanes,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn wide_product(a: u64, b: u64, p: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(p)) as u64
}

fn shift_and_add(a: u64, b: u64, modulus: u128) -> u64 {
    (0..64).rev().fold(0_u128, |product, bit| {
        let doubled = (product << 1).min(product << 1 ^ modulus);
        if b >> bit & 1 == 1 { doubled ^ u128::from(a) } else { doubled }
    }) as u64
}

fn check_lanes<L: Lanes>(lanes: L, a: u64, b: u64) {
    let p: u64 = lanes.modulus().into();
    let word = |x: u64| lanes.splat(L::Word::truncate(x));
    let last = |vector| -> u64 {
        let cell = [lanes.store(lanes.canonical(vector))];
        bytemuck::cast_slice::<_, L::Word>(&cell)[L::LANES - 1].into()
    };
    let quotient = L::Word::shoup_quotient(b, &Modulus::new(p));
    let factor = lanes.splat_factor([L::Word::truncate(b), quotient]);
    let (high_a, high_b) = (lanes.add(word(a), lanes.once()), lanes.add(word(b), lanes.once()));
    for lazy in [word(a), high_a, lanes.add(high_a, lanes.twice())] {
        assert_eq!(last(lanes.mul_factor(lazy, factor)), wide_product(a, b, p));
    }
    let radix = ((1_u128 << L::RADIX_BITS) % u128::from(p)) as u64;
    for product in [lanes.mul(word(a), word(b)), lanes.mul(high_a, high_b)] {
        assert_eq!(wide_product(last(product), radix, p), wide_product(a, b, p));
    }
    let window = [L::Word::truncate(b); 33];
    let sum = lanes.convolve(&[L::Word::truncate(a); 16], &window);
    let expected = wide_product(wide_product(a, b, p), L::LANES as u64, p);
    assert_eq!(wide_product(last(sum), radix, p), expected);
    assert_eq!(last(lanes.sub_mod(lanes.add_mod(word(a), word(b)), word(b))), a);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn prime_fields_match_wide_arithmetic(start: u64, shift in 0..63, a: u64, b: u64) {
        let p = next_prime(start >> shift).unwrap_or(2);
        let field = PrimeField::new(p).unwrap();
        let sum = (u128::from(a) + u128::from(b)) % u128::from(p);
        prop_assert_eq!(u128::from(field.add(a, b)), sum);
        prop_assert_eq!(field.add(field.sub(a, b), b), a % p);
        prop_assert_eq!(field.mul(a, b), wide_product(a, b, p));
        prop_assert_eq!(field.inv(a).map(|inverse| field.mul(inverse, a)), (a % p != 0).then_some(1));
        let root = field.root_of_unity(1 << field.two_adicity()).unwrap();
        prop_assert!(p == 2 || field.pow(root, 1 << (field.two_adicity() - 1)) == p - 1);
    }

    #[test]
    fn binary_fields_match_shift_and_add(degree in 1..=64_u32, a: u64, b: u64) {
        let (a, b) = (a >> (64 - degree), b >> (64 - degree));
        for simd in Simd::available() {
            let field = BinaryField::new(degree).unwrap().with_simd(simd);
            prop_assert_eq!(field.mul(a, b), shift_and_add(a, b, field.modulus()));
            prop_assert_eq!(field.inv(a).map(|inverse| field.mul(inverse, a)), (a != 0).then_some(1));
        }
    }

    #[test]
    fn lanes_match_wide_arithmetic(bits in 3..=64_u32, a: u64, b: u64) {
        for bits in [bits, 30, 50] {
            let p = TransformPrimes::new(bits, 1).next().unwrap();
            for (a, b) in [(a % p, b % p), (p - 1, p - 1), (0, b % p), (p - 1, b % p)] {
                for simd in Simd::available() {
                    with_lanes!(u64::lanes(Modulus::new(p), simd), |lanes| check_lanes(lanes, a, b));
                    if bits <= 32 {
                        with_lanes!(u32::lanes(Modulus::new(p), simd), |lanes| check_lanes(lanes, a, b));
                    }
                }
            }
        }
    }
}

#[test]
fn primality_matches_trial_division_and_rejects_pseudoprimes() {
    for n in 0..20_000_u64 {
        assert_eq!(is_prime(n), n > 1 && (2..=n.isqrt()).all(|d| n % d != 0), "{n}");
    }
    for composite in [3_215_031_751, 4_759_123_141, 3_825_123_056_546_413_051, u64::MAX] {
        assert!(!is_prime(composite));
    }
    assert!(is_prime(u64::MAX - 58));
}

#[test]
fn generators_have_full_order() {
    for p in [2, 3, 41, 257, 3_181] {
        let field = PrimeField::new(p).unwrap();
        assert_eq!((1..p).find(|&e| field.pow(field.generator(), e) == 1), Some(p - 1));
    }
    for degree in 1..=10 {
        let field = BinaryField::new(degree).unwrap();
        let generator = field.generator();
        assert_eq!((1..).find(|&e| field.pow(generator, e) == 1), Some((1 << degree) - 1));
    }
}
