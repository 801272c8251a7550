//! `sumset` and `three-sum`.

use std::path::Path;

use lacunary::formats::{Sets, write_rows, write_witnesses};
use lacunary::{MultiSumset, ThreeSum};

use crate::arguments::{self, Tables};
use crate::failure::Result;
use crate::inputs::{Contents, two_or_more};
use crate::session::Session;

fn read(session: &Session, tables: &Tables, paths: &[&Path], xor: bool) -> Result<Sets> {
    let mut inputs = tables.inputs(session, Contents::Points, xor);
    tables.add_files(session, &mut inputs, paths)?;
    Ok(inputs.into_sets()?)
}

pub(super) fn sumset(arguments: &arguments::Sumset) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let paths = two_or_more([&arguments.a, &arguments.b], &arguments.more);
    let inputs = read(&session, &arguments.tables, &paths, arguments.xor)?;
    let mut sumset = MultiSumset::new(inputs.sets());
    if arguments.xor {
        sumset = sumset.xor();
    }
    let stats = session.compute(|session, options| {
        sumset.stream(options, |sums| {
            session.write(sums.len(), |out| write_rows(out, &sums, None, inputs.denominators()))
        })
    })?;
    session.finish(stats)
}

pub(super) fn three_sum(arguments: &arguments::ThreeSum) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let paths = [&*arguments.a, &arguments.b, &arguments.c];
    let inputs = read(&session, &arguments.tables, &paths, false)?;
    let sets = inputs.sets();
    let job = ThreeSum::new(&sets[0], &sets[1], &sets[2]);
    let (witnesses, stats) = session.compute(|_, options| job.run(options))?;
    let rows = witnesses.sums().len();
    session.write(rows, |out| write_witnesses(out, &witnesses, inputs.denominators()))?;
    session.finish(stats)
}
