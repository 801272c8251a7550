//! The transforms against their definitions and the `ntt` crate.

use lacunary_field::{PrimeField, TransformPrimes};
use lacunary_transform::kernel::{Cpu, Plan, Ring};
use lacunary_transform::{Error, Multiplier, Ntt, NttWord, Simd, bit_reverse, walsh};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn evaluate(field: &PrimeField, coefficients: &[u64], point: u64) -> u64 {
    coefficients.iter().rev().fold(0, |sum, &c| field.add(field.mul(sum, point), field.reduce(c)))
}

fn check_ntt<W: NttWord>(bits: u32, log_lens: &[u32]) {
    let mut rng = ChaCha8Rng::seed_from_u64(bits.into());
    let prime = TransformPrimes::new(bits, 19).next().unwrap();
    let field = PrimeField::new(prime).unwrap();
    for len in log_lens.iter().map(|log| 1_usize << log) {
        let input: Vec<u64> = (0..len)
            .map(|at| if at % 3 == 0 { prime - 1 } else { rng.random_range(0..prime) })
            .collect();
        let words: Vec<W> = input.iter().map(|&x| W::truncate(x)).collect();
        for simd in Simd::available() {
            let ntt = Ntt::new(W::truncate(prime), len).unwrap().with_simd(simd);
            let mut data = words.clone();
            ntt.forward(&mut data).unwrap();
            bit_reverse(&mut data).unwrap();
            for _ in 0..6 {
                let k = rng.random_range(0..len);
                let expected = evaluate(&field, &input, field.pow(ntt.root().into(), k as u64));
                assert_eq!(data[k].into(), expected, "{simd}, {bits} bits, length {len}");
            }
            bit_reverse(&mut data).unwrap();
            ntt.inverse(&mut data).unwrap();
            assert!(data == words, "{simd}, {bits} bits, length {len}");
        }
    }
}

#[test]
fn ntt_evaluates_at_the_roots_of_unity_and_inverts() {
    let all: Vec<u32> = (0..=19).collect();
    check_ntt::<u32>(30, &all);
    check_ntt::<u64>(50, &all);
    check_ntt::<u64>(24, &[3, 9]);
    check_ntt::<u32>(32, &[0, 1, 5, 13]);
    check_ntt::<u64>(51, &[4, 12]);
    check_ntt::<u64>(64, &[0, 2, 8, 18]);
}

/// Constant and periodic inputs make lazy sums grow the most.
#[test]
fn extreme_inputs_give_the_scalar_results_on_every_instruction_set() {
    let (prime, len) = (TransformPrimes::new(50, 15).next().unwrap(), 1 << 15);
    let scalar = Ntt::new(prime, len).unwrap().with_simd(Simd::SCALAR);
    let pairs = [[0, prime - 1], [prime - 1, 0], [prime / 2, prime / 2 + 1]];
    for (bit, pair) in (0..=15).flat_map(|bit| pairs.map(|pair| (bit, pair))) {
        let input: Vec<u64> = (0..len).map(|at| pair[at >> bit & 1]).collect();
        let both_ways = |ntt: &Ntt<u64>| {
            let (mut forward, mut inverse) = (input.clone(), input.clone());
            ntt.forward(&mut forward).and_then(|()| ntt.inverse(&mut inverse)).unwrap();
            [forward, inverse]
        };
        let expected = both_ways(&scalar);
        for simd in Simd::available().filter(|&simd| simd != Simd::SCALAR) {
            assert!(both_ways(&scalar.clone().with_simd(simd)) == expected, "{simd}, bit {bit}");
        }
    }
}

#[test]
fn truncated_transforms_invert_at_every_length() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let prime = TransformPrimes::new(50, 20).next().unwrap();
    for simd in Simd::available() {
        let plan = Plan::<u64>::new(Ring::new(prime, Cpu::new(simd, true)), 1 << 17);
        for _ in 0..60 {
            let longest = 1 << rng.random_range(1..=17);
            let product_len = rng.random_range(1..=longest as usize);
            let (len, filled) =
                (product_len.next_power_of_two(), rng.random_range(1..=product_len));
            let mut data: Vec<u64> = (0..len).map(|_| rng.random_range(0..prime)).collect();
            let mut expected = data[..filled].to_vec();
            expected.resize(product_len, 0);
            plan.forward(&mut data, filled, product_len);
            plan.inverse(&mut data, product_len);
            plan.ring().scale(&mut data[..product_len], plan.ring().reciprocal_of_len(len));
            assert!(data[..product_len] == expected, "{simd}: {filled} of {product_len}");
        }
    }
}

#[test]
fn cyclic_products_match_the_ntt_crate() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let prime = 998_244_353;
    for len in [2, 16, 256, 4096] {
        let [a, b] =
            [(); 2].map(|()| (0..len).map(|_| rng.random_range(0..prime)).collect::<Vec<i64>>());
        let expected = ntt::polymul_ntt(&a, &b, len, prime, ntt::omega(prime, len));
        let expected: Vec<u64> = expected.iter().map(|x| x.rem_euclid(prime) as u64).collect();
        let [a, b] = [a, b].map(|values| values.into_iter().map(|x| x as u64).collect::<Vec<_>>());
        for simd in Simd::available() {
            let product =
                Multiplier::new().simd(simd).cyclic_convolve_mod(&a, &b, len, prime as u64);
            assert_eq!(product.unwrap(), expected);
        }
    }
}

#[test]
fn ntt_checks_its_arguments_and_reduces_its_input() {
    assert_eq!(Ntt::new(15_u32, 2).unwrap_err(), Error::NotPrime(15));
    assert_eq!(Ntt::new(17_u32, 0).unwrap_err(), Error::NotPowerOfTwo(0));
    assert_eq!(Ntt::new(17_u32, 32).unwrap_err(), Error::NoRootOfUnity { len: 32, modulus: 17 });
    let ntt = Ntt::new(17_u32, 2).unwrap();
    assert_eq!(ntt.forward(&mut [0]), Err(Error::LengthMismatch { expected: 2, found: 1 }));
    let mut data = [u32::MAX, 18];
    ntt.forward(&mut data).unwrap();
    assert_eq!(data, [1, 16]);
    let (binary, mut data) = (Ntt::new(2_u32, 1).unwrap(), [3]);
    binary.forward(&mut data).unwrap();
    binary.multiply(&mut data, &[1]).unwrap();
    binary.inverse(&mut data).unwrap();
    assert_eq!(data, [1]);
}

#[test]
fn walsh_matches_its_definition() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for len in (0..=17).map(|log| 1_usize << log) {
        let input: Vec<i32> = (0..len).map(|_| rng.random_range(-9999..9999)).collect();
        let (mut narrow, mut wide) =
            (input.clone(), input.iter().map(|&x| i64::from(x) << 30).collect::<Vec<_>>());
        let mut modular: Vec<u64> = input.iter().map(|&x| x.rem_euclid(1001) as u64).collect();
        walsh::forward(&mut narrow).unwrap();
        walsh::forward(&mut wide).unwrap();
        walsh::forward_mod(&mut modular, 1001).unwrap();
        for k in [0, len - 1, rng.random_range(0..len)] {
            let signed =
                |(j, &x): (usize, &i32)| if (j & k).count_ones() % 2 == 0 { x } else { -x };
            let expected: i32 = input.iter().enumerate().map(signed).sum();
            assert_eq!((narrow[k], wide[k]), (expected, i64::from(expected) << 30));
            assert_eq!(modular[k], expected.rem_euclid(1001) as u64);
        }
        walsh::inverse(&mut narrow).unwrap();
        assert!(narrow == input);
    }
}

#[test]
fn walsh_refuses_inexact_results_and_keeps_the_data() {
    let mut data = [i64::MAX, 1];
    assert_eq!((walsh::forward(&mut data), data), (Err(Error::Overflow), [i64::MAX, 1]));
    let mut data = [i64::MIN, 0];
    assert_eq!((walsh::forward(&mut data), data), (Ok(()), [i64::MIN; 2]));
    assert_eq!(walsh::inverse(&mut [1, 0]), Err(Error::NotIntegral));
    assert_eq!(walsh::forward(&mut [1, 2, 3]), Err(Error::NotPowerOfTwo(3)));
    assert_eq!(walsh::forward_mod(&mut [1_u32], 0), Err(Error::EvenModulus(0)));
}

#[test]
fn results_do_not_depend_on_where_the_data_starts() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let (prime, len) = (998_244_353_u32, 1 << 15);
    let input: Vec<u32> = (0..len).map(|_| rng.random_range(0..1 << 15)).collect();
    let transforms = |simd, start: usize| {
        let (ntt, mut buffer) = (Ntt::new(prime, len).unwrap().with_simd(simd), vec![7; len + 17]);
        let data = &mut buffer[start..][..len];
        data.copy_from_slice(&input);
        ntt.forward(data).unwrap();
        let spectrum = data.to_vec();
        ntt.inverse(data).unwrap();
        assert!(*data == input, "{simd}, from word {start}");
        walsh::forward_mod(data, prime).unwrap();
        let signs = data.to_vec();
        assert!(buffer[..start].iter().chain(&buffer[start + len..]).all(|&guard| guard == 7));
        [spectrum, signs]
    };
    let expected = transforms(Simd::SCALAR, 0);
    for (simd, start) in Simd::available().flat_map(|simd| (0..17).map(move |at| (simd, at))) {
        assert!(transforms(simd, start) == expected, "{simd}, from word {start}");
    }
}
