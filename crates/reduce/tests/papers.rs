//! The papers' worked examples, lemmas and corollary.

use lacunary_field::BinaryField;
use lacunary_reduce::{BinaryEncoder, Error, Label, MaskHalving, PrimeEncoder};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn the_walsh_example_halves_verifies_and_expands() {
    let halving = MaskHalving::new(3, 0b101).unwrap();
    let reduced = [1, 6, 0, 7].map(|index| halving.reduce(index).unwrap());
    assert_eq!(
        reduced,
        [(1, Label::Static), (3, Label::Moved), (0, Label::Static), (2, Label::Moved)]
    );
    let cells = halving.convolve(&[1, 6], &[0, 7]).unwrap();
    let pairs: Vec<_> = cells.iter().map(|cell| (cell.alike(), cell.mixed())).collect();
    assert_eq!(pairs, [(0, 0), (2, 0), (0, 0), (0, 2)]);
    assert!(cells.iter().all(|cell| cell.is_consistent()));
    assert_eq!(halving.expand(&cells), [0, 2, 0, 0, 0, 0, 2, 0]);
    assert!(!halving.convolve(&[0, 5], &[0]).unwrap()[0].is_consistent());
}

#[test]
fn seventeen_over_the_field_of_four() {
    assert_eq!(BinaryEncoder::new(2).unwrap().encode(17), [1, 0, 1]);
    let field = BinaryField::new(2).unwrap();
    let table = [0, 1, 2, 3].map(|a| [0, 1, 2, 3].map(|b| field.mul(a, b)));
    assert_eq!(table, [[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]]);
}

#[test]
fn the_four_polynomials_of_95() {
    let encoder = PrimeEncoder::new(13, 2).unwrap();
    assert_eq!(encoder.variants(95).unwrap(), [[5, 3, 2], [11, 2, 2], [5, 9, 1], [11, 8, 1]]);
    assert_eq!(encoder.variants(0).unwrap()[1], [6, 12, 0]);
    assert_eq!(encoder.encode(216), Err(Error::IndexTooLarge(216)));
}

#[test]
fn bad_parameters_are_refused() {
    assert_eq!(PrimeEncoder::new(3, 1).unwrap_err(), Error::BadPrime(3));
    assert_eq!(MaskHalving::new(3, 0b011), Err(Error::BadMask { mask: 3, bits: 3 }));
    assert!(BinaryEncoder::new(0).is_err() && PrimeEncoder::new(13, 21).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// Lemma 1.
    #[test]
    fn masks_keep_the_xor_product(mask in 32..64_u64, text in vec(0..64_u64, 0..20), pattern in vec(0..64_u64, 0..20)) {
        let mut expected = vec![0; 64];
        text.iter().for_each(|t| pattern.iter().for_each(|p| expected[(t ^ p) as usize] += 1));
        let halving = MaskHalving::new(6, mask).unwrap();
        prop_assert_eq!(halving.expand(&halving.convolve(&text, &pattern).unwrap()), expected);
    }

    /// Lemma 2, and the tables that the engines use in its place.
    #[test]
    fn binary_polynomials_keep_alignment(block in 1..=64_u32, i: u128, j: u128, point: u64) {
        let encoder = BinaryEncoder::new(block).unwrap();
        let cell = |index| encoder.evaluate(&encoder.encode(index), point);
        prop_assert_eq!(cell(i) ^ cell(j), cell(i ^ j));
        prop_assert_eq!(encoder.evaluation(point, 128).apply(&i), cell(i));
    }

    /// Lemma 3.
    #[test]
    fn binary_polynomials_collide_at_most_degree_times(block in 3..8_u32, i in 0..1_u128 << 20, step in 1..1_u128 << 20) {
        let encoder = BinaryEncoder::new(block).unwrap();
        let (a, b) = (encoder.encode(i), encoder.encode(i ^ step));
        let collisions = (0..1 << block).filter(|&x| encoder.evaluate(&a, x) == encoder.evaluate(&b, x));
        prop_assert!((collisions.count() as u32) < 20_u32.div_ceil(block));
    }

    /// Lemma 4, which is Lemma 1 of the deterministic paper.
    #[test]
    fn a_sum_of_polynomials_is_one_variant(i in 0..3888_u128, j in 0..3888_u128) {
        let encoder = PrimeEncoder::new(13, 4).unwrap();
        let (a, b) = (encoder.encode(i).unwrap(), encoder.encode(j).unwrap());
        let sum: Vec<u64> = a.iter().zip(b).map(|(a, b)| (a + b) % 13).collect();
        prop_assert_eq!(encoder.variants(i + j).unwrap().iter().filter(|variant| **variant == sum).count(), 1);
    }

    /// Lemma 5 (Lemma 2 of the deterministic paper) and the corollary.
    #[test]
    fn prime_polynomials_are_rarely_multiples(text in btree_set(0..100_000_u128, 1..5)) {
        let encoder = PrimeEncoder::for_text(text.len(), 100_000).unwrap();
        let (q, c) = (encoder.prime(), encoder.degree() as usize);
        let polynomials: Vec<_> = text.iter().flat_map(|&index| encoder.variants(index).unwrap()).collect();
        let values: Vec<Vec<u64>> = polynomials.iter().map(|f| (0..q).map(|x| encoder.evaluate(f, x)).collect()).collect();
        for (at, ours) in values.iter().enumerate() {
            let others = || values[..at].iter().chain(&values[at + 1..]);
            prop_assert!(others().all(|theirs| ours.iter().zip(theirs).filter(|(a, b)| a == b).count() <= c));
            let multiples = (0..q as usize).filter(|&x| others().any(|theirs| theirs[x] == ours[x])).count();
            prop_assert!(multiples <= c * polynomials.len() && 2 * multiples < q as usize);
        }
    }
}
