//! Comma-separated output.

mod matches;
mod printout;
mod rows;
mod runs;
mod scale;

pub use matches::MatchRows;
pub(crate) use matches::write_matches;
pub use printout::Printout;
pub(crate) use printout::Units;
pub use rows::{quote_cell, write_list, write_rows, write_witnesses};
pub(crate) use runs::write_in_runs;
pub(crate) use scale::{Scale, print_integer};
