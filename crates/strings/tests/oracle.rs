//! Every strategy and instruction set against the definitions.

use lacunary_field::{Simd, TransformPrimes};
use lacunary_strings::{Distance, Error, Search, Strategy, Symbol, squared_distances_f64};
use lacunary_transform::{Algorithm, Int, IntVec, Multiplier};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const STRATEGIES: [Strategy; 5] = {
    use Strategy::*;
    [Auto, Direct, PerSymbol, Split, WildcardSum]
};

fn check<S: Symbol>(
    text: &[S],
    pattern: &[S],
    wildcard: Option<S>,
    limit: usize,
) -> Vec<(usize, usize)> {
    let differ = |(a, b): &(&S, &S)| a != b && Some(**a) != wildcard && Some(**b) != wildcard;
    let counts: Vec<u32> = text
        .windows(pattern.len())
        .map(|window| window.iter().zip(pattern).filter(differ).count() as u32)
        .collect();
    let within: Vec<_> = counts
        .iter()
        .map(|&count| count as usize)
        .enumerate()
        .filter(|hit| hit.1 <= limit)
        .collect();
    for (strategy, simd) in STRATEGIES
        .into_iter()
        .flat_map(|strategy| Simd::available().map(move |simd| (strategy, simd)))
    {
        let search = wildcard.into_iter().fold(Search::new(pattern), Search::wildcard);
        let search = search.max_mismatches(limit).strategy(strategy).simd(simd);
        let found = search
            .find(text)
            .map(|found| found.iter().map(|hit| (hit.offset, hit.mismatches)).collect());
        if strategy == Strategy::WildcardSum {
            assert_eq!(found, if limit == 0 { Ok(within.clone()) } else { Err(Error::ExactOnly) });
        } else {
            assert!(found.as_ref() == Ok(&within), "{strategy:?} on {simd}");
            assert!(search.mismatch_counts(text).unwrap() == counts, "{strategy:?} on {simd}");
        }
    }
    within
}

#[test]
fn searches_match_the_definition() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (n, m) in [(0, 2), (3, 3), (40, 5), (300, 300), (5000, 20), (6000, 700)].repeat(12) {
        let (alphabet, m) = ([2, 5, 60, 250][rng.random_range(0..4)], rng.random_range(1..=m));
        // Squaring skews the frequencies, so that some symbols are frequent and some rare.
        let mut symbol = || (rng.random::<f64>().powi(2) * f64::from(alphabet)) as u8;
        let text: Vec<u8> = (0..n).map(|_| symbol()).collect();
        let mut pattern: Vec<u8> =
            (0..m).map(|at| text.get(n / 3 + at).copied().unwrap_or_else(&mut symbol)).collect();
        pattern[m / 2] = symbol();
        let (wildcard, limit) =
            (rng.random_bool(0.6).then_some(1), [0, 0, 2, m / 2, 9999][rng.random_range(0..5)]);
        let wide =
            |bytes: &[u8]| bytes.iter().map(|&byte| u64::from(byte) << 40).collect::<Vec<_>>();
        check(&text, &pattern, wildcard, limit);
        check(&wide(&text), &wide(&pattern), wildcard.map(|_| 1 << 40), limit);
    }
}

#[test]
fn wildcards_and_mismatches_combine() {
    assert_eq!(check(b"ACGTACGA", b"A?GT", Some(b'?'), 1), [(0, 0), (4, 1)]);
    assert_eq!(check(b"AC?TA", b"CGT", Some(b'?'), 0), [(1, 0)]);
    assert_eq!(check(b"AC", b"??", Some(b'?'), 0), [(0, 0)]);
    assert_eq!(Search::<u8>::new(b"").find(b"A"), Err(Error::EmptyPattern));
}

#[test]
fn repetitive_text_on_threads_falls_back_to_transforms() {
    let (mut text, mut found) = (vec![b'a'; 700_000], Vec::new());
    text[400_000] = b'b';
    let pattern = vec![b'a'; 30_000];
    let keep = |_, hits: &[lacunary_strings::Match]| {
        found.extend(hits.iter().map(|hit| hit.offset));
        Ok::<(), Error>(())
    };
    assert_ne!(Search::new(&pattern).stream(&text, keep).unwrap(), Strategy::Direct);
    assert!(found.into_iter().eq((0..=370_000).chain(400_001..=670_000)));
}

/// Symbols are numbered in order of appearance, so 1 against b adds b(b − 1)² to the sum.
#[test]
fn a_wildcard_sum_that_the_first_prime_divides_is_no_match() {
    let prime = TransformPrimes::new(50, 32).next().unwrap();
    let mut pattern: Vec<u64> = (1..=1 << 16).collect();
    let (mut text, mut rest) = (pattern.clone(), 2 * prime);
    while let Some(symbol) = (2..=1 << 16).rfind(|b| b * (b - 1) * (b - 1) <= rest) {
        rest -= symbol * (symbol - 1) * (symbol - 1);
        pattern.push(1);
        text.push(symbol);
    }
    assert_eq!(rest, 0);
    let search = Search::new(&pattern).wildcard(0).strategy(Strategy::WildcardSum);
    assert_eq!((search.find(&text).unwrap().len(), search.find(&pattern).unwrap().len()), (0, 1));
}

#[test]
fn distances_match_the_definition() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for (n, m, shift) in [(0, 1, 0), (2, 3, 0), (50, 50, 0), (300, 70, 64), (140_000, 3, 100)] {
        let [series, query] = [n, m].map(|len| {
            (0..len).map(|_| Int::from(rng.random::<i128>() >> shift)).collect::<Vec<_>>()
        });
        let distance =
            |window: &[Int]| window.iter().zip(&query).map(|(a, b)| (a - b) * (a - b)).sum::<Int>();
        let expected: IntVec = series.windows(m).map(distance).collect();
        for algorithm in [Algorithm::Auto, Algorithm::Schoolbook, Algorithm::Transform] {
            let multiplier = Multiplier::new().algorithm(algorithm);
            assert!(
                Distance::new(&query[..].into())
                    .multiplier(multiplier)
                    .squared(&series[..].into())
                    .unwrap()
                    == expected
            );
        }
    }
}

/// One float product is correctly rounded too, so it is an oracle for a query of zero.
#[test]
fn float_distances_are_correctly_rounded() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let series: Vec<f64> = (0..600)
        .map(|_| (rng.random::<f64>() - 0.5) * 2_f64.powi(rng.random_range(-560..500)))
        .collect();
    assert_eq!(
        squared_distances_f64(&series, &[0.0]).unwrap(),
        series.iter().map(|x| x * x).collect::<Vec<_>>()
    );
    assert_eq!(squared_distances_f64(&[1e200], &[0.0]), Err(Error::NotFinite));
    assert_eq!(squared_distances_f64(&[f64::NAN], &[0.0]), Err(Error::NotFinite));
}
