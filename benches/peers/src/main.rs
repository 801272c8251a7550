//! Times Lacunary beside its peers on the same inputs, checks that the results are equal, and
//! prints Markdown tables. `cargo xtask bench` runs it.

mod arguments;
mod baselines;
mod cliffs;
mod dense;
mod flint;
mod floats;
mod numpy;
mod plot;
mod primers;
mod python;
mod series;
mod shards;
mod sparse;
mod sweep;
mod tail_plot;
mod threads;
mod timing;

use clap::Parser;
use lacunary::Simd;
use lacunary_benches::Workload;

use crate::arguments::{Arguments, Outcome};

fn main() -> Outcome {
    let arguments = Arguments::parse();
    println!("Lacunary on {}; {}\n", Simd::detect(), flint::build());
    sparse::print_header();
    for name in Workload::names().filter(|name| arguments.wants(name)) {
        sparse::print_rows(
            name,
            &Workload::named(name, arguments.seed).ok_or("no such workload")?,
            &arguments,
        )?;
    }
    for pair in arguments.pair.chunks_exact(3).filter(|pair| arguments.wants(&pair[0])) {
        sparse::print_rows(&pair[0], &sparse::read_pair([&pair[1], &pair[2]])?, &arguments)?;
    }
    series::print_table(&arguments)?;
    shards::print_table(&arguments)?;
    floats::print_table(&arguments)?;
    dense::print_table(&arguments)?;
    primers::print_table(&arguments)?;
    cliffs::print_table(&arguments)?;
    if arguments.wants("sweep") {
        sweep::print_table(&arguments)?;
    }
    Ok(())
}
