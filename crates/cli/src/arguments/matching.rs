//! The arguments of `match` and `index`.

use std::path::PathBuf;

use clap::Args;
use lacunary::formats::Pick;

use super::common::Common;
use super::numbers::at_least_one;
use super::tables::Tables;

#[derive(Args)]
pub(crate) struct Match {
    /// A table of points, a MIDI file or an index
    pub(crate) text: PathBuf,
    /// A table of points or a MIDI file
    pub(crate) pattern: PathBuf,
    /// Shift by exclusive or
    #[arg(long)]
    pub(crate) xor: bool,
    /// Accept a shift that matches at least K points, and print the count last
    #[arg(long, value_name = "K")]
    pub(crate) min_matches: Option<usize>,
    /// List the K shifts with the highest counts, best first, and print the count last
    #[arg(long, value_name = "K", value_parser = at_least_one)]
    pub(crate) top: Option<usize>,
    /// Points, in the pattern's coordinates, that must not land on the text
    #[arg(long, value_name = "FILE")]
    pub(crate) absent: Option<PathBuf>,
    /// One row for each pattern point of each match: the shift, where it lands, and 1 if the text has it, else 0
    #[arg(long)]
    pub(crate) show_points: bool,
    /// Columns that must agree unshifted and may hold words, by their number among those read or by name
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    pub(crate) fixed: Vec<Pick>,
    /// Also draw a text of one or two columns, with the matches picked out
    #[arg(long, value_name = "FILE.svg")]
    pub(crate) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct Index {
    #[arg(requires = "output")]
    pub(crate) text: PathBuf,
    /// Index for shifts by exclusive or
    #[arg(long)]
    pub(crate) xor: bool,
    /// Columns that may hold words. Those that do are fixed in every match
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    pub(crate) fixed: Vec<Pick>,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}
