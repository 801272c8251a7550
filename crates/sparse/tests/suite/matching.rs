use std::cmp::Reverse;

use lacunary_sparse::{
    Error, IntVec, Matching, Method, Options, PointSet, TextIndex, find_matches,
};
use num_bigint::BigInt;
use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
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

/// A match with every setting, on plain sets.
struct Case {
    shape: Shape,
    text: Set,
    pattern: Set,
    absent: Set,
    fixed: Vec<usize>,
    needed: Option<usize>,
    top: Option<usize>,
}

/// The table of matches, and the table of their points.
type Tables = [Vec<Index>; 2];

impl Case {
    fn random(rng: &mut ChaCha8Rng, most: usize) -> Self {
        let xor = rng.random();
        let shape = Shape::random(rng, xor);
        let (text, pattern) = text_and_pattern(rng, &shape, most);
        // Points that a near match puts on the text, and points of another lattice far away.
        let nearby = text.iter().cloned().sample(rng, 3);
        let first = pattern.first().unwrap();
        let mut absent = Set::new();
        for point in nearby.iter().take(pick(rng, &[0, 1, 2, 3])) {
            let step = shape.combine(point, &shape.inverse(nearby.last().unwrap()));
            absent.insert(shape.combine(first, &step));
        }
        if rng.random_bool(0.9) {
            absent.retain(|point| !pattern.contains(point));
        }
        if rng.random_bool(0.3) {
            let bits = pick(rng, &[1, 7, 70]);
            absent.insert((0..shape.dims).map(|_| natural(rng, bits)).collect());
        }
        let points = pattern.len();
        let needed = pick(rng, &[None, None, Some(points), Some(points - 1), Some(2), Some(1)]);
        Self {
            fixed: (0..shape.dims).filter(|_| rng.random_bool(0.3 / shape.dims as f64)).collect(),
            needed: needed.map(|needed| needed.max(1)),
            top: pick(rng, &[None, None, Some(1), Some(2), Some(7), Some(usize::MAX)]),
            shape,
            text,
            pattern,
            absent,
        }
    }

    fn least_count(&self) -> usize {
        self.needed.or(self.top.map(|_| 1)).unwrap_or(self.pattern.len())
    }

    fn expected(&self) -> Tables {
        let Self { shape, text, pattern, absent, .. } = self;
        let mut found = brute_force(shape, text, pattern, self.least_count(), &self.fixed);
        found.retain(|(shift, _)| !absent.iter().any(|a| text.contains(&shape.combine(a, shift))));
        if let Some(top) = self.top {
            found.sort_by_key(|(shift, count)| (Reverse(count.clone()), shift.clone()));
            found.truncate(top);
        }
        let mut tables = Tables::default();
        for (shift, count) in found {
            for landing in pattern.iter().map(|point| shape.combine(point, &shift)) {
                let flag = u8::from(text.contains(&landing)).into();
                tables[1].push([shift.clone(), landing, vec![flag]].concat());
            }
            tables[0].push([shift, vec![count]].concat());
        }
        tables
    }

    fn check(&self, rng: &mut ChaCha8Rng, methods: &[Method], is_indexed: bool, budget: u64) {
        let [text, pattern, absent] =
            [&self.text, &self.pattern, &self.absent].map(|set| self.shape.point_set(set));
        let build = if self.shape.xor { TextIndex::build_xor } else { TextIndex::build };
        let index = is_indexed.then(|| build(&text, &Options::new()).unwrap().0);
        let mut job = match &index {
            Some(index) => Matching::indexed(index, &pattern),
            None if self.shape.xor => Matching::new(&text, &pattern).xor(),
            None => Matching::new(&text, &pattern),
        };
        job = job.absent(&absent).fixed(self.fixed.clone());
        if let Some(needed) = self.needed {
            job = job.min_matches(needed);
        }
        if let Some(top) = self.top {
            job = job.top(top);
        }
        check_methods(rng, methods, &self.expected(), |options| {
            let options = options.clone().max_memory(budget.min(options.memory_budget()));
            let (matches, stats) = job.list(&options)?;
            let runs = (0..matches.point_rows()).step_by(7);
            let points = runs.flat_map(|start| rows(matches.point_columns(start..start + 7)));
            assert!(matches.found().support().iter().is_sorted());
            Ok(([rows(matches.columns(0..usize::MAX)), points.collect()], stats))
        });
    }
}

fn rows(columns: Vec<IntVec>) -> Vec<Index> {
    let row = |at| columns.iter().map(|column| column.get(at).unwrap().into()).collect();
    (0..columns[0].len()).map(row).collect()
}

#[test]
fn absent_points_best_shifts_and_landings_agree_with_brute_force() {
    for_seeds(400, |rng| {
        let most = pick(rng, &[1, 10, 16, 60]);
        let mut case = Case::random(rng, most);
        if case.least_count() == 1 && case.top.is_none_or(|top| top > 7) && most > 16 {
            case.top = Some(30);
        }
        let is_indexed = most <= 16 && rng.random();
        case.check(rng, &PRODUCT_METHODS, is_indexed, u64::MAX);
        if most <= 16 && case.least_count() == case.pattern.len() {
            case.check(rng, &PAPERS, is_indexed, u64::MAX);
        }
    });
}

/// Labelled points with noisy copies of the pattern, in a budget that holds few of the shifts.
#[test]
fn the_best_of_many_shifts_are_found_in_little_memory() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let settings = [
        (false, true, None, Some(20)),
        (true, true, None, Some(20)),
        (false, false, None, Some(3)),
        (true, false, Some(60), Some(9)),
        (false, true, Some(5), None),
    ];
    for (xor, is_fixed, needed, top) in settings {
        let mut shape = Shape::random(rng, xor);
        shape.dims = 2;
        let range = BigInt::from(1) << pick(rng, &[12, 30, 70]);
        let scatter = |rng: &mut ChaCha8Rng, len| -> Set {
            let mut point = || vec![rng.random::<u128>() % &range, rng.random_range(0..3).into()];
            (0..len).map(|_| point()).collect()
        };
        let mut text = scatter(rng, 1200);
        let pattern = scatter(rng, 70);
        let absent = scatter(rng, 2);
        for mut shift in scatter(rng, 8) {
            shift[1] = BigInt::ZERO;
            let kept = pick(rng, &[1.0, 0.98, 0.93, 0.93, 0.5]);
            let mut copied: Vec<_> = pattern.iter().filter(|_| rng.random_bool(kept)).collect();
            copied.extend(absent.iter().filter(|_| rng.random_bool(0.1)));
            text.extend(copied.into_iter().map(|point| shape.combine(point, &shift)));
        }
        let fixed = if is_fixed { vec![1] } else { vec![] };
        let case = Case { shape, text, pattern, absent, fixed, needed, top };
        case.check(rng, &[Method::Auto, Method::Direct], false, 1 << 20);
        if !is_fixed {
            case.check(rng, &[Method::Reduce], false, u64::MAX);
        }
    }
}

/// Probing would try each absent point at nearly every shift.
#[test]
fn many_absent_points_on_a_lattice_are_tested_by_convolution() {
    let text = PointSet::from_points((0..40_000).map(|at| 2 * at).chain([50_001]));
    let pattern = PointSet::from_points([0, 2]);
    let absent = PointSet::from_points((0..5000).map(|at| 2 * at - 99));
    let (found, stats) =
        Matching::new(&text, &pattern).absent(&absent).run(&Options::new().seed(1)).unwrap();
    let is_clear = |shift: &i64| !(-99..=9899).contains(&(50_001 - shift));
    assert_ne!(stats.method, Method::Direct);
    assert!(*found.support() == (0..39_999).map(|at| 2 * at).filter(is_clear).collect());
}

#[test]
fn unsuitable_absent_points_and_tops_are_errors() {
    let line = PointSet::from_points([1, 2]);
    let plane: PointSet = [[0, 0]].into_iter().collect();
    let negative = PointSet::from_points([-1]);
    let job = Matching::new(&line, &line);
    let refusal = |job: Matching<'_>| job.run(&Options::new()).unwrap_err();
    assert_eq!(refusal(job.clone().absent(&plane)), Error::DimensionMismatch(1, 2));
    assert_eq!(refusal(job.clone().absent(&negative).xor()), Error::NegativeIndex);
    assert!(matches!(refusal(job.clone().top(0)), Error::NotPositive(_)));
    let forced = job.top(1).run(&Options::new().method(Method::Deterministic));
    assert!(matches!(forced, Err(Error::MethodDoesNotApply { .. })));
}
