//! Comma-separated output.

mod printout;
mod rows;
mod runs;
mod scale;

pub use printout::Printout;
pub(crate) use printout::Units;
pub use rows::{quote_cell, write_list, write_rows, write_witnesses};
pub(crate) use runs::write_in_runs;
pub(crate) use scale::print_integer;
