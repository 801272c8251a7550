//! Dense products, big integers and series against naive arithmetic.

use lacunary_field::TransformPrimes;
use lacunary_transform::{Algorithm, Error, Int, IntVec, Multiplier, Simd, bigint, series};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ALGORITHMS: [Algorithm; 5] = {
    use Algorithm::*;
    [Auto, Schoolbook, Transform, Karatsuba, Toom3]
};

fn multipliers(algorithms: &[Algorithm]) -> impl Iterator<Item = Multiplier> {
    let on = |simd| algorithms.iter().map(move |&how| Multiplier::new().simd(simd).algorithm(how));
    Simd::available().flat_map(on)
}

/// Random, or all ones, or a power of two: the last two stress carries.
fn natural(rng: &mut ChaCha8Rng, bits: u64) -> BigUint {
    match rng.random_range(0..5) {
        0 => (BigUint::from(1_u8) << bits) - 1_u8,
        1 => BigUint::from(1_u8) << bits,
        _ => BigUint::new((0..bits / 32 + 1).map(|_| rng.random()).collect()) >> (32 - bits % 32),
    }
}

fn integers(rng: &mut ChaCha8Rng, longest: usize, bits: u64) -> Vec<BigInt> {
    let len = rng.random_range(1..=longest);
    (0..len).map(|_| BigInt::from(natural(rng, bits)) * rng.random_range(-1..=1)).collect()
}

fn naive(
    a: &[BigInt],
    b: &[BigInt],
    len: usize,
    at: impl Fn(usize, usize) -> usize,
) -> Vec<BigInt> {
    let mut out = vec![BigInt::ZERO; len];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            out[at(i, j)] += x * y;
        }
    }
    out
}

#[test]
fn integer_products_match_the_naive_sums() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let sizes = [(3, 3), (40, 40), (330, 330), (5000, 30), (9, 1)];
    for (bits, (n, m)) in [0, 15, 31, 63, 64, 127, 300, 1100]
        .into_iter()
        .flat_map(|bits| sizes.map(|size| (bits, size)))
    {
        let (n, m) = if bits > 200 { (n.min(20), m.min(20)) } else { (n, m) };
        let (a, b) = (integers(&mut rng, n, bits), integers(&mut rng, m, bits));
        let (x, y, len) = (IntVec::from(&a[..]), IntVec::from(&b[..]), a.len() + b.len() - 1);
        let linear = naive(&a, &b, len, |i, j| i + j).into();
        let correlation = naive(&a, &b, len, |i, j| i + b.len() - 1 - j).into();
        let square = naive(&b, &b, 2 * b.len() - 1, |i, j| i + j).into();
        let cycles = [rng.random_range(1..len + 9), len.next_power_of_two().div_ceil(2)];
        let cyclic = cycles.map(|cycle| naive(&a, &b, cycle, |i, j| (i + j) % cycle).into());
        for multiplier in multipliers(&ALGORITHMS) {
            assert_eq!(multiplier.convolve(&x, &y).unwrap(), linear, "{multiplier:?}");
            assert_eq!(multiplier.convolve(&y, &y).unwrap(), square, "{multiplier:?}");
            assert_eq!(multiplier.correlate(&x, &y).unwrap(), correlation, "{multiplier:?}");
            assert_eq!(
                cycles.map(|cycle| multiplier.cyclic_convolve(&x, &y, cycle).unwrap()),
                cyclic
            );
        }
        let xor = naive(&a, &b, a.len().max(b.len()).next_power_of_two(), |i, j| i ^ j).into();
        for multiplier in multipliers(&ALGORITHMS[..3]) {
            assert_eq!(multiplier.xor_convolve(&x, &y).unwrap(), xor, "{multiplier:?}");
        }
    }
}

#[test]
fn modular_products_match_the_naive_sums() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let moduli = [1, 2, 3, 5, 17, 1 << 32, 998_244_353, 1_000_000_007, 3 << 41 | 1, u64::MAX];
    for (modulus, (n, m)) in
        moduli.into_iter().flat_map(|p| [(p, (4, 4)), (p, (200, 200)), (p, (4000, 9))])
    {
        let [a, b] = [n, m].map(|most| {
            (0..rng.random_range(1..=most)).map(|_| rng.random()).collect::<Vec<u64>>()
        });
        let [x, y] =
            [&a, &b].map(|values| values.iter().map(|&v| v.into()).collect::<Vec<BigInt>>());
        let reduced = |sums: Vec<BigInt>| -> Vec<u64> {
            sums.into_iter().map(|sum| (sum % modulus).try_into().unwrap()).collect()
        };
        let linear = reduced(naive(&x, &y, a.len() + b.len() - 1, |i, j| i + j));
        let cyclic = reduced(naive(&x, &y, 7, |i, j| (i + j) % 7));
        let xor = reduced(naive(&x, &y, a.len().max(b.len()).next_power_of_two(), |i, j| i ^ j));
        for multiplier in multipliers(&ALGORITHMS) {
            assert_eq!(multiplier.convolve_mod(&a, &b, modulus).unwrap(), linear, "{multiplier:?}");
            assert_eq!(multiplier.cyclic_convolve_mod(&a, &b, 7, modulus).unwrap(), cyclic);
        }
        for multiplier in multipliers(&ALGORITHMS[..3]) {
            assert_eq!(multiplier.xor_convolve_mod(&a, &b, modulus).unwrap(), xor);
        }
    }
}

#[test]
fn known_products_are_exact_under_every_algorithm() {
    let e18 = 10_i128.pow(18);
    let cases: [(&[i128], &[i128], &[i128]); 5] = [
        (&[94_906_267], &[94_906_267], &[9_007_199_515_875_289]),
        (&[3_037_000_500], &[3_037_000_500], &[9_223_372_037_000_250_000]),
        (&[1, e18], &[1, e18], &[1, 2 * e18, e18 * e18]),
        (&[2, -3], &[1, 4], &[2, 5, -12]),
        (&[], &[1], &[]),
    ];
    let triangle: Vec<u64> = (1..=100).chain((1..100).rev()).collect();
    for multiplier in multipliers(&ALGORITHMS) {
        for (a, b, product) in cases {
            assert_eq!(multiplier.convolve(&a.into(), &b.into()).unwrap(), product.into());
        }
        let minus_ones = [1_000_000_006; 100];
        assert_eq!(
            multiplier.convolve_mod(&minus_ones, &minus_ones, 1_000_000_007).unwrap(),
            triangle
        );
    }
    let refused = Multiplier::new().algorithm(Algorithm::Toom3).xor_convolve_mod(&[1], &[1], 5);
    assert_eq!(refused, Err(Error::AlgorithmDoesNotApply(Algorithm::Toom3)));
}

#[test]
fn long_products_on_threads_are_exact() {
    let ones = IntVec::from(vec![1; 150_000]);
    let expected: IntVec = (0..299_999).map(|k| (k + 1).min(299_999 - k)).collect();
    assert!(Multiplier::new().convolve(&ones, &ones).unwrap() == expected);
    let expected: IntVec = (0..150_099).map(|k| (k + 1).min(150_099 - k).min(100)).collect();
    assert!(Multiplier::new().convolve(&ones, &vec![1; 100].into()).unwrap() == expected);
}

#[test]
fn big_integer_arithmetic_matches_num_bigint() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for most in [1, 64, 65, 200, 3000, 20_000, 150_000].repeat(8) {
        let [a, b] = [2 * most, most].map(|most| {
            let bits = rng.random_range(most / 2..=most);
            natural(&mut rng, bits)
        });
        let product = &a * &b;
        assert!(bigint::mul(&a, &b) == product && bigint::mul_ntt(&a, &b).unwrap() == product);
        assert!(bigint::mul_schonhage_strassen(&a, &b) == product, "{most} bits");
        if b != BigUint::ZERO {
            assert!(bigint::div_rem(&a, &b).unwrap() == a.div_rem(&b));
            assert!(bigint::div_rem(&product, &b).unwrap() == (a.clone(), BigUint::ZERO));
        }
        let digits = a.to_string();
        assert!(bigint::to_decimal(&a) == digits && bigint::from_decimal(&digits).unwrap() == a);
    }
}

#[test]
fn int_matches_num_bigint_across_its_inline_range() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let values: Vec<_> =
        [0, 63, 64, 127, 128, 192].iter().flat_map(|&bits| integers(&mut rng, 20, bits)).collect();
    assert_eq!(IntVec::from(&values[..]).to_vec::<BigInt>().unwrap(), values);
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        let (x, y) = (Int::from(a), Int::from(b));
        assert_eq!([&x + &y, &x - &y, &x * &y, -&x], [a + b, a - b, a * b, -a].map(Int::from));
        assert_eq!((x.cmp(&y), x.to_string(), x.bits()), (a.cmp(b), a.to_string(), a.bits()));
        let expected = (*b != BigInt::ZERO).then(|| a.div_mod_floor(b));
        assert_eq!(x.div_mod_floor(&y).ok(), expected.map(|(q, r)| (q.into(), r.into())));
        assert_eq!(x.gcd(&b.magnitude().clone().into()), a.gcd(b).into());
    }
    for text in ["", "-", "1_0", "--1", "1.0", "٣"] {
        assert_eq!(text.parse::<Int>(), Err(Error::NotDecimal));
    }
}

#[test]
fn a_million_nines_squared_is_parsed_and_printed() {
    let k = 1_000_000;
    let nines: Int = "9".repeat(k).parse().unwrap();
    assert!(
        (&nines * &nines).to_string() == format!("{}8{}1", "9".repeat(k - 1), "0".repeat(k - 1))
    );
}

#[test]
fn division_and_series_inverse_satisfy_their_definitions() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let schoolbook = Multiplier::new().algorithm(Algorithm::Schoolbook);
    for prime in [2, 7, 998_244_353, 1_000_000_007, u64::MAX - 58].repeat(12) {
        let longest = 1 << rng.random_range(1..9);
        let [mut q, mut b, mut r] = [(); 3].map(|()| {
            (0..rng.random_range(0..longest))
                .map(|_| rng.random_range(0..prime))
                .collect::<Vec<_>>()
        });
        r.truncate(b.len());
        r.truncate(r.iter().rposition(|&x| x != 0).map_or(0, |degree| degree + 1));
        q.push(1);
        b.push(prime - 1);
        let mut a = schoolbook.convolve_mod(&q, &b, prime).unwrap();
        for (a, &r) in a.iter_mut().zip(&r) {
            *a = ((u128::from(*a) + u128::from(r)) % u128::from(prime)) as u64;
        }
        assert_eq!(series::div_rem(&a, &b, prime).unwrap(), (q, r));
        b.reverse();
        let len = rng.random_range(1..300);
        let one =
            schoolbook.convolve_mod(&series::inverse(&b, len, prime).unwrap(), &b, prime).unwrap();
        assert!(one[0] == 1 && one[1..len].iter().all(|&x| x == 0));
    }
    assert_eq!(series::div_rem(&[1], &[7], 7), Err(Error::DivisionByZero));
    assert_eq!(series::inverse(&[0, 1], 3, 7), Err(Error::DivisionByZero));
    assert_eq!(series::inverse(&[1], 3, 8), Err(Error::NotPrime(8)));
}

/// Whole, truncated, blocked and squared, on a short table of roots and then on a full one.
#[test]
fn long_modular_products_agree_at_a_random_point() {
    let mut rng = ChaCha8Rng::seed_from_u64(12);
    let shapes = [(70, 59), (900, 700), (30_000, 9000), (65_536, 65_536), (90_000, 300)];
    for (prime, (n, m)) in TransformPrimes::new(30, 18).zip(shapes) {
        let [a, b] =
            [n, m].map(|len| (0..len).map(|_| rng.random_range(0..prime)).collect::<Vec<_>>());
        let x = rng.random_range(2..prime);
        let at_x =
            |values: &[u64]| values.iter().rev().fold(0, |sum, value| (sum * x + value) % prime);
        for simd in Simd::available().collect::<Vec<_>>().into_iter().rev().chain([Simd::detect()])
        {
            for other in [&b, &a] {
                let product = Multiplier::new().simd(simd).convolve_mod(&a, other, prime).unwrap();
                assert!(product.iter().all(|&value| value < prime));
                assert_eq!(at_x(&product), at_x(&a) * at_x(other) % prime, "{simd}, {n} by {m}");
            }
        }
    }
}

/// A prime's table of roots is replaced as it comes up again, at other lengths.
#[test]
fn products_are_exact_whatever_came_before() {
    let prime = 754_974_721;
    for len in [100, 100, 20_000, 20_000, 300, 700_000, 70_000, 700_000, 5000_u64] {
        let minus_ones = vec![prime - 1; len as usize];
        let product = Multiplier::new().convolve_mod(&minus_ones, &minus_ones, prime).unwrap();
        assert!(product.into_iter().eq((1..2 * len).map(|k| k.min(2 * len - k))), "{len}");
    }
}

/// Around the widths at which one narrow prime, or one wide one, stops being enough.
#[test]
fn values_at_their_bound_keep_their_sign() {
    for (bits, sign) in (24..=32).chain(47..=51).flat_map(|bits| [(bits, 1), (bits, -1)]) {
        let value = sign * ((1_i64 << (bits - 8)) - 1);
        let (a, b) = (IntVec::from(vec![value; 256]), IntVec::from(vec![1; 256]));
        let triangle: IntVec = (1..512).map(|k| value * k.min(512 - k)).collect();
        for multiplier in multipliers(&[Algorithm::Auto]) {
            assert!(multiplier.convolve(&a, &b).unwrap() == triangle, "{bits} bits");
            assert!(multiplier.xor_convolve(&a, &b).unwrap() == vec![256 * value; 256].into());
        }
    }
}

#[test]
fn carries_run_through_long_integers() {
    let one = || BigUint::from(1_u8);
    for bits in [64 * 1023, 64 * 1024, 64 * 2049, 64 * 70_000 + 5] {
        let (below, above) = ((one() << bits) - 1_u8, (one() << bits) + 1_u8);
        let square = (one() << (2 * bits)) - (one() << (bits + 1)) + 1_u8;
        assert!(bigint::mul(&below, &below) == square, "{bits} bits");
        assert!(bigint::mul(&below, &above) == (one() << (2 * bits)) - 1_u8, "{bits} bits");
        let third = &above / 3_u8 + 1_u8;
        assert!(bigint::mul_ntt(&third, &3_u8.into()).unwrap() == third * 3_u8, "{bits} bits");
    }
}
