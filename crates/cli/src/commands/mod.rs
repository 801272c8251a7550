//! Each command reads, calls the library and writes.

mod matching;
mod polynomials;
mod products;
mod strings;
mod three_sum;

use clap::CommandFactory;

use crate::arguments::{Cli, Command};
use crate::failure::Result;
use crate::output::Output;

pub(crate) fn run(command: Command) -> Result {
    match command {
        Command::Convolve(arguments) => products::convolve(&arguments),
        Command::Power(arguments) => products::power(&arguments),
        Command::Correlate(arguments) => products::correlate(&arguments),
        Command::Sumset(arguments) => products::sumset(&arguments),
        Command::Match(arguments) => matching::find(&arguments),
        Command::Index(arguments) => matching::index(&arguments),
        Command::ThreeSum(arguments) => three_sum::three_sum(&arguments),
        Command::Multiply(arguments) => polynomials::multiply(&arguments),
        Command::Divide(arguments) => polynomials::divide(&arguments),
        Command::Search(arguments) => strings::search(&arguments),
        Command::Distance(arguments) => strings::distance(&arguments),
        Command::Completions { shell } => {
            let (mut script, mut output) = (Vec::new(), Output::open(None)?);
            clap_complete::generate(shell, &mut Cli::command(), "lacunary", &mut script);
            output.write(|out| out.write_all(&script))?;
            output.finish()
        }
    }
}
