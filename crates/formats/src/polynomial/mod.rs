//! Polynomials with named variables: reading, arithmetic, division and printing.

mod algebra;
mod deferred;
mod division;
mod effort;
mod expansion;
mod expression;
mod laurent;
mod multiplication;
mod operators;
mod print;
mod reader;
mod ring;
mod sum;
mod text;
mod work;

pub use division::PolynomialDivision;
pub use effort::Effort;
pub use laurent::Polynomial;
pub use multiplication::PolynomialProduct;
pub use reader::{PolynomialReader, Reading};
pub use ring::Ring;
