//! The arguments of the commands that combine tables.

use std::path::PathBuf;

use clap::Args;
use lacunary::Int;
use lacunary::formats::Rational;

use super::common::Common;
use super::numbers::{modulus, positive, threshold};
use super::parts::Part;
use super::tables::Tables;

#[derive(Args)]
pub(crate) struct Convolve {
    pub(crate) a: PathBuf,
    pub(crate) b: PathBuf,
    /// Further factors
    pub(crate) more: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) group: Group,
    #[command(flatten)]
    pub(crate) terms: Terms,
}

#[derive(Args)]
pub(crate) struct Power {
    pub(crate) a: PathBuf,
    /// The exponent, a whole number
    #[arg(value_name = "E", allow_negative_numbers = true)]
    pub(crate) exponent: Int,
    #[command(flatten)]
    pub(crate) group: Group,
    #[command(flatten)]
    pub(crate) terms: Terms,
}

#[derive(Args, Default)]
pub(crate) struct Group {
    /// Combine indices by exclusive or
    #[arg(long)]
    pub(crate) xor: bool,
    /// Take indices modulo N: one for all columns, or one for each
    #[arg(long, value_name = "N", value_delimiter = ',', conflicts_with = "xor", value_parser = positive)]
    pub(crate) cyclic: Vec<Rational>,
}

#[derive(Args)]
pub(crate) struct Correlate {
    pub(crate) text: PathBuf,
    pub(crate) pattern: PathBuf,
    #[command(flatten)]
    pub(crate) terms: Terms,
}

#[derive(Args)]
pub(crate) struct Terms {
    /// Take values modulo M, which is 2 or more
    #[arg(long = "mod", value_name = "M", value_parser = modulus)]
    pub(crate) modulus: Option<Int>,
    /// Read each value as the nearest double, and round each exact result once. Powers and
    /// further factors carry 120 bits between steps, which terms that cancel can use up
    #[arg(long, conflicts_with = "modulus")]
    pub(crate) float: bool,
    /// With --float, leave out terms smaller than T in magnitude, after every step
    #[arg(long, value_name = "T", requires = "float", allow_hyphen_values = true, value_parser = threshold)]
    pub(crate) prune: Option<f64>,
    /// Every column is an index, and every value is 1
    #[arg(long)]
    pub(crate) points: bool,
    /// With --points, count a repeated point each time
    #[arg(long, requires = "points", conflicts_with = "dense")]
    pub(crate) keep_repeats: bool,
    /// The inputs are plain lists of values, and so is the output, zeros included
    #[arg(long, conflicts_with_all = ["points", "grid"])]
    pub(crate) dense: bool,
    #[command(flatten)]
    pub(crate) part: Part,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct Sumset {
    pub(crate) a: PathBuf,
    pub(crate) b: PathBuf,
    /// Further sets
    pub(crate) more: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) group: Group,
    #[command(flatten)]
    pub(crate) part: Part,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct ThreeSum {
    pub(crate) a: PathBuf,
    pub(crate) b: PathBuf,
    pub(crate) c: PathBuf,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}
