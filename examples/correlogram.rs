//! How often one neuron fires at each lag after another, from two simulated trains of spikes. There
//! are billions of pairs of spikes, but only those within 20 ms of each other are looked at.

use lacunary::{Error, Options, Part, Product, SparseVec};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// In milliseconds: the length of the recording, and the longest lag of interest.
const DURATION: i64 = 10_000_000;
const REACH: i64 = 20;
const SPIKES: usize = 50_000;

/// The second neuron answers a tenth of the first one's spikes, about 7 ms later.
fn record() -> [SparseVec; 2] {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let first: Vec<i64> = (0..SPIKES).map(|_| rng.random_range(0..DURATION)).collect();
    let mut second: Vec<i64> = (0..SPIKES).map(|_| rng.random_range(0..DURATION)).collect();
    for time in first.iter().step_by(10) {
        second.push(time + rng.random_range(2..=5) + rng.random_range(2..=5));
    }
    // Spikes in the same millisecond add up.
    [first, second].map(|times| SparseVec::from_terms(times.into_iter().map(|time| (time, 1))))
}

/// At each lag, the pairs in which the second neuron fires that long after the first.
fn correlogram() -> Result<SparseVec, Error> {
    let [first, second] = record();
    let window = Part::whole().within([(-REACH..=REACH).into()]);
    Ok(Product::correlation(&second, &first).part(window).run(&Options::new())?.0)
}

fn main() -> Result<(), Error> {
    let counts = correlogram()?;
    for lag in -REACH..=REACH {
        let count = usize::try_from(counts.get(lag)).unwrap_or(0);
        println!("{lag:>4} ms {count:>5} {}", "#".repeat(count / 25));
    }
    Ok(())
}

#[test]
fn the_peak_is_at_the_delay() {
    let counts = correlogram().unwrap();
    assert_eq!(counts.len(), 41);
    assert_eq!((-REACH..=REACH).max_by_key(|&lag| counts.get(lag)), Some(7));
}
