#![doc = include_str!("../README.md")]

mod alphabet;
mod compare;
mod correlator;
mod distance;
mod error;
mod per_symbol;
mod search;
mod wildcard_sum;

pub use alphabet::Symbol;
pub use distance::{Distance, squared_distances, squared_distances_f64};
pub use error::Error;
pub use search::{Match, Search, Strategy};
