//! `convolve`, `power`, `correlate` and `sumset`.

use std::path::Path;

use lacunary::formats::{Inputs, Operation};

use crate::arguments::{Convolve, Correlate, Group, Part, Power, Sumset, Terms};
use crate::failure::Result;
use crate::inputs::{Contents, two_or_more};
use crate::session::Session;

pub(super) fn convolve(arguments: &Convolve) -> Result {
    let paths = two_or_more([&arguments.a, &arguments.b], &arguments.more);
    combine(&paths, &Operation::Convolution, &arguments.terms, &arguments.group)
}

pub(super) fn power(arguments: &Power) -> Result {
    let operation = Operation::Power(arguments.exponent.clone());
    combine(&[&arguments.a], &operation, &arguments.terms, &arguments.group)
}

pub(super) fn correlate(arguments: &Correlate) -> Result {
    let paths = [&*arguments.text, &arguments.pattern];
    combine(&paths, &Operation::Correlation, &arguments.terms, &Group::default())
}

pub(super) fn sumset(arguments: &Sumset) -> Result {
    let Sumset { group, tables, .. } = arguments;
    let session = Session::start(&arguments.common)?;
    let paths = two_or_more([&arguments.a, &arguments.b], &arguments.more);
    let mut inputs =
        tables.inputs(&session, Contents::Points, group.xor).cyclic(group.cyclic.clone());
    tables.add_files(&session, &mut inputs, &paths)?;
    calculate(session, inputs, &Operation::Sumset, &arguments.part)
}

fn combine(paths: &[&Path], operation: &Operation, arguments: &Terms, group: &Group) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let contents = match arguments {
        Terms { dense: true, .. } => Contents::List,
        Terms { points: true, .. } => Contents::Points,
        _ => Contents::Terms,
    };
    let mut inputs =
        arguments.tables.inputs(&session, contents, group.xor).cyclic(group.cyclic.clone());
    if let Some(modulus) = &arguments.modulus {
        inputs = inputs.modulo(modulus);
    }
    if arguments.float {
        inputs = inputs.float();
        session.report_pruned();
    }
    if let Some(threshold) = arguments.prune {
        inputs = inputs.prune(threshold);
    }
    if arguments.keep_repeats {
        inputs = inputs.keep_repeats();
    }
    arguments.tables.add_files(&session, &mut inputs, paths)?;
    calculate(session, inputs, operation, &arguments.part)
}

fn calculate(
    mut session: Session,
    inputs: Inputs<'_>,
    operation: &Operation,
    part: &Part,
) -> Result {
    let calculation = inputs.into_calculation(operation, &part.selection())?;
    let outcome = session.compute(|session, options| {
        calculation.stream(options, |rows| session.write(rows.rows(), |out| rows.write(out)))
    });
    session.finish(outcome.map_err(|failure| failure.or_past_limit(calculation.limit_hint()))?)
}
