//! The options for reading tables.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lacunary::formats::{DecimalMark, Pick, Rational};

use super::numbers::positive;

#[derive(Args)]
#[command(next_help_heading = "Reading tables")]
pub(crate) struct Tables {
    /// Read only these columns, by number from 1 or by header name
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    pub(crate) columns: Vec<Pick>,
    /// Snap each coordinate to the nearest multiple of a step: one for all columns, or one for each
    #[arg(long, value_name = "STEPS", value_delimiter = ',', value_parser = positive)]
    pub(crate) grid: Vec<Rational>,
    /// comma, semicolon, tab, space or one character [default: detected]
    #[arg(long, value_parser = delimiter)]
    pub(crate) delimiter: Option<char>,
    /// The decimal mark [default: detected]
    #[arg(long, value_name = "MARK", value_parser = PossibleValuesParser::new(["point", "comma"])
        .map(|name| if name == "point" { DecimalMark::Point } else { DecimalMark::Comma }))]
    pub(crate) decimal: Option<DecimalMark>,
    /// Ignore this many lines at the top: one number for all files, or one for each
    #[arg(long, value_name = "N", value_delimiter = ',')]
    pub(crate) skip_rows: Vec<usize>,
    /// Accept an index such as 1.23457E+18, which looks rounded
    #[arg(long)]
    pub(crate) exact_exponents: bool,
    /// Leave out MIDI channel 10
    #[arg(long)]
    pub(crate) no_percussion: bool,
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "it must be comma, semicolon, tab, space or one character"),
    }
}
