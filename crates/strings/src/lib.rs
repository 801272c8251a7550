#![doc = include_str!("../README.md")]

mod alphabet;
mod classes;
mod compare;
mod correlator;
mod distance;
mod error;
mod float_distance;
mod nucleotides;
mod panel;
mod per_symbol;
mod plan;
mod refusals;
mod scanner;
mod search;
mod strategy;
mod sweep;
mod watch;
mod wildcard_sum;

pub use alphabet::Symbol;
pub use classes::Classes;
pub use distance::{Distance, squared_distances};
pub use error::Error;
pub use float_distance::{squared_distances_f64, squared_distances_f64_with};
pub use panel::{Panel, Site};
pub use search::{Match, Search};
pub use strategy::Strategy;
