//! The arguments of `multiply` and `divide`.

use std::path::PathBuf;

use clap::Args;
use lacunary::Int;

use super::common::Common;
use super::numbers::modulus;
use super::parts::Bounds;

#[derive(Args)]
pub(crate) struct Multiply {
    /// Take coefficients modulo M, which is 2 or more
    #[arg(long = "mod", value_name = "M", value_parser = modulus)]
    pub(crate) modulus: Option<Int>,
    #[command(flatten)]
    pub(crate) polynomials: Polynomials,
    /// Further factors
    pub(crate) more: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) bounds: Bounds,
}

#[derive(Args)]
pub(crate) struct Divide {
    /// A prime below 2^64
    #[arg(long = "mod", value_name = "PRIME", value_parser = modulus)]
    pub(crate) modulus: Int,
    #[command(flatten)]
    pub(crate) polynomials: Polynomials,
}

#[derive(Args)]
pub(crate) struct Polynomials {
    pub(crate) p: PathBuf,
    pub(crate) q: PathBuf,
    /// Read x2y as x^2*y, as Singular prints it
    #[arg(long)]
    pub(crate) short_notation: bool,
    #[command(flatten)]
    pub(crate) common: Common,
}
