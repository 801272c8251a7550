//! The options of every computing command.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lacunary::{Method, Seed};

#[derive(Args)]
#[command(next_help_heading = "Running")]
pub(crate) struct Common {
    /// The engine. The last two are for full matches only
    #[arg(long, default_value = "auto", value_parser =
        PossibleValuesParser::new(["auto", "direct", "dense", "reduce", "polynomial", "deterministic"])
            .try_map(|name| name.parse::<Method>()))]
    pub(crate) method: Method,
    /// Fix the random choices, which change only the time: a number, or the full_seed of --stats [default: from the system]
    #[arg(long, value_name = "S")]
    pub(crate) seed: Option<Seed>,
    /// [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// Such as 500M or 8G [default: three quarters of the memory that the process may have]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub(crate) max_memory: Option<u64>,
    /// Write to a file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// End standard error with one line of JSON about the run
    #[arg(long)]
    pub(crate) stats: bool,
}

fn size(text: &str) -> Result<u64, &'static str> {
    const FORM: &str = "it must be a positive size such as 500M or 8G";
    let text = text.trim().to_ascii_uppercase();
    let text = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let unit = "KMGT"
        .chars()
        .zip(1..)
        .find_map(|(letter, power)| Some((text.strip_suffix(letter)?, power)));
    let (number, power) = unit.unwrap_or((text, 0));
    let bytes = number.trim().parse::<f64>().map_err(|_| FORM)? * 1024_f64.powi(power);
    if bytes >= 1.0 && bytes.is_finite() { Ok(bytes as u64) } else { Err(FORM) }
}
