//! Searches and distances keep to their options.

use std::sync::{Arc, Mutex};

use lacunary_sparse::{CancelToken, Method, Options};
use lacunary_strings::{Distance, Error, Search, squared_distances_f64_with};
use lacunary_transform::{Int, IntVec};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn random_text(len: usize) -> Vec<u8> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    (0..len).map(|_| b"ACGT"[rng.random_range(0..4)]).collect()
}

/// Options that cancel their job at its report of this number, and the reports that were made.
fn cancelled_at(report: usize) -> (Options, Arc<Mutex<Vec<f64>>>) {
    let token = CancelToken::new();
    let shares = Arc::new(Mutex::new(Vec::new()));
    let log = shares.clone();
    let options = Options::new().threads(1).cancel_token(token.clone()).progress(move |done| {
        let mut log = log.lock().unwrap();
        log.push(done);
        if log.len() == report {
            token.cancel();
        }
    });
    (options, shares)
}

#[test]
fn a_forced_method_runs_on_any_threads_and_budget() {
    let text = random_text(600_000);
    let pattern = &text[300_000..300_006];
    for limit in [0, 3] {
        let differing = |window: &[u8]| window.iter().zip(pattern).filter(|(a, b)| a != b).count();
        let counts = text.windows(pattern.len()).map(differing).enumerate();
        let expected: Vec<_> = counts.filter(|hit| hit.1 <= limit).collect();
        for method in [Method::Direct, Method::Dense] {
            for (threads, budget) in [(1, 1 << 30), (3, 1 << 30), (3, 2 << 20)] {
                let options = Options::new().method(method).threads(threads).max_memory(budget);
                let (found, ran) =
                    Search::new(pattern).max_mismatches(limit).run(&text, &options).unwrap();
                assert!(found.iter().map(|hit| (hit.offset, hit.mismatches)).eq(expected.clone()));
                assert_eq!(ran, method);
            }
        }
    }
    let refusal =
        Search::new(pattern).run(&text, &Options::new().method(Method::Reduce)).unwrap_err();
    assert!(refusal == Error::SparseMethod(Method::Reduce) && refusal.hint().is_some());
}

#[test]
fn a_long_pattern_is_compared_when_its_transforms_do_not_fit() {
    let text = random_text(900_000);
    let search = Search::new(&text[1000..301_000]).max_mismatches(1);
    let tight = Options::new().max_memory(1 << 20);
    let (found, ran) = search.run(&text, &tight).unwrap();
    assert_eq!((found.len(), found[0].offset, ran), (1, 1000, Method::Direct));
    assert!(search.run(&text, &tight.clone().method(Method::Dense)).unwrap_err().is_limit());
    // With room for the transforms, and for none of the spectra that are usually kept.
    let dense = Options::new().method(Method::Dense).max_memory(32 << 20);
    assert_eq!(search.run(&text, &dense).unwrap(), (found, Method::Dense));

    let run = vec![b'A'; 900_000];
    assert!(Search::new(&run[..300_000]).run(&run, &tight).unwrap_err().is_limit());
    assert!(Search::new(b"A").run(&run, &tight).unwrap_err().is_limit());
}

#[test]
fn progress_rises_to_one_and_cancellation_ends_one_long_task() {
    let text = vec![b'A'; 200_000];
    let series: IntVec = (0..400_000).map(Int::from).collect();
    let query: IntVec = (0..30).map(Int::from).collect();
    let cancelled = Error::Stopped(lacunary_sparse::Error::Cancelled);
    for method in [Method::Direct, Method::Dense] {
        let (options, shares) = cancelled_at(2);
        let outcome = Search::new(&text[..50_000]).run(&text, &options.method(method));
        assert_eq!(outcome.unwrap_err(), cancelled);
        assert_eq!(*shares.lock().unwrap(), [0.0, 0.0]);
        let outcome = Distance::new(&query).run(&series, &cancelled_at(3).0.method(method));
        assert_eq!(outcome.unwrap_err(), cancelled);
    }
    let (options, shares) = cancelled_at(usize::MAX);
    let texts = [((), &text[..]); 5];
    Search::new(b"C").stream_with(texts, &options, |(), _| Ok::<(), Error>(())).unwrap();
    let shares = shares.lock().unwrap();
    assert!(shares.is_sorted() && shares.len() > 3 && shares.last() == Some(&1.0), "{shares:?}");
}

#[test]
fn a_distance_takes_shorter_blocks_under_a_small_budget() {
    let series: IntVec = (0..20_000_i128).map(|at| Int::from((at * at % 1009) << 100)).collect();
    let values: Vec<Int> = series.iter().collect();
    let distance = Distance::new(&series);
    assert!(distance.run(&series, &Options::new().max_memory(1 << 20)).unwrap_err().is_limit());

    let query = series.gather(0..3);
    let by_definition = values
        .windows(3)
        .map(|window| window.iter().zip(&values).map(|(a, b)| (a - b) * (a - b)).sum::<Int>());
    let expected: IntVec = by_definition.collect();
    for method in [Method::Direct, Method::Dense] {
        let mut all = IntVec::new();
        let mut pieces = 0;
        let options = Options::new().method(method).max_memory(1 << 16);
        let ran = Distance::new(&query).stream_with(&series, &options, |first, piece| {
            assert_eq!(first, all.len());
            all.append(&piece);
            pieces += 1;
            Ok::<(), Error>(())
        });
        assert!(ran == Ok(method) && all == expected && pieces > 1);
    }
}

#[test]
fn float_distances_keep_to_their_options() {
    for method in [Method::Direct, Method::Dense] {
        let options = Options::new().method(method);
        let found = squared_distances_f64_with(&[1.0, 2.5, -4.0], &[1.0, 2.0], &options);
        assert_eq!(found, Ok((vec![0.25, 38.25], method)));
    }
    let overflow = squared_distances_f64_with(&[1e200], &[0.0], &Options::new());
    assert_eq!(overflow, Err(Error::Stopped(lacunary_sparse::Error::Overflow)));
    let tight = Options::new().max_memory(1 << 20);
    assert!(
        squared_distances_f64_with(&[1e100; 20_000], &[1e-300], &tight).unwrap_err().is_limit()
    );
}
