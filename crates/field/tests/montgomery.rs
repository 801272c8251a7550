//! Montgomery arithmetic against doubling and adding.

use lacunary_field::montgomery::Montgomery;
use lacunary_field::{Error, is_prime};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn naive_add(a: u128, b: u128, modulus: u128) -> u128 {
    if a >= modulus - b { a - (modulus - b) } else { a + b }
}

fn naive_mul(a: u128, b: u128, modulus: u128) -> u128 {
    let mut product = 0;
    for bit in (0..128).rev() {
        product = naive_add(product, product, modulus);
        if b >> bit & 1 == 1 {
            product = naive_add(product, a % modulus, modulus);
        }
    }
    product
}

fn naive_pow(base: u128, exponent: u128, modulus: u128) -> u128 {
    let mut power = 1 % modulus;
    for bit in (0..128).rev() {
        power = naive_mul(power, power, modulus);
        if exponent >> bit & 1 == 1 {
            power = naive_mul(power, base, modulus);
        }
    }
    power
}

fn odd_modulus() -> impl Strategy<Value = u128> {
    let shift = prop_oneof![Just(0), Just(1), Just(127), 0..128_u32];
    (any::<u128>(), shift).prop_map(|(word, shift)| (word | 1 << 127) >> shift | 1)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn products_and_powers_are_right(
        modulus in odd_modulus(), a: u128, b: u128, bits in 1..=128_u32, uses in 0..20_000_usize,
    ) {
        let wide = Montgomery::<u128>::new(modulus).unwrap();
        prop_assert_eq!(wide.mul(a, wide.scaled(b)), naive_mul(a, b, modulus));
        let exponent = b >> (128 - bits);
        let powers = wide.powers(a, bits, uses);
        prop_assert_eq!(wide.mul(1, powers.get(exponent)), naive_pow(a, exponent, modulus));
        let mut remembered = powers.remembering();
        for exponent in [0, exponent, exponent / 2, exponent] {
            prop_assert_eq!(remembered(exponent), powers.get(exponent));
        }
    }

    #[test]
    fn one_word_agrees_with_division(modulus: u64, a: u64, b: u64) {
        let modulus = modulus >> (a % 64) | 1;
        let ring = Montgomery::<u64>::new(modulus).unwrap();
        let product = u128::from(a) * u128::from(b) % u128::from(modulus);
        prop_assert_eq!(u128::from(ring.mul(a, ring.scaled(b))), product);
        let power = ring.mul(1, ring.powers(a, 64, 100).get(b));
        prop_assert_eq!(u128::from(power), naive_pow(a.into(), b.into(), modulus.into()));
    }

    #[test]
    fn limbs_are_reduced(modulus in odd_modulus(), limbs in prop::collection::vec(any::<u64>(), 0..5)) {
        let ring = Montgomery::<u128>::new(modulus).unwrap();
        let mut unsigned = 0;
        for &limb in limbs.iter().rev() {
            let shifted = naive_mul(unsigned, 1 << 64, modulus);
            unsigned = naive_add(shifted, u128::from(limb) % modulus, modulus);
        }
        prop_assert_eq!(ring.unsigned(&limbs), unsigned);
        let is_negative = limbs.last().is_some_and(|top| top >> 63 == 1);
        let excess = if is_negative { naive_pow(2, 64 * limbs.len() as u128, modulus) } else { 0 };
        prop_assert_eq!(naive_add(ring.signed(&limbs), excess, modulus), unsigned);
    }
}

#[test]
fn random_primes_are_prime_and_of_the_width() {
    let mut state = 1_u128;
    let mut random = || {
        state = state.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(1);
        state
    };
    for bits in 7..=128 {
        let prime = Montgomery::random_prime(bits, &mut random).unwrap().modulus();
        assert_eq!(prime.ilog2() + 1, bits);
        match u64::try_from(prime) {
            Ok(word) => assert!(is_prime(word)),
            Err(_) => assert_eq!(naive_pow(2, prime - 1, prime), 1),
        }
    }
    assert_eq!(Montgomery::random_prime(6, &mut random), None);
    assert_eq!(Montgomery::random_prime(129, &mut random), None);
}

#[test]
fn even_moduli_are_refused() {
    assert_eq!(Montgomery::<u64>::new(0), Err(Error::EvenModulus(0)));
    assert_eq!(Montgomery::<u128>::new(1 << 100), Err(Error::EvenModulus(1 << 100)));
}
