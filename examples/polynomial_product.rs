//! Multiplies two polynomials whose degrees are far beyond any dense method.

use lacunary::formats::{PolynomialReader, Source};

fn product() -> Result<String, Box<dyn std::error::Error>> {
    let p = Source::from_bytes("p", b"(x^1000000000 + y/2)^2".to_vec())?;
    let q = Source::from_bytes("q", b"2*x^1000000000 - y".to_vec())?;
    let ([p, q], ring) = PolynomialReader::new().read([&p, &q])?;
    let mut text = Vec::new();
    ring.write(&mut text, &(p.terms() * q.terms())?, &(p.denominator() * q.denominator()))?;
    Ok(String::from_utf8(text)?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    print!("{}", product()?);
    Ok(())
}

#[test]
fn expands_by_the_binomial_theorem() {
    assert_eq!(
        product().unwrap(),
        "2*x^3000000000 + x^2000000000*y - 1/2*x^1000000000*y^2 - 1/4*y^3\n"
    );
}
