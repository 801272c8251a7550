//! Multiplies two polynomials whose degrees are far beyond any dense method.

use lacunary::formats::{Error, Polynomial};

fn product() -> Result<Polynomial, Error> {
    let p: Polynomial = "(x^1000000000 + y/2)^2".parse()?;
    let q: Polynomial = "2*x^1000000000 - y".parse()?;
    &p * &q
}

fn main() -> Result<(), Error> {
    println!("{}", product()?);
    Ok(())
}

#[test]
fn expands_by_the_binomial_theorem() {
    assert_eq!(
        product().unwrap().to_string(),
        "2*x^3000000000 + x^2000000000*y - 1/2*x^1000000000*y^2 - 1/4*y^3"
    );
}
