//! Products against explicit matrices, and against exact sums made letter by letter.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lacunary_pauli::{Complex64, Error, PauliProduct, PauliSum, commutator, multiply};
use lacunary_sparse::{CancelToken, Error as SparseError, Method, Options, Simd};
use num_bigint::BigInt;
use num_complex::Complex;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Terms = Vec<(String, Complex64)>;
type Matrix = Vec<Vec<Complex64>>;

const LETTERS: [char; 4] = ['I', 'X', 'Y', 'Z'];

fn for_seeds(count: u64, check: impl Fn(&mut ChaCha8Rng)) {
    (0..count).for_each(|seed| check(&mut ChaCha8Rng::seed_from_u64(seed)));
}

fn pick<T: Copy>(rng: &mut ChaCha8Rng, choices: &[T]) -> T {
    *choices.choose(rng).unwrap()
}

fn sum(terms: &[(String, Complex64)]) -> PauliSum {
    PauliSum::from_labels(terms.iter().cloned()).unwrap()
}

/// Strings that are I outside the `active` qubits.
fn random_terms(
    rng: &mut ChaCha8Rng,
    len: usize,
    active: &[bool],
    part: impl Fn(&mut ChaCha8Rng) -> f64,
) -> Terms {
    let mut terms = Terms::new();
    for _ in 0..len {
        let letters =
            active.iter().map(|&is_active| if is_active { pick(rng, &LETTERS) } else { 'I' });
        terms.push((letters.collect(), Complex64::new(part(rng), part(rng))));
    }
    terms
}

fn letter_matrix(letter: char) -> [[Complex64; 2]; 2] {
    let [zero, one, i] = [Complex64::ZERO, Complex64::ONE, Complex64::I];
    match letter {
        'I' => [[one, zero], [zero, one]],
        'X' => [[zero, one], [one, zero]],
        'Y' => [[zero, -i], [i, zero]],
        _ => [[one, zero], [zero, -one]],
    }
}

fn matrix(terms: &[(String, Complex64)], qubits: usize) -> Matrix {
    let mut matrix = vec![vec![Complex64::ZERO; 1 << qubits]; 1 << qubits];
    for (row, entries) in matrix.iter_mut().enumerate() {
        for (column, entry) in entries.iter_mut().enumerate() {
            for (label, coefficient) in terms {
                let letters = label.chars().rev().map(letter_matrix).enumerate();
                let factors = letters.map(|(at, letter)| letter[row >> at & 1][column >> at & 1]);
                *entry += coefficient * factors.product::<Complex64>();
            }
        }
    }
    matrix
}

fn entry_of_product(a: &Matrix, b: &Matrix, row: usize, column: usize) -> Complex64 {
    (0..a.len()).map(|at| a[row][at] * b[at][column]).sum()
}

/// Small whole coefficients keep the matrices exact.
#[test]
fn products_and_commutators_agree_with_matrices() {
    for_seeds(200, |rng| {
        let qubits = rng.random_range(0..=4);
        let [a, b] = [(); 2].map(|()| {
            let len = rng.random_range(1..30);
            random_terms(rng, len, &vec![true; qubits], |rng| rng.random_range(-3..=3).into())
        });
        let [product, bracket] = [multiply, commutator].map(|job| {
            matrix(&job(&sum(&a), &sum(&b)).unwrap().terms().collect::<Terms>(), qubits)
        });
        let [a, b] = [a, b].map(|terms| matrix(&terms, qubits));
        for (row, column) in (0..1 << (2 * qubits)).map(|at| (at >> qubits, at % (1 << qubits))) {
            let forward = entry_of_product(&a, &b, row, column);
            assert_eq!(product[row][column], forward);
            assert_eq!(bracket[row][column], forward - entry_of_product(&b, &a, row, column));
        }
    });
}

/// A double as a whole number of 2^-1074.
fn exact(value: f64) -> BigInt {
    let exponent = value.to_bits() >> 52 & 0x7ff;
    let fraction = value.to_bits() & ((1 << 52) - 1);
    let magnitude = match exponent {
        0 => BigInt::from(fraction),
        _ => BigInt::from(fraction | 1 << 52) << (exponent - 1),
    };
    if value < 0.0 { -magnitude } else { magnitude }
}

/// The double nearest to a whole number of 2^-2148, with ties to even, or an infinity.
fn nearest(value: &BigInt) -> f64 {
    let magnitude = value.magnitude();
    let dropped = magnitude.bits().saturating_sub(53).max(1074);
    let kept = u64::try_from(magnitude >> dropped).unwrap();
    let is_tie = magnitude.trailing_zeros() == Some(dropped - 1);
    let rounds_up = magnitude.bit(dropped - 1) && (!is_tie || kept % 2 == 1);
    let bits = ((dropped - 1074) << 52) + kept + u64::from(rounds_up);
    let nearest = f64::from_bits(bits.min(f64::INFINITY.to_bits()));
    if *value < BigInt::ZERO { 0.0 - nearest } else { nearest }
}

/// The label of a product, and its phase as a power of i.
fn times(a: &str, b: &str) -> (String, usize) {
    let mut turns = 0;
    let letters = a.chars().zip(b.chars()).map(|letters| {
        let (letter, phase) = match letters {
            ('I', letter) | (letter, 'I') => (letter, 0),
            ('X', 'Y') => ('Z', 1),
            ('Y', 'Z') => ('X', 1),
            ('Z', 'X') => ('Y', 1),
            ('Y', 'X') => ('Z', 3),
            ('Z', 'Y') => ('X', 3),
            ('X', 'Z') => ('Y', 3),
            _ => ('I', 0),
        };
        turns += phase;
        letter
    });
    (letters.collect(), turns % 4)
}

/// ab and ab − ba, with exact sums rounded once.
fn expected(a: &PauliSum, b: &PauliSum) -> [Terms; 2] {
    let [a, b] = [a, b].map(|sum| {
        let terms = sum.terms().map(|(label, c)| (label, Complex::new(exact(c.re), exact(c.im))));
        terms.collect::<Vec<_>>()
    });
    let turned = |value: &Complex<BigInt>, turns| {
        (0..turns).fold(value.clone(), |value, _| Complex::new(-value.im, value.re))
    };
    let mut sums = BTreeMap::<String, [Complex<BigInt>; 2]>::new();
    for ((left, x), (right, y)) in
        a.iter().flat_map(|term| b.iter().map(move |other| (term, other)))
    {
        let (label, turns) = times(left, right);
        let value = x * y;
        let [product, bracket] = sums.entry(label).or_default();
        *product = &*product + turned(&value, turns);
        *bracket = &*bracket + turned(&value, turns) - turned(&value, times(right, left).1);
    }
    [0, 1].map(|job| {
        let rounded = sums.iter().map(|(label, sums)| {
            (label.clone(), Complex64::new(nearest(&sums[job].re), nearest(&sums[job].im)))
        });
        rounded.filter(|(_, value)| *value != Complex64::ZERO).collect()
    })
}

/// Parts that are plain, that tie and cancel, that nearly do, or that underflow or overflow.
fn random_part(rng: &mut ChaCha8Rng, style: u32) -> f64 {
    let sign = pick(rng, &[-1.0, 1.0]);
    let near_one =
        1.0 + f64::from(rng.random_range(0..3)) * pick(rng, &[f64::EPSILON, 0.5_f64.powi(27)]);
    sign * match style {
        _ if rng.random_bool(0.2) => 0.0,
        0 => rng.random(),
        1 => near_one,
        2 => near_one * 0.5_f64.powi(pick(rng, &[0, 0, 53, 54, 107, 160])),
        3 => rng.random::<f64>() * 2.0_f64.powi(rng.random_range(-400..400)),
        4 => near_one * 0.5_f64.powi(pick(rng, &[440, 485, 511, 537, 538])),
        _ => near_one * 2.0_f64.powi(pick(rng, &[-40, 509, 510, 511])),
    }
}

fn check_against_exact_sums(rng: &mut ChaCha8Rng, a: &PauliSum, b: &PauliSum) {
    let jobs = [PauliProduct::new(a, b), PauliProduct::commutator(a, b)];
    for (job, expected) in jobs.into_iter().zip(expected(a, b)) {
        let expected = match expected.iter().all(|(_, value)| value.is_finite()) {
            true => Ok(format!("{expected:?}")),
            false => Err(SparseError::Overflow.into()),
        };
        for simd in Simd::available() {
            let options = Options::new().simd(simd).threads(pick(rng, &[1, 2])).seed(rng.random());
            let found = job.run(&options).map(|(found, _)| found.terms().collect::<Terms>());
            // As text, so that the sign of a zero counts.
            assert!(found.map(|found| format!("{found:?}")) == expected, "{options:?}");
        }
    }
}

#[test]
fn coefficients_are_the_exact_sums_rounded_once() {
    for_seeds(600, |rng| {
        let qubits = pick(rng, &[1, 2, 3, 20, 32, 33, 64, 100, 130, 300]);
        let share = pick(rng, &[1.0, (3.0 / qubits as f64).min(1.0)]);
        let active: Vec<bool> = (0..qubits).map(|_| rng.random_bool(share)).collect();
        let style = rng.random_range(0..6);
        let [a, b] = [(); 2].map(|()| {
            let len = pick(rng, &[1, 2, 3, 8, 14]);
            sum(&random_terms(rng, len, &active, |rng| random_part(rng, style)))
        });
        let b = if rng.random_bool(0.3) { &a } else { &b };
        check_against_exact_sums(rng, &a, b);
    });
}

/// Enough pairs for several blocks, with either factor the longer, and with keys that the engine
/// shortens to a basis of their span.
#[test]
fn long_sums_agree_with_exact_sums() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (qubits, every, lengths) in [(20, 1, [250, 90]), (40, 1, [90, 250]), (70, 12, [300, 110])] {
        let active: Vec<bool> = (0..qubits).map(|at| at % every == 0).collect();
        let [a, b] =
            lengths.map(|len| sum(&random_terms(&mut rng, len, &active, |rng| rng.random())));
        check_against_exact_sums(&mut rng, &a, &b);
    }
}

#[test]
fn a_commutator_may_fit_a_double_where_twice_its_factor_does_not() {
    let a = PauliSum::from_labels([("X", f64::MAX)]).unwrap();
    let b = PauliSum::from_labels([("Y", 0.25)]).unwrap();
    assert_eq!(commutator(&a, &b).unwrap().coefficients(), [Complex64::new(0.0, f64::MAX / 2.0)]);
}

#[test]
fn labels_bits_and_packed_words_are_one_sum() {
    for_seeds(100, |rng| {
        let qubits = pick(rng, &[0, 1, 3, 4, 20, 31, 32, 33, 64, 65, 100, 128, 200]);
        let len = rng.random_range(1..12);
        let terms = random_terms(rng, len, &vec![true; qubits], |rng| rng.random());
        let coefficients: Vec<Complex64> = terms.iter().map(|term| term.1).collect();
        let flags = |terms: &[(String, Complex64)], letters: &str| -> Vec<bool> {
            let all = terms.iter().flat_map(|(label, _)| label.chars().rev());
            all.map(|letter| letters.contains(letter)).collect()
        };
        let words = |flags: Vec<bool>| -> Vec<u64> {
            let words = flags.chunks(qubits.max(1)).flat_map(|row| row.chunks(64));
            words.map(|word| (0..word.len()).map(|at| u64::from(word[at]) << at).sum()).collect()
        };
        let sum = sum(&terms);
        let [x, z] = ["XY", "YZ"].map(|letters| flags(&terms, letters));
        assert_eq!(PauliSum::from_bits(qubits, &x, &z, &coefficients).unwrap(), sum);
        assert_eq!(
            PauliSum::from_packed(qubits, &words(x), &words(z), &coefficients).unwrap(),
            sum
        );

        let sorted: Terms = sum.terms().collect();
        let mut labels: Vec<&str> = terms.iter().map(|(label, _)| label.as_str()).collect();
        labels.sort_unstable();
        labels.dedup();
        assert!(sorted.iter().map(|(label, _)| label).eq(&labels));
        assert_eq!(sum.to_packed(), (words(flags(&sorted, "XY")), words(flags(&sorted, "YZ"))));
        let run = rng.random_range(0..=sum.len())..sum.len();
        let [mut x, mut z] = [(); 2].map(|()| vec![true; run.len() * qubits]);
        let mut letters = vec![0; run.len() * qubits];
        sum.write_bits(run.clone(), &mut x, &mut z).unwrap();
        sum.write_labels(run.clone(), &mut letters).unwrap();
        assert_eq!([x, z], ["XY", "YZ"].map(|letters| flags(&sorted[run.clone()], letters)));
        let y_counts = labels[run.clone()].iter().map(|label| label.matches('Y').count());
        assert!(sum.y_counts(run.clone()).unwrap().eq(y_counts));
        assert_eq!(letters, labels[run].concat().as_bytes());
    });
}

#[test]
fn repeated_strings_add_up_exactly_and_zero_fits_any_sum() {
    let repeats = [("X", 1e30), ("Z", 2.0), ("X", 1.0), ("Z", -2.0), ("X", -1e30)];
    let x = PauliSum::from_labels(repeats).unwrap();
    assert_eq!(x, PauliSum::from_labels([("X", 1.0)]).unwrap());
    let zero = PauliSum::from_bits(usize::MAX, &[], &[], &[]).unwrap();
    let expected = PauliSum::from_bits(1, &[], &[], &[]);
    assert_eq!([multiply(&zero, &x), commutator(&x, &zero)], [expected.clone(), expected]);
}

#[test]
fn unsuitable_input_is_an_error() {
    let labels = |labels: [&str; 2], value| PauliSum::from_labels(labels.map(|l| (l, value)));
    let one = [Complex64::ONE];
    assert!(matches!(labels(["X", "é"], 1.0), Err(Error::BadLetter { term: 1, letter: 'é', .. })));
    assert!(matches!(labels(["X", "XX"], 1.0), Err(Error::LabelLength { term: 1, found: 2, .. })));
    assert_eq!(labels(["X", "Y"], f64::NAN), Err(SparseError::NotFinite(0).into()));
    assert_eq!(labels(["X", "X"], f64::MAX), Err(SparseError::Overflow.into()));
    assert_eq!(PauliSum::from_packed(3, &[0], &[8], &one), Err(Error::StrayBit(0)));
    let short = SparseError::LengthMismatch { expected: 2, found: 1 };
    assert_eq!(PauliSum::from_bits(2, &[true; 2], &[true], &one), Err(short.clone().into()));
    let [a, b] = [["X", "Y"], ["XX", "YY"]].map(|pair| labels(pair, 1.0).unwrap());
    assert_eq!(multiply(&a, &b), Err(Error::QubitMismatch(1, 2)));
    assert_eq!(a.write_labels(0..2, &mut [0]), Err(short.into()));
    assert!(a.write_labels(1..3, &mut [0; 2]).is_err());
    assert!(PauliProduct::new(&a, &a).prune(f64::NAN).run(&Options::new()).is_err());
    for method in [Method::Dense, Method::Reduce, Method::Polynomial, Method::Deterministic] {
        let refusal = PauliProduct::new(&a, &a).run(&Options::new().method(method));
        assert!(matches!(refusal, Err(Error::Sparse(SparseError::MethodDoesNotApply { .. }))));
    }
}

#[test]
fn a_job_keeps_to_its_options_and_pruned_terms_take_no_memory() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let [a, b] =
        [(); 2].map(|()| sum(&random_terms(&mut rng, 600, &[true; 20], |rng| rng.random())));
    let job = PauliProduct::new(&a, &b);
    let small = Options::new().max_memory(4 << 20);
    assert!(job.run(&small).unwrap_err().is_limit());

    let (large, dropped): (Terms, Terms) =
        multiply(&a, &b).unwrap().terms().partition(|(_, value)| value.norm_sqr() >= 1.25 * 1.25);
    let (pruned, stats) = job.prune(1.25).run(&small).unwrap();
    assert!(!large.is_empty() && pruned.terms().eq(large) && stats.method == Method::Direct);
    let magnitudes: f64 = dropped.iter().map(|(_, value)| value.norm_sqr().sqrt()).sum();
    assert!((stats.pruned() / magnitudes - 1.0).abs() < 1e-9);

    let token = CancelToken::new();
    let reports = Arc::new(AtomicUsize::new(0));
    let options = Options::new().cancel_token(token.clone()).progress({
        let reports = Arc::clone(&reports);
        move |done| {
            if done > 0.0 && reports.fetch_add(1, Ordering::Relaxed) == 1 {
                token.cancel();
            }
        }
    });
    assert_eq!(job.run(&options).unwrap_err(), SparseError::Cancelled.into());
    assert_eq!(reports.load(Ordering::Relaxed), 2);
}
