//! `multiply` and `divide`.

use lacunary::formats::{Polynomial, PolynomialReader, Ring};
use lacunary::{Int, Method, Product, SparseVec};

use crate::arguments::{Divide, Multiply, Polynomials};
use crate::failure::{Failure, Result};
use crate::session::Session;

/// The working memory of a division, for each coefficient.
const DIVISION_BYTES: f64 = 200.0;

fn read(
    arguments: &Polynomials,
    modulus: Option<&Int>,
    session: &Session,
) -> Result<([Polynomial; 2], Ring)> {
    // A forced method is for the job itself, not for expanding its inputs.
    let reader = PolynomialReader::new().options(session.options.clone().method(Method::Auto));
    let reader = modulus.into_iter().fold(reader, PolynomialReader::modulo);
    let reader = if arguments.short_notation { reader.short_notation() } else { reader };
    Ok(reader.read([&session.read(&arguments.p)?, &session.read(&arguments.q)?])?)
}

pub(super) fn multiply(arguments: &Multiply) -> Result {
    let mut session = Session::start(&arguments.polynomials.common)?;
    let ([p, q], ring) = read(&arguments.polynomials, arguments.modulus.as_ref(), &session)?;
    let q_terms = if p.terms() == q.terms() { p.terms() } else { q.terms() };
    let product = arguments.modulus.iter().fold(Product::new(p.terms(), q_terms), Product::modulo);
    let (terms, stats) = session.compute(|_, options| product.run(options))?;
    session.write(1, |out| ring.write(out, &terms, &(p.denominator() * q.denominator())))?;
    session.finish(stats)
}

pub(super) fn divide(arguments: &Divide) -> Result {
    let Polynomials { p, q, common, .. } = &arguments.polynomials;
    let mut session = Session::start(common)?;
    let prime = u64::try_from(&arguments.modulus)
        .map_err(|_| Failure::Limit("the prime of `divide` must be below 2^64".to_owned()))?;
    if !lacunary::field::is_prime(prime) {
        return Err(lacunary::transform::Error::NotPrime(prime).into());
    }
    let (polynomials, ring) = read(&arguments.polynomials, Some(&arguments.modulus), &session)?;
    if let [first, second, ..] = ring.variables() {
        let cause = format!("`divide` takes one variable, and here are `{first}` and `{second}`");
        return Err(Failure::usage(cause).about(&format!("{} and {}", p.display(), q.display())));
    }
    let [a, b] = [(0, p), (1, q)].map(|(at, path)| {
        coefficients(polynomials[at].terms(), &session)
            .map_err(|failure| failure.about(&path.display().to_string()))
    });
    let (a, b) = (a?, b?);
    let (multiplier, method) = session.multiplier(a.len())?;
    let outcome = session.compute(|_, _| multiplier.div_rem(&a, &b, prime));
    let (quotient, remainder) =
        outcome.map_err(|error| Failure::from(error).about(&q.display().to_string()))?;
    for result in [quotient, remainder] {
        session
            .write(1, |out| ring.write(out, &SparseVec::from_dense(result.into()), &Int::ONE))?;
    }
    session.finish(method)
}

/// Lowest degree first.
fn coefficients(terms: &SparseVec, session: &Session) -> Result<Vec<u64>> {
    let exponents = terms.support().column(0).unwrap_or_default();
    if exponents.get(0).is_some_and(|least| least.is_negative()) {
        return Err(Failure::usage("`divide` takes no negative exponent"));
    }
    let len = exponents
        .iter()
        .next_back()
        .map_or(Ok(0), |degree| usize::try_from(degree + Int::ONE))
        .unwrap_or(usize::MAX);
    session.afford(DIVISION_BYTES * len as f64)?;
    let mut dense = vec![0; len];
    for (exponent, value) in exponents.iter().zip(terms.values()) {
        dense[usize::try_from(exponent)?] = value.try_into()?;
    }
    Ok(dense)
}
