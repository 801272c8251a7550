//! `sumset` and `three-sum`.

use lacunary::formats::write_rows;
use lacunary::{Error, IntVec, PointSet, Sumset, ThreeSum};

use crate::arguments;
use crate::failure::Result;
use crate::inputs::Contents;
use crate::session::Session;

pub(super) fn sumset(arguments: &arguments::Sumset) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let [mut a, mut b] = arguments.tables.read(
        &session,
        [&arguments.a, &arguments.b],
        Contents::Points,
        arguments.xor,
    )?;
    let ((a, denominators), (b, _)) = (a.table.take_points()?, b.table.take_points()?);
    let sumset = if arguments.xor { Sumset::new(&a, &b).xor() } else { Sumset::new(&a, &b) };
    let write = |session: &mut Session, sums: PointSet| {
        session.write(sums.len(), |out| write_rows(out, &sums, None, &denominators))
    };
    let stats = session.compute(|session, options| match sumset.run(options) {
        Ok((whole, stats)) => write(session, whole).map(|()| stats),
        Err(Error::MemoryLimit { .. }) => sumset.stream(options, |piece| write(session, piece)),
        Err(error) => Err(error.into()),
    })?;
    session.finish(stats)
}

pub(super) fn three_sum(arguments: &arguments::ThreeSum) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let paths = [&*arguments.a, &arguments.b, &arguments.c];
    let [a, b, c] = arguments
        .tables
        .read(&session, paths, Contents::Points, false)?
        .map(|mut input| input.table.take_points());
    let ((a, denominators), (b, _), (c, _)) = (a?, b?, c?);
    let (witnesses, stats) =
        session.compute(|_, options| ThreeSum::new(&a, &b, &c).run(options))?;
    let mut columns = vec![IntVec::new(); 3 * witnesses.sums().dims()];
    for row in witnesses.iter() {
        columns
            .iter_mut()
            .zip(row.into_iter().flat_map(|point| point.coordinates()))
            .for_each(|(column, x)| column.push(x));
    }
    let (rows, denominators) = (PointSet::from_columns(columns)?, [&denominators[..]; 3].concat());
    session.write(rows.len(), |out| write_rows(out, &rows, None, &denominators))?;
    session.finish(stats)
}
