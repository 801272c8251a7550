//! The table of sparse products and matching.

use lacunary::{Options, PointSet, SparseVec};
use lacunary_benches::{Kind, Workload};

use crate::arguments::{Arguments, Outcome};
use crate::baselines::{XorKey, XorTerm};
use crate::threads::on_threads;
use crate::timing::{best_of, figure, peak_megabytes};
use crate::{baselines, flint, numpy};

pub fn print_header() {
    println!(
        "| workload | terms out | threads | engine | seconds | peer, s | ratio | peak MB | in transforms |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- | --- |");
}

pub fn read_pair(paths: [&str; 2]) -> Outcome<Workload> {
    let read = |path: &str| -> Outcome<SparseVec> {
        let text = std::fs::read_to_string(path)?;
        let mut columns =
            vec![lacunary::IntVec::new(); text.lines().next().unwrap_or("").split(',').count()];
        for (at, cell) in text.lines().flat_map(|line| line.split(',').enumerate()) {
            columns
                .get_mut(at)
                .ok_or("a row is too long")?
                .push(cell.trim().parse::<lacunary::Int>()?);
        }
        let values = columns.pop().unwrap_or_default();
        Ok(SparseVec::from_columns(columns, values)?)
    };
    Ok(Workload { kind: Kind::Convolve, inputs: [read(paths[0])?, read(paths[1])?] })
}

pub fn print_rows(name: &str, workload: &Workload, arguments: &Arguments) -> Outcome {
    for &threads in &arguments.threads {
        on_threads(threads, || -> Outcome {
            let mut peer = None;
            for &method in &arguments.methods {
                let options = Options::new().method(method);
                let megabytes = peak_megabytes(|| workload.run(&options)).unwrap_or(f64::NAN);
                let mut share = (f64::INFINITY, 0.0);
                let (outcome, seconds) = best_of(|| {
                    let start = std::time::Instant::now();
                    let outcome = workload.run(&options);
                    if let (Ok((_, stats)), elapsed) = (&outcome, start.elapsed().as_secs_f64())
                        && elapsed < share.0
                    {
                        share = (elapsed, 100.0 * stats.transform_time.as_secs_f64() / elapsed);
                    }
                    outcome
                });
                let Ok((result, stats)) = outcome else {
                    println!("| {name} | | {threads} | {method} refuses | | | | | |");
                    continue;
                };
                // The larger progression measures growth; FLINT would take hours.
                if peer.is_none() && !arguments.no_peers && name != "progression-x10" {
                    peer = Some(
                        peer_seconds(workload, &result)
                            .ok_or(format!("{name}: the results differ"))?,
                    );
                }
                let (peer, ratio) = peer
                    .map(|peer| (figure(peer), format!("{}×", figure(peer / seconds))))
                    .unwrap_or_default();
                let (terms, engine, seconds, share) =
                    (result.len(), stats.method, figure(seconds), share.1);
                println!(
                    "| {name} | {terms} | {threads} | {engine} | {seconds} | {peer} | {ratio} | {megabytes:.0} | {share:.0}% |"
                );
            }
            Ok(())
        })??;
    }
    Ok(())
}

/// `None` if the peer's result differs.
pub fn peer_seconds(workload: &Workload, expected: &SparseVec) -> Option<f64> {
    match workload.kind {
        Kind::Convolve => flint::sparse_product(&workload.inputs, expected),
        Kind::Modular(modulus) => {
            flint::sparse_modular_product(&workload.inputs, modulus, expected)
        }
        Kind::Power(exponent) => flint::sparse_power(&workload.inputs, exponent, expected),
        Kind::Series(degree) => flint::truncated_product(&workload.inputs, degree, expected),
        Kind::Lags(reach) => lag_seconds(workload, reach, expected),
        Kind::Cyclic(period) => numpy::torus_product(&workload.inputs, period, expected),
        Kind::Xor if expected.support().coordinate_bits(0) <= 64 => {
            xor_seconds::<1>(workload, expected)
        }
        Kind::Xor => xor_seconds::<4>(workload, expected),
        Kind::Match => {
            let points = |set: &PointSet| {
                set.iter()
                    .map(|point| point.to_vec()?.try_into().ok())
                    .collect::<Option<Vec<[i64; 2]>>>()
            };
            let [text, pattern, expected] = [&workload.inputs[0], &workload.inputs[1], expected]
                .map(|vector| points(vector.support()));
            let (text, pattern, expected) = (text?, pattern?, expected?);
            let (shifts, by_set) = best_of(|| baselines::match_by_hash_set(&text, &pattern));
            // Only the faster baseline counts, so the second may stop once it has lost.
            let patience = std::time::Duration::from_secs_f64(by_set);
            let (swept, by_pointers) =
                best_of(|| baselines::match_by_pointers(&text, &pattern, patience));
            (shifts == expected && swept.is_none_or(|shifts| shifts == expected))
                .then_some(by_set.min(by_pointers))
        }
    }
}

fn lag_seconds(workload: &Workload, reach: i64, expected: &SparseVec) -> Option<f64> {
    let [a, b] = workload.inputs.each_ref().map(|events| events.support().column(0)?.to_vec().ok());
    let events = [a?, b?];
    let (counts, seconds) = best_of(|| baselines::count_lags(&events[0], &events[1], reach));
    (SparseVec::from_terms((-reach..).zip(counts)) == *expected).then_some(seconds)
}

fn xor_seconds<const N: usize>(workload: &Workload, expected: &SparseVec) -> Option<f64> {
    let a = xor_terms::<N>(&workload.inputs[0])?;
    let b = xor_terms::<N>(&workload.inputs[1])?;
    let (product, seconds) = best_of(|| baselines::xor_product(&a, &b));
    (product == xor_terms(expected)?).then_some(seconds)
}

fn xor_terms<const N: usize>(vector: &SparseVec) -> Option<Vec<XorTerm<N>>> {
    let terms = vector.terms().map(|(index, value)| {
        let words = index.get(0)?.with_limbs(|limbs| {
            std::array::from_fn(|word| limbs.get(N - 1 - word).copied().unwrap_or(0))
        });
        Some((XorKey(words), value.try_into().ok()?))
    });
    terms.collect()
}
