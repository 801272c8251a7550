//! `multiply` and `divide`.

use std::path::PathBuf;

use lacunary::Int;
use lacunary::formats::{
    Effort, Polynomial, PolynomialDivision, PolynomialProduct, PolynomialReader, Reading, Selection,
};

use crate::arguments::{Divide, Multiply, Polynomials};
use crate::failure::{Failure, Result, warn};
use crate::inputs::two_or_more;
use crate::session::Session;

/// Reading the texts and combining them share the chance of a wrong answer.
const STEPS: u64 = 2;

pub(super) fn multiply(arguments: &Multiply) -> Result {
    let mut session = Session::start(&arguments.polynomials.common)?;
    let selection = arguments.bounds.selection();
    let modulus = arguments.modulus.as_ref();
    let reading = read(&arguments.polynomials, &arguments.more, modulus, &selection, &mut session)?;
    let mut job = PolynomialProduct::new(reading.polynomials()).part(selection);
    if let Some(modulus) = &arguments.modulus {
        job = job.modulo(modulus);
    }
    let (product, effort) =
        session.compute(|_, options| job.run(&options.clone().one_of(STEPS)))?;
    finish(session, reading, &[product], &effort)
}

pub(super) fn divide(arguments: &Divide) -> Result {
    let Polynomials { p, q, common, .. } = &arguments.polynomials;
    let mut session = Session::start(common)?;
    let modulus = Some(&arguments.modulus);
    let reading = read(&arguments.polynomials, &[], modulus, &Selection::whole(), &mut session)?;
    let inputs = reading.polynomials();
    let job = PolynomialDivision::new(&inputs[0], &inputs[1], &arguments.modulus);
    let files = format!("{} by {}", p.display(), q.display());
    let outcome = session.compute(|_, options| job.run(&options.clone().one_of(STEPS)));
    let (results, effort) = outcome.map_err(|error| Failure::from(error).about(&files))?;
    finish(session, reading, &results, &effort)
}

fn read(
    arguments: &Polynomials,
    more: &[PathBuf],
    modulus: Option<&Int>,
    selection: &Selection,
    session: &mut Session,
) -> Result<Reading> {
    let options = session.options.clone().one_of(STEPS);
    let mut reader = PolynomialReader::new().for_part(selection.clone()).options(options);
    if let Some(modulus) = modulus {
        reader = reader.modulo(modulus);
    }
    if arguments.short_notation {
        reader = reader.short_notation();
    }
    let mut sources = Vec::new();
    for path in two_or_more([&arguments.p, &arguments.q], more) {
        let source = session.read(path)?;
        session.hold(source.bytes().len() as u64);
        sources.push(source);
    }
    // From here the reader counts them.
    session.release(sources.iter().map(|source| source.bytes().len() as u64).sum());
    let reading = reader.read_all(&sources)?;
    session.count(reading.effort().time());
    reading.warnings().iter().for_each(warn);
    Ok(reading)
}

fn finish(mut session: Session, inputs: Reading, results: &[Polynomial], job: &Effort) -> Result {
    let mut effort = inputs.effort().clone();
    effort.include(job);
    // Printing may use the memory that the inputs took.
    drop(inputs);
    for result in results {
        session.write(1, |out| result.ring().write(out, result.terms(), result.denominator()))?;
    }
    match effort.stats() {
        Some(stats) => session.finish(stats),
        None => session.finish(effort.method()),
    }
}
