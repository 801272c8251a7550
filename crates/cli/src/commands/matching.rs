//! `match` and `index`.

use lacunary::TextIndex;
use lacunary::formats::{Plot, write_rows};

use crate::arguments::{Index, Match};
use crate::failure::Result;
use crate::inputs::Contents;
use crate::session::{Ran, Session};

pub(super) fn index(arguments: &Index) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let mut inputs = arguments.tables.inputs(&session, Contents::Matching, arguments.xor);
    arguments.tables.add_files(&session, &mut inputs, &[&arguments.text])?;
    let text = inputs.into_sets()?;
    let build = if arguments.xor { TextIndex::build_xor } else { TextIndex::build };
    let (index, stats) = session.compute(|_, options| build(&text.sets()[0], options))?;
    session.write(0, |out| out.write_all(&text.save_index(index)))?;
    session.finish(stats)
}

pub(super) fn find(arguments: &Match) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let mut plot_output =
        arguments.plot.as_deref().map(|path| session.open_beside(path)).transpose()?;
    let mut inputs = arguments.tables.inputs(&session, Contents::Matching, arguments.xor);
    arguments.tables.add_files(&session, &mut inputs, &[&arguments.text, &arguments.pattern])?;
    let search = inputs.into_match(&arguments.fixed)?;
    let mut matching = search.matching();
    if let Some(count) = arguments.min_matches {
        matching = matching.min_matches(count);
    }
    let (found, stats) = session.compute(|_, options| matching.run(options))?;
    let shifts = found.support();
    let mut ran = Ran::from(stats);
    if let Some(output) = &mut plot_output {
        // Each shift has a count of one word.
        session.hold(shifts.bytes() + 8 * shifts.len() as u64);
        let mut plot =
            Plot::new(search.text(), search.pattern(), shifts).denominators(search.denominators());
        if search.is_xor() {
            plot = plot.xor();
        }
        let (picture, stats) = session.compute(|_, options| plot.draw(options))?;
        ran = ran.plus(stats);
        output.write(|out| write!(out, "{picture}"))?;
    }
    let counts = arguments.min_matches.map(|_| found.values());
    session.write(found.len(), |out| write_rows(out, shifts, counts, search.denominators()))?;
    session.finish_with(plot_output, ran)
}
