//! Division with remainder in one variable, modulo a prime.

mod arrays;
mod heap;
mod job;
mod terms;

pub use job::PolynomialDivision;
