//! `match` and `index`.

use lacunary::TextIndex;
use lacunary::formats::MatchRows;

use crate::arguments::{Index, Match};
use crate::failure::Result;
use crate::inputs::{Contents, two_or_more};
use crate::session::{Ran, Session};

pub(super) fn index(arguments: &Index) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let inputs = arguments.tables.inputs(&session, Contents::Matching, arguments.xor);
    let mut inputs = inputs.words_in(arguments.fixed.clone());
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
    let inputs = arguments.tables.inputs(&session, Contents::Matching, arguments.xor);
    let mut inputs = inputs.words_in(arguments.fixed.clone());
    let paths = two_or_more([&arguments.text, &arguments.pattern], arguments.absent.as_slice());
    arguments.tables.add_files(&session, &mut inputs, &paths)?;
    let search = inputs.into_match(&arguments.fixed)?;
    let mut matching = search.matching();
    if let Some(count) = arguments.min_matches {
        matching = matching.min_matches(count);
    }
    if let Some(count) = arguments.top {
        matching = matching.top(count);
    }
    let (matches, stats) = session.compute(|_, options| matching.list(options))?;
    let mut ran = Ran::from(stats);
    if let Some(output) = &mut plot_output {
        session.hold(matches.bytes());
        let plot = search.plot(matches.found().support());
        let (picture, stats) = session.compute(|_, options| plot.draw(options))?;
        ran = ran.plus(stats);
        output.write(|out| write!(out, "{picture}"))?;
    }
    let rows = match arguments {
        Match { show_points: true, .. } => MatchRows::Points,
        Match { min_matches: None, top: None, .. } => MatchRows::Shifts,
        _ => MatchRows::Counts,
    };
    session.write(rows.count(&matches), |out| search.write(out, &matches, rows))?;
    session.finish_with(plot_output, ran)
}
