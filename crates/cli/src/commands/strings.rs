//! `search` and `distance`.

use std::io::{self, Write};

use lacunary::formats::{SearchPattern, SearchText, quote_cell, write_list};
use lacunary::strings::{Distance, Match, Search};

use crate::arguments;
use crate::failure::{Failure, Result, warn};
use crate::inputs::Contents;
use crate::session::Session;

fn read_pattern<'a>(
    arguments: &arguments::Search,
    text: &'a SearchText,
    session: &Session,
) -> Result<SearchPattern<'a>> {
    let pattern = match &arguments.pattern_file {
        Some(path) => SearchPattern::read(text, &session.read(path)?, arguments.wildcard)?,
        None => {
            let typed = arguments.pattern.clone().unwrap_or_default().into_encoded_bytes();
            SearchPattern::new(text, typed, arguments.wildcard)
        }
    };
    if let Some(warning) = pattern.check(arguments.max_mismatches)? {
        warn(&warning);
    }
    Ok(pattern)
}

pub(super) fn search(arguments: &arguments::Search) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let (name, reader) = session.open(&arguments.text)?;
    let read = if arguments.bytes { SearchText::read_bytes } else { SearchText::read };
    let text = read(&name, reader, session.remaining().memory_budget())?;
    text.warnings().iter().for_each(warn);
    session.hold(text.held_bytes());
    let pattern = read_pattern(arguments, &text, &session)?;
    session.hold(pattern.symbols().len() as u64);
    let id_bytes = quoting_bytes(&text);
    session.afford(id_bytes)?;
    session.hold(id_bytes as u64);

    let mut search = Search::new(pattern.symbols()).max_mismatches(arguments.max_mismatches);
    if let Some(wildcard) = pattern.wildcard() {
        search = search.wildcard(wildcard);
    }
    let method = session.compute(|session, options| {
        search.stream_with(text.parts(), options, |&id, found| {
            session.write(found.len(), |out| write_matches(out, id, found))
        })
    })?;
    session.finish(method)
}

/// The most that writing one id can take. Quoting may double it, and makes two copies on the way.
fn quoting_bytes(text: &SearchText) -> f64 {
    let ids = text.parts().filter_map(|(id, _)| id);
    let may_be_quoted = ids.filter(|id| !id.bytes().all(|byte| byte.is_ascii_alphanumeric()));
    4.0 * may_be_quoted.map(str::len).max().unwrap_or(0) as f64
}

fn write_matches(out: &mut dyn Write, id: Option<&str>, found: &[Match]) -> io::Result<()> {
    let id = id.map(quote_cell);
    for Match { offset, mismatches, .. } in found {
        match &id {
            Some(id) => writeln!(out, "{id},{offset},{mismatches}")?,
            None => writeln!(out, "{offset},{mismatches}")?,
        }
    }
    Ok(())
}

pub(super) fn distance(arguments: &arguments::Distance) -> Result {
    if !arguments.tables.grid.is_empty() {
        return Err(Failure::usage("--grid snaps coordinates, and `distance` reads only values"));
    }
    let mut session = Session::start(&arguments.common)?;
    let [mut series_input, mut query_input] = arguments.tables.read(
        &session,
        [&arguments.series, &arguments.query],
        Contents::List,
        false,
    )?;
    let mut series = series_input.table.take_list()?;
    let mut query = query_input.table.take_list()?;
    if query.numerators().is_empty() {
        return Err(Failure::usage("the query is empty").about(&query_input.name));
    }
    series.align(query.denominator())?;
    query.align(series.denominator())?;
    let limbs = series.numerators().limb_count() + query.numerators().limb_count();
    session.hold((size_of::<u64>() * limbs) as u64);
    let denominator = series.denominator() * series.denominator();
    let method = session.compute(|session, options| {
        Distance::new(query.numerators()).stream_with(
            series.numerators(),
            options,
            |first, piece| {
                session.write(piece.len(), |out| write_list(out, &piece, &denominator, Some(first)))
            },
        )
    })?;
    session.finish(method)
}
