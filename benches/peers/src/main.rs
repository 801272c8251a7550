//! Times Lacunary beside its peers on the same inputs, checks that the results are equal, and
//! prints Markdown tables. `cargo xtask bench` runs it.

mod baselines;
mod dense;
mod flint;
mod plot;
mod sparse;
mod sweep;
mod timing;

use std::path::PathBuf;

use clap::Parser;
use lacunary::{Method, Simd};
use lacunary_benches::Workload;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
#[command(name = "cargo xtask bench")]
struct Arguments {
    /// Only the rows whose names contain one of these. `sweep` is the plot's data
    filters: Vec<String>,
    /// Thread counts
    #[arg(long, value_delimiter = ',', default_value = "1,2")]
    threads: Vec<usize>,
    /// Another product, from two tables of terms with no negative index
    #[arg(long, num_args = 3, value_names = ["NAME", "A", "B"])]
    pair: Vec<String>,
    /// Lacunary's methods for the sparse rows
    #[arg(long, value_delimiter = ',', default_value = "auto")]
    methods: Vec<Method>,
    /// Skips the sparse rows' peers, and with them the check
    #[arg(long)]
    no_peers: bool,
    /// The seed of the inputs
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Where the sweep draws its plot
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

impl Arguments {
    fn wants(&self, row: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| row.contains(filter))
    }
}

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
    dense::print_table(&arguments)?;
    if arguments.wants("sweep") {
        sweep::print_table(&arguments)?;
    }
    Ok(())
}
