//! The `lacunary` command line: arguments, progress and exit status.

mod arguments;
mod commands;
mod failure;
mod inputs;
mod output;
#[cfg(test)]
mod peak_memory;
mod session;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match commands::run(arguments::Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
