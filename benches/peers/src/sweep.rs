//! Time against nm/k on one thread, for each engine and FLINT.

use lacunary::{Method, Options};
use lacunary_benches::Workload;

use crate::arguments::{Arguments, Outcome};
use crate::plot::{Series, draw};
use crate::sparse;
use crate::threads::on_threads;
use crate::timing::{best_of, figure};

/// The terms on each side, and the cells that they are drawn from. k stays near half a million.
const POINTS: [(usize, usize); 9] = [
    (700, 40_000_000),
    (1200, 200_000),
    (2200, 140_000),
    (4000, 130_000),
    (7000, 125_000),
    (12_000, 125_000),
    (22_000, 125_000),
    (40_000, 125_000),
    (70_000, 125_000),
];
/// Past this many pairs, FLINT's heap takes minutes.
const FLINT_PAIRS: usize = 200_000_000;

pub fn print_table(arguments: &Arguments) -> Outcome {
    println!(
        "\n| indices | nm/k | direct, s | dense, s | reduce, s | FLINT, s | auto, s | auto / best |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    let mut panels = Vec::new();
    for (title, hidden) in [("in a box", false), ("hidden in 60 bits", true)] {
        let mut series =
            ["direct", "dense", "reduce", "FLINT"].map(|name| Series { name, points: Vec::new() });
        for (terms, cells) in POINTS {
            let workload = Workload::sweep(terms, cells, hidden, arguments.seed);
            let time = |method| {
                let options = Options::new().method(method).threads(1).max_memory(4 << 30);
                let (outcome, seconds) = best_of(|| workload.run(&options));
                outcome.map(|(product, _)| (product, seconds))
            };
            let (product, auto) = time(Method::Auto)?;
            let mut times = Vec::new();
            for outcome in [Method::Direct, Method::Dense, Method::Reduce].map(time) {
                if outcome.as_ref().is_ok_and(|(forced, _)| *forced != product) {
                    return Err("the engines differ".into());
                }
                times.push(outcome.ok().map(|(_, seconds)| seconds));
            }
            let best =
                times.iter().flatten().fold(f64::INFINITY, |best, &seconds| best.min(seconds));
            let has_peer = !arguments.no_peers && (!hidden || terms * terms <= FLINT_PAIRS);
            let peer = || {
                on_threads(1, || sparse::peer_seconds(&workload, &product))?
                    .ok_or_else(|| "the results differ".into())
            };
            times.push(
                has_peer.then(peer).map_or(Ok(None), |seconds: Outcome<f64>| seconds.map(Some))?,
            );
            let ratio = (terms * terms) as f64 / product.len() as f64;
            let cells: Vec<_> =
                times.iter().map(|time| time.map(figure).unwrap_or_default()).collect();
            println!(
                "| {title} | {} | {} | {} | {:.2} |",
                figure(ratio),
                cells.join(" | "),
                figure(auto),
                auto / best
            );
            series
                .iter_mut()
                .zip(times)
                .for_each(|(series, time)| series.points.extend(time.map(|time| [ratio, time])));
        }
        panels.push((title, series));
    }
    if let Some(path) = &arguments.plot {
        std::fs::write(path, draw(&panels))?;
    }
    Ok(())
}
