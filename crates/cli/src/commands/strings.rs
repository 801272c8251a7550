//! `search` and `distance`.

use lacunary::formats::{Patterns, TextSearch, TextStream, write_list};
use lacunary::strings::Distance;

use crate::arguments;
use crate::failure::{Failure, Result, warn};
use crate::inputs::Contents;
use crate::session::Session;

fn open_text(arguments: &arguments::Search, session: &Session) -> Result<TextStream<'static>> {
    let (name, reader) = session.open(&arguments.text)?;
    let open = if arguments.bytes { TextStream::open_bytes } else { TextStream::open };
    let text = open(&name, reader, session.remaining().memory_budget())?;
    Ok(match arguments.text.metadata() {
        Ok(file) if file.is_file() => text.file_len(file.len()),
        _ => text,
    })
}

fn read_patterns(
    arguments: &arguments::Search,
    text: &TextStream<'_>,
    session: &Session,
) -> Result<Patterns> {
    if let Some(path) = &arguments.patterns {
        return Ok(Patterns::read(text, &session.read(path)?)?);
    }
    if let Some(path) = &arguments.pattern_file {
        return Ok(Patterns::read_one(text, &session.read(path)?)?);
    }
    Ok(Patterns::one(text, arguments.pattern.as_deref().unwrap_or_default().as_encoded_bytes()))
}

pub(super) fn search(arguments: &arguments::Search) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let text = open_text(arguments, &session)?;
    session.hold(text.held_bytes());
    let patterns = read_patterns(arguments, &text, &session)?;
    session.hold(patterns.held_bytes());

    let mut search = TextSearch::new(&patterns)
        .max_mismatches(arguments.max_mismatches)
        .exact_end(arguments.exact_end)
        .iupac(arguments.iupac)
        .both_strands(arguments.both_strands)
        .bed(arguments.bed);
    if let Some(wildcard) = arguments.wildcard {
        search = search.wildcard(wildcard);
    }
    let method = session.compute(|session, options| {
        search.run(text, options, warn, |found| {
            session.write(found.sites().len(), |out| found.write(out))
        })
    })?;
    session.finish(method)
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
