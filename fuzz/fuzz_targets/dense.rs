//! Fields, transforms, dense products, big integers and string search against naive arithmetic.
#![no_main]

use lacunary::Simd;
use lacunary::field::{BinaryField, PrimeField, TransformPrimes, next_prime};
use lacunary::strings::{Search, Strategy};
use lacunary::transform::{Algorithm, Multiplier, Ntt, bigint, bit_reverse, walsh};
use num_bigint::BigUint;

fn fields(a: u64, b: u64, modulus: u64, simd: Simd) {
    let field = PrimeField::new(next_prime(modulus).unwrap_or(2)).unwrap();
    let product = u128::from(a) * u128::from(b) % u128::from(field.modulus());
    assert_eq!(u128::from(field.mul(field.reduce(a), field.reduce(b))), product);
    let field = BinaryField::new(modulus as u32 % 64 + 1).unwrap().with_simd(simd);
    let mut product =
        (0..64).filter(|bit| b >> bit & 1 == 1).fold(0, |sum, bit| sum ^ u128::from(a) << bit);
    while product >> field.degree() != 0 {
        product ^= field.modulus() << (product.ilog2() - field.degree());
    }
    assert_eq!(u128::from(field.mul(field.reduce(a), field.reduce(b))), product);
}

fn transforms(values: &[u64], choice: u64, simd: Simd) {
    let len = values.len().next_power_of_two();
    let prime = TransformPrimes::new(20 + choice as u32 % 45, 10).next().unwrap();
    let (field, ntt, k) = (
        PrimeField::new(prime).unwrap(),
        Ntt::new(prime, len).unwrap().with_simd(simd),
        choice as usize % len,
    );
    let [mut fourier, mut signed] = [0; 2].map(|_| [values, &vec![0; len - values.len()]].concat());
    ntt.forward(&mut fourier)
        .and_then(|()| bit_reverse(&mut fourier))
        .and(walsh::forward_mod(&mut signed, prime))
        .unwrap();
    let sum = |weight: &dyn Fn(usize) -> u64| {
        (0..values.len())
            .fold(0, |sum, j| field.add(sum, field.mul(field.reduce(values[j]), weight(j))))
    };
    assert_eq!(fourier[k], sum(&|j| field.pow(ntt.root(), (j * k) as u64)));
    assert_eq!(signed[k], sum(&|j| field.pow(prime - 1, (j & k).count_ones().into())));
}

fn products(a: &[u64], b: &[u64], modulus: u64, multiplier: Multiplier) {
    let mut sums = vec![BigUint::ZERO; a.len() + b.len() - 1];
    (0..a.len()).for_each(|i| {
        (0..b.len()).for_each(|j| sums[i + j] += u128::from(a[i]) * u128::from(b[j]))
    });
    let residues: Vec<u64> = sums.iter().map(|sum| (sum % modulus).try_into().unwrap()).collect();
    assert_eq!(multiplier.convolve_mod(a, b, modulus).unwrap(), residues);
    assert_eq!(multiplier.convolve(&a.into(), &b.into()).unwrap(), sums.into());
    let [a, b] =
        [a, b].map(|limbs| limbs.iter().fold(BigUint::ZERO, |high, &limb| (high << 64) + limb));
    assert_eq!(
        [bigint::mul_ntt(&a, &b).unwrap(), bigint::mul_schonhage_strassen(&a, &b)],
        [&a * &b, &a * &b]
    );
    assert_eq!(bigint::from_decimal(&bigint::to_decimal(&a)), Ok(a));
}

fn strings(text: &[u64], pattern: &[u64], choice: u64, simd: Simd) {
    let [text, pattern] = [text, pattern].map(|words| {
        words.iter().flat_map(|word| word.to_le_bytes()).map(|byte| byte % 5).collect::<Vec<_>>()
    });
    let (pattern, limit) =
        (&pattern[..1 + (choice >> 8) as usize % pattern.len()], choice as usize / 5 % 4);
    let count =
        |window: &[u8]| window.iter().zip(pattern).filter(|&(&a, &b)| a != b && a * b != 0).count();
    let strategies = [
        Strategy::Auto,
        Strategy::Direct,
        Strategy::PerSymbol,
        Strategy::Split,
        Strategy::WildcardSum,
    ];
    let strategy = strategies[choice as usize % if limit == 0 { 5 } else { 4 }];
    let found = Search::new(pattern)
        .wildcard(0)
        .max_mismatches(limit)
        .strategy(strategy)
        .simd(simd)
        .find(&text)
        .unwrap();
    let expected = text.windows(pattern.len()).map(count).enumerate().filter(|hit| hit.1 <= limit);
    assert!(found.iter().map(|hit| (hit.offset, hit.mismatches)).eq(expected));
}

libfuzzer_sys::fuzz_target!(|input: (u8, u8, u64, &[u8])| {
    let (choice, cut, modulus, bytes) = input;
    let words: Vec<u64> =
        bytes.as_chunks().0.iter().take(256).map(|word| u64::from_le_bytes(*word)).collect();
    let Some((a @ [x, ..], b @ [y, ..])) = words.split_at_checked(cut.into()) else { return };
    let simd = Simd::available().cycle().nth(usize::from(choice % 3)).unwrap();
    let algorithms =
        [Algorithm::Schoolbook, Algorithm::Karatsuba, Algorithm::Toom3, Algorithm::Transform];
    match choice >> 6 {
        0 => fields(*x, *y, modulus, simd),
        1 => transforms(&words, modulus, simd),
        2 => products(
            a,
            b,
            modulus.max(1),
            Multiplier::new().simd(simd).algorithm(algorithms[usize::from(choice >> 4 & 3)]),
        ),
        _ => strings(b, a, modulus, simd),
    }
});
