//! `three-sum`.

use lacunary::ThreeSum;
use lacunary::formats::write_witnesses;

use crate::arguments;
use crate::failure::Result;
use crate::inputs::Contents;
use crate::session::Session;

pub(super) fn three_sum(arguments: &arguments::ThreeSum) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let paths = [&*arguments.a, &arguments.b, &arguments.c];
    let mut inputs = arguments.tables.inputs(&session, Contents::Points, false);
    arguments.tables.add_files(&session, &mut inputs, &paths)?;
    let inputs = inputs.into_sets()?;
    let sets = inputs.sets();
    let job = ThreeSum::new(&sets[0], &sets[1], &sets[2]);
    let (witnesses, stats) = session.compute(|_, options| job.run(options))?;
    let rows = witnesses.sums().len();
    session.write(rows, |out| write_witnesses(out, &witnesses, inputs.denominators()))?;
    session.finish(stats)
}
