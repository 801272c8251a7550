use lacunary_sparse::{Error, Matching, Method, Options, PointSet, TextIndex, find_matches};
use num_bigint::BigInt;
use rand::RngExt;
use rand::seq::IteratorRandom;
use rand_chacha::ChaCha8Rng;

use crate::inputs::*;

const PAPERS: [Method; 2] = [Method::Polynomial, Method::Deterministic];

fn brute_force(
    shape: &Shape,
    text: &Set,
    pattern: &Set,
    needed: usize,
    fixed: &[usize],
) -> Vec<(Index, BigInt)> {
    let mut counts = Map::new();
    for point in pattern {
        text.iter()
            .for_each(|t| *counts.entry(shape.combine(t, &shape.inverse(point))).or_default() += 1);
    }
    let passes = |(shift, count): &(Index, BigInt)| {
        *count >= needed.into() && fixed.iter().all(|&at| shift[at] == BigInt::ZERO)
    };
    counts.into_iter().filter(passes).collect()
}

/// A shifted part of the text, which half the time has one point more.
fn text_and_pattern(rng: &mut ChaCha8Rng, shape: &Shape, most: usize) -> (Set, Set) {
    let text = shape.set(rng, most);
    let len = pick(rng, &[1, 2, 3, 8, 20]);
    let mut part = text.iter().cloned().sample(rng, len);
    if part.is_empty() || rng.random() {
        part.extend(shape.set(rng, 2).pop_first());
    }
    let shift = (0..shape.dims)
        .map(|_| pick(rng, &[0, 0, 5, 1_i64 << 62]) * if shape.xor { 1 } else { -1 })
        .map(BigInt::from)
        .collect();
    (text, part.iter().map(|point| shape.combine(point, &shift)).collect())
}

#[test]
fn full_and_partial_matches_agree_with_brute_force() {
    for_seeds(300, |rng| {
        let xor = rng.random();
        let shape = Shape::random(rng, xor);
        let most = pick(rng, &[1, 10, 120]);
        let (text, pattern) = text_and_pattern(rng, &shape, most);
        let fixed: Vec<usize> = (0..shape.dims).filter(|_| rng.random_bool(0.15)).collect();
        let needed = pick(rng, &[pattern.len(), pattern.len(), pattern.len() - 1, 2, 1]).max(1);
        let (t, p) = (shape.point_set(&text), shape.point_set(&pattern));
        let job = Matching::new(&t, &p).fixed(fixed.clone()).min_matches(needed);
        let job = if xor { job.xor() } else { job };
        let expected = brute_force(&shape, &text, &pattern, needed, &fixed);
        check_methods(rng, &PRODUCT_METHODS, &expected, |options| {
            job.run(options).map(|(found, stats)| (listed(&found), stats))
        });
    });
}

#[test]
fn the_papers_methods_agree_with_brute_force_on_any_index_width() {
    for_seeds(100, |rng| {
        let xor = rng.random();
        let shape = Shape::random(rng, xor);
        let (text, pattern) = text_and_pattern(rng, &shape, 16);
        let (t, p) = (shape.point_set(&text), shape.point_set(&pattern));
        let build = if xor { TextIndex::build_xor } else { TextIndex::build };
        let index =
            TextIndex::from_bytes(&build(&t, &Options::new()).unwrap().0.to_bytes()).unwrap();
        let plain = if xor { Matching::new(&t, &p).xor() } else { Matching::new(&t, &p) };
        let job = if rng.random() { plain } else { Matching::indexed(&index, &p) };
        let expected = brute_force(&shape, &text, &pattern, pattern.len(), &[]);
        check_methods(rng, &PAPERS, &expected, |options| {
            job.run(options).map(|(found, stats)| (listed(&found), stats))
        });
    });
}

/// Small fields, where a missing point often shares a cell with a text point.
#[test]
fn the_papers_methods_agree_with_brute_force_on_thousands_of_small_cases() {
    for_seeds(4000, |rng| {
        let (xor, range) = (rng.random(), pick(rng, &[16, 200, 5000]));
        let text: Vec<i64> =
            (0..rng.random_range(1..14)).map(|_| rng.random_range(0..range)).collect();
        let mut pattern = text[..rng.random_range(1..=text.len().min(4))].to_vec();
        pattern.extend(rng.random_bool(0.6).then(|| rng.random_range(0..range)));
        let fits = |shift: &i64| {
            pattern.iter().all(|p| text.contains(&if xor { shift ^ p } else { shift + p }))
        };
        let shifts = text.iter().map(|t| if xor { t ^ pattern[0] } else { t - pattern[0] });
        let expected = PointSet::from_points(shifts.filter(fits));
        let (t, p) = (PointSet::from_points(text), PointSet::from_points(pattern));
        let job = if xor { Matching::new(&t, &p).xor() } else { Matching::new(&t, &p) };
        for method in PAPERS {
            let (found, stats) =
                job.run(&Options::new().method(method).seed(rng.random())).unwrap();
            assert_eq!((found.support(), stats.method), (&expected, method));
        }
    });
}

#[test]
fn the_papers_example_matches_at_15_19_and_21() {
    let ones = |bits: &str| bits.match_indices('1').map(|(at, _)| at).collect::<PointSet>();
    let (text, pattern) = (ones("00000100101100011001010101110000000100"), ones("1000101"));
    for method in PRODUCT_METHODS.into_iter().chain(PAPERS) {
        let (found, stats) =
            Matching::new(&text, &pattern).run(&Options::new().method(method)).unwrap();
        assert_eq!(found.support(), &PointSet::from_points([15, 19, 21]));
        assert_eq!(
            stats.rounds > 0,
            !matches!(method, Method::Auto | Method::Direct | Method::Dense)
        );
    }
}

/// The missing point differs from a text point by every prime that could separate so small a text.
#[test]
fn a_shared_residue_is_no_match() {
    let multiple: BigInt = (1..200).map(BigInt::from).product();
    let text: PointSet = [BigInt::ZERO, 1.into(), &multiple * 3 + 2].into_iter().collect();
    let pattern: PointSet = [BigInt::ZERO, multiple + 1].into_iter().collect();
    for method in PAPERS {
        let (found, stats) =
            Matching::new(&text, &pattern).run(&Options::new().method(method)).unwrap();
        assert!(found.is_empty() && stats.rounds > 0);
    }
}

#[test]
fn a_lattice_with_holes_is_matched_by_length_reduction() {
    let place = |(i, j): (i64, i64)| [i * 1_000_003 - j * 77_773, i * 31_337 + j * 999_331];
    let grid = |side: i64| (0..side * side).map(move |at| (at / side, at % side));
    let text: PointSet = grid(200).filter(|&cell| cell != (100, 90)).map(place).collect();
    let (found, stats) =
        Matching::new(&text, &grid(60).map(place).collect()).run(&Options::new().seed(1)).unwrap();
    let avoids_hole = |(i, j): &(i64, i64)| !((41..=100).contains(i) && (31..=90).contains(j));
    assert_eq!(stats.method, Method::Reduce);
    assert!(*found.support() == grid(141).filter(avoids_hole).map(place).collect());
}

#[test]
fn unsuitable_requests_are_errors() {
    let (line, plane) =
        (PointSet::from_points([-1, 2]), [[0, 0]].into_iter().collect::<PointSet>());
    let refusal = |job: Matching<'_>| job.run(&Options::new().seed(1)).unwrap_err();
    assert_eq!(find_matches(&line, &plane), Err(Error::DimensionMismatch(1, 2)));
    assert_eq!(find_matches(&line, &PointSet::default()), Err(Error::EmptyPattern));
    assert_eq!(refusal(Matching::new(&line, &line).xor()), Error::NegativeIndex);
    assert_eq!(refusal(Matching::new(&line, &line).fixed([1])), Error::NoSuchColumn(1));
    let partial =
        Matching::new(&line, &line).min_matches(1).run(&Options::new().method(Method::Polynomial));
    assert!(matches!(partial, Err(Error::MethodDoesNotApply { .. })));
}
