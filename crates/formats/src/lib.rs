#![doc = include_str!("../README.md")]

mod budget;
mod double;
mod error;
mod inputs;
mod midi;
mod number;
mod numbers;
mod plot;
mod polynomial;
mod rational;
mod selection;
mod sequence;
mod source;
mod table;
mod write;

pub use error::{Error, ErrorKind, Warning};
pub use inputs::{
    Calculation, Contents, Factors, Inputs, Operation, Raised, Sets, TextAndPattern, ZeroFill,
};
pub use midi::{MidiReader, is_midi};
pub use number::DecimalMark;
pub use numbers::Numbers;
pub use plot::*;
pub use polynomial::*;
pub use rational::Rational;
pub use selection::{Selection, Weights, Window};
pub use sequence::*;
pub use source::*;
pub use table::{Pick, Table, TableReader};
pub use write::{MatchRows, Printout, quote_cell, write_list, write_rows, write_witnesses};
