//! `convolve` and `correlate`.

use std::path::Path;

use lacunary::formats::{Factors, Rational, ZeroFill, write_list, write_rows};
use lacunary::{IntVec, Product};

use crate::arguments::{Convolve, Correlate, Terms};
use crate::failure::Result;
use crate::inputs::Contents;
use crate::session::Session;

pub(super) fn convolve(arguments: &Convolve) -> Result {
    let session = Session::start(&arguments.terms.common)?;
    let paths = [&*arguments.a, &arguments.b];
    let factors = read(&session, &paths, &arguments.terms, arguments.xor, &arguments.cyclic)?;
    let product = Product::new(&factors.vectors()[0], &factors.vectors()[1]);
    write(session, &factors, product, factors.convolution_fill())
}

pub(super) fn correlate(arguments: &Correlate) -> Result {
    let session = Session::start(&arguments.terms.common)?;
    let paths = [&*arguments.text, &arguments.pattern];
    let factors = read(&session, &paths, &arguments.terms, false, &[])?;
    let product = Product::correlation(&factors.vectors()[0], &factors.vectors()[1]);
    write(session, &factors, product, factors.correlation_fill())
}

fn read(
    session: &Session,
    paths: &[&Path],
    arguments: &Terms,
    xor: bool,
    periods: &[Rational],
) -> Result<Factors> {
    let contents = match arguments {
        Terms { dense: true, .. } => Contents::List,
        Terms { points: true, .. } => Contents::Points,
        _ => Contents::Terms,
    };
    let mut inputs = arguments.tables.inputs(session, contents, xor).cyclic(periods.to_vec());
    if let Some(modulus) = &arguments.modulus {
        inputs = inputs.modulo(modulus);
    }
    if arguments.keep_repeats {
        inputs = inputs.keep_repeats();
    }
    arguments.tables.add_files(session, &mut inputs, paths)?;
    Ok(inputs.into_factors()?)
}

/// Streams the product as rows of terms, or with a `fill` as a list.
fn write(
    mut session: Session,
    factors: &Factors,
    product: Product<'_>,
    mut fill: Option<ZeroFill>,
) -> Result {
    let product = factors.configure(product);
    let stats = session.compute(|session, options| {
        product.stream(options, |piece| match &mut fill {
            Some(fill) => write_runs(session, factors, fill.runs(&piece)),
            None => session.write(piece.len(), |out| {
                write_rows(out, piece.support(), Some(piece.values()), factors.denominators())
            }),
        })
    })?;
    if let Some(fill) = fill {
        write_runs(&mut session, factors, fill.finish())?;
    }
    session.finish(stats)
}

fn write_runs(
    session: &mut Session,
    factors: &Factors,
    runs: impl Iterator<Item = IntVec>,
) -> Result {
    // A list has one index column, and then its values.
    let denominator = &factors.denominators()[1];
    for run in runs {
        session.write(run.len(), |out| write_list(out, &run, denominator, None))?;
    }
    Ok(())
}
