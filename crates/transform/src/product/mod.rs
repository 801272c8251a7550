//! Exact dense products: residues modulo enough primes, one product for each, and CRT.

mod cost;
mod defaults;
mod multiplier;
mod narrow;
mod periodic;
mod scattered;
mod split;
mod torus_route;
mod watched;

pub use cost::{Cost, product_bits};
pub use defaults::{convolve, convolve_mod, correlate, xor_convolve};
pub use multiplier::Multiplier;
pub use scattered::Scattered;
pub use watched::Watched;
