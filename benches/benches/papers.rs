//! The papers' methods on one thread: growth, rounds, the crossover with early exit, and the
//! search for a separating prime. Each figure is one run.

use std::time::Instant;

use lacunary::primes::{Search, separating_prime};
use lacunary::reduce::PrimeEncoder;
use lacunary::{Error, Matching, Method, Options, PointSet, TextIndex};
use num_bigint::BigUint;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// A two-dimensional progression in 60-bit indices, with its first tenth as the pattern: the
/// worst case for early exit, since nine shifts in ten match.
fn growth(points: i64, rng: &mut ChaCha8Rng) -> Result<(), Error> {
    let steps = [rng.random_range(1 << 40..1 << 41), (1 << 60) / points * 2 - 12_345_678_901];
    let place = |at: i64| at % 2 * steps[0].min(steps[1] / 3) + at / 2 * steps[1];
    let [text, pattern] =
        [points, points / 10].map(|len| PointSet::from_points((0..len).map(place)));
    let options = Options::new().threads(1);
    let (built, indexing) = timed(|| TextIndex::build(&text, &options));
    let (index, _) = built?;
    let degree = PrimeEncoder::for_text(text.len(), 1 << 60).map_or(0, |encoder| encoder.degree());
    print!("| {points} | {indexing:.3} | {} |", points.ilog2() + degree + 1);
    let mut answers = Vec::new();
    for method in [Method::Deterministic, Method::Polynomial, Method::Direct, Method::Auto] {
        let (outcome, seconds) =
            timed(|| Matching::indexed(&index, &pattern).run(&options.clone().method(method)));
        let (found, stats) = outcome?;
        match method {
            Method::Direct => print!(" {seconds:.3} |"),
            Method::Auto => println!(" {seconds:.3} ({}) |", stats.method),
            _ => print!(" {seconds:.3} ({}) |", stats.rounds),
        }
        answers.push(found);
    }
    assert!(answers.iter().all(|found| *found == answers[0]));
    Ok(())
}

/// Random 60-bit points, with a tenth of them as the pattern.
fn scattered_growth(points: usize, rng: &mut ChaCha8Rng) -> Result<(), Error> {
    let all: Vec<i64> = (0..points).map(|_| rng.random_range(0..1 << 60)).collect();
    let [text, pattern] =
        [points, points / 10].map(|len| all[..len].iter().copied().collect::<PointSet>());
    let options = Options::new().threads(1).method(Method::Deterministic);
    let (built, indexing) = timed(|| TextIndex::build(&text, &options));
    let (index, _) = built?;
    let (outcome, query) = timed(|| Matching::indexed(&index, &pattern).run(&options));
    println!(
        "{points} random points: indexed in {indexing:.3} s, and queried in {query:.3} s ({} rounds)",
        outcome?.1.rounds
    );
    Ok(())
}

fn main() -> Result<(), Error> {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    println!(
        "| n | index, s | bound on rounds | deterministic, s (rounds) | Las Vegas, s (rounds) | early exit, s | auto, s |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    [10_000, 100_000, 1_000_000].into_iter().try_for_each(|points| growth(points, rng))?;
    [10_000, 100_000, 1_000_000]
        .into_iter()
        .try_for_each(|points| scattered_growth(points, rng))?;
    let indices: Vec<_> =
        (0..64).map(|_| BigUint::new((0..128).map(|_| rng.random()).collect())).collect();
    for search in [Search::Scan, Search::ProductTree] {
        let (prime, seconds) = timed(|| separating_prime(&indices, 64 * 64, search));
        println!("64 indices of 4,096 bits, {search:?}: {prime:?} in {seconds:.6} s");
    }
    Ok(())
}
