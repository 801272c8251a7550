//! Time against index width, value width, variables and lopsidedness, on one thread beside FLINT.

use lacunary::Options;
use lacunary_benches::Sweep;

use crate::arguments::{Arguments, Outcome};
use crate::sparse::peer_seconds;
use crate::threads::on_threads;
use crate::timing::{best_of, figure};

pub fn print_table(arguments: &Arguments) -> Outcome {
    let sweeps =
        Sweep::ALL.iter().filter(|sweep| arguments.wants(&format!("cliffs {}", sweep.name)));
    for sweep in sweeps {
        println!("\n| {} | terms out | engine | seconds | step | FLINT, s | ratio |", sweep.name);
        println!("| --- | --- | --- | --- | --- | --- | --- |");
        let mut last = None;
        for &point in sweep.points {
            let workload = sweep.at(point, arguments.seed);
            let options = Options::new().threads(1).method(arguments.methods[0]);
            let (outcome, seconds) = best_of(|| workload.run(&options));
            let (product, stats) = outcome?;
            // A step is the cost of one more bit, variable or term.
            let step = last.replace((point, seconds)).filter(|&(before, _)| before + 1 == point);
            let step =
                step.map(|(_, before)| format!("{:.2}", seconds / before)).unwrap_or_default();
            let peer = if arguments.no_peers {
                "|".to_owned()
            } else {
                let peer = on_threads(1, || peer_seconds(&workload, &product))?
                    .ok_or("the results differ")?;
                format!("{} | {}×", figure(peer), figure(peer / seconds))
            };
            println!(
                "| {point} | {} | {} | {} | {step} | {peer} |",
                product.len(),
                stats.method,
                figure(seconds)
            );
        }
    }
    Ok(())
}
