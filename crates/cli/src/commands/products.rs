//! `convolve`, `power` and `correlate`.

use std::path::Path;

use lacunary::formats::{Inputs, ZeroFill, write_list, write_rows};
use lacunary::{Int, IntVec, Options, Product, SparseVec, Stats};

use crate::arguments::{Convolve, Correlate, Group, Power, Terms};
use crate::failure::Result;
use crate::inputs::{Contents, two_or_more};
use crate::session::Session;

pub(super) fn convolve(arguments: &Convolve) -> Result {
    let session = Session::start(&arguments.terms.common)?;
    let paths = two_or_more([&arguments.a, &arguments.b], &arguments.more);
    let factors = read(&session, &paths, &arguments.terms, &arguments.group)?.into_factors()?;
    write(session, factors.denominators(), factors.convolution_fill(), |options, consume| {
        factors.convolution().stream(options, consume)
    })
}

pub(super) fn power(arguments: &Power) -> Result {
    let session = Session::start(&arguments.terms.common)?;
    let inputs = read(&session, &[&arguments.a], &arguments.terms, &arguments.group)?;
    let raised = inputs.into_power(&arguments.exponent)?;
    write(session, raised.denominators(), raised.fill(), |options, consume| {
        raised.power().stream(options, consume)
    })
}

pub(super) fn correlate(arguments: &Correlate) -> Result {
    let session = Session::start(&arguments.terms.common)?;
    let paths = [&*arguments.text, &arguments.pattern];
    let factors = read(&session, &paths, &arguments.terms, &Group::default())?.into_factors()?;
    let product = Product::correlation(&factors.vectors()[0], &factors.vectors()[1]);
    write(session, factors.denominators(), factors.correlation_fill(), |options, consume| {
        factors.configure(product).stream(options, consume)
    })
}

fn read(
    session: &Session,
    paths: &[&Path],
    arguments: &Terms,
    group: &Group,
) -> Result<Inputs<'static>> {
    let contents = match arguments {
        Terms { dense: true, .. } => Contents::List,
        Terms { points: true, .. } => Contents::Points,
        _ => Contents::Terms,
    };
    let mut inputs =
        arguments.tables.inputs(session, contents, group.xor).cyclic(group.cyclic.clone());
    if let Some(modulus) = &arguments.modulus {
        inputs = inputs.modulo(modulus);
    }
    if arguments.keep_repeats {
        inputs = inputs.keep_repeats();
    }
    arguments.tables.add_files(session, &mut inputs, paths)?;
    Ok(inputs)
}

/// Streams a job's result as rows of terms, or with a `fill` as a list.
fn write(
    mut session: Session,
    denominators: &[Int],
    mut fill: Option<ZeroFill>,
    stream: impl FnOnce(&Options, &mut (dyn FnMut(SparseVec) -> Result + Send)) -> Result<Stats>,
) -> Result {
    let stats = session.compute(|session, options| {
        stream(options, &mut |piece| match &mut fill {
            Some(fill) => write_runs(session, denominators, fill.runs(&piece)),
            None => session.write(piece.len(), |out| {
                write_rows(out, piece.support(), Some(piece.values()), denominators)
            }),
        })
    })?;
    if let Some(fill) = fill {
        write_runs(&mut session, denominators, fill.finish())?;
    }
    session.finish(stats)
}

fn write_runs(
    session: &mut Session,
    denominators: &[Int],
    runs: impl Iterator<Item = IntVec>,
) -> Result {
    // A list has one index column, and then its values.
    let denominator = &denominators[1];
    for run in runs {
        session.write(run.len(), |out| write_list(out, &run, denominator, None))?;
    }
    Ok(())
}
