#![doc = include_str!("../README.md")]

mod error;
mod fasta;
mod midi;
mod number;
mod numbers;
mod plot;
mod polynomial;
mod rational;
mod source;
mod table;
mod write;

pub use error::{Error, ErrorKind, Warning};
pub use fasta::{Record, is_fasta, read_fasta};
pub use midi::{MidiReader, is_midi};
pub use number::DecimalMark;
pub use numbers::Numbers;
pub use plot::plot_matches;
pub use polynomial::{Polynomial, PolynomialReader, Ring};
pub use rational::Rational;
pub use source::Source;
pub use table::{Pick, Table, TableReader};
pub use write::{quote_cell, write_list, write_rows};
