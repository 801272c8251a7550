//! The command line.

use std::path::PathBuf;

use clap::Parser;
use lacunary::Method;

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
#[command(name = "cargo xtask bench")]
pub struct Arguments {
    /// Only the rows whose names contain one of these. `sweep` is the plot's data, and `cliffs` the sweeps over widths and shapes
    pub filters: Vec<String>,
    /// Thread counts
    #[arg(long, value_delimiter = ',', default_value = "1,2")]
    pub threads: Vec<usize>,
    /// Another product, from two tables of terms with no negative index
    #[arg(long, num_args = 3, value_names = ["NAME", "A", "B"])]
    pub pair: Vec<String>,
    /// Lacunary's methods for the sparse rows
    #[arg(long, value_delimiter = ',', default_value = "auto")]
    pub methods: Vec<Method>,
    /// Skips the sparse rows' peers, and with them the check
    #[arg(long)]
    pub no_peers: bool,
    /// The seed of the inputs
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// Where the sweep, or the row `floats tail`, draws its plot
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

impl Arguments {
    pub fn wants(&self, row: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| row.contains(filter))
    }
}
