//! `search` and `distance`.

use lacunary::formats::{is_fasta, quote_cell, read_fasta, write_list};
use lacunary::strings::{Distance, Match, Search, Strategy};
use lacunary::{Int, Method};

use crate::arguments;
use crate::failure::{Failure, Result};
use crate::inputs::Contents;
use crate::session::Session;

/// The working memory of a transform, for each thread and each symbol or word of the pattern.
const PATTERN_BYTES: f64 = 200.0;

fn pattern(arguments: &arguments::Search, in_fasta: bool, session: &Session) -> Result<Vec<u8>> {
    let mut pattern = match &arguments.pattern_file {
        None => arguments.pattern.clone().unwrap_or_default().into_encoded_bytes(),
        Some(path) => {
            let source = session.read(path)?;
            if in_fasta && is_fasta(&source) {
                let [record] = read_fasta(&source)?.try_into().map_err(|_| {
                    Failure::usage("a pattern must be one record").about(source.name())
                })?;
                return Ok(record.sequence);
            }
            let bytes = source.bytes();
            let bytes = if in_fasta {
                bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
            } else {
                bytes
            };
            [&b"\r\n"[..], b"\n", b"\r"]
                .iter()
                .find_map(|end| bytes.strip_suffix(*end))
                .unwrap_or(bytes)
                .to_vec()
        }
    };
    if in_fasta {
        pattern.retain(|byte| !byte.is_ascii_whitespace());
        pattern.make_ascii_uppercase();
        if !pattern.iter().all(u8::is_ascii_graphic) {
            return Err(Failure::usage(
                "the pattern has bytes that no FASTA sequence can; save it as plain ASCII",
            ));
        }
    }
    if pattern.is_empty() {
        Err(lacunary::strings::Error::EmptyPattern.into())
    } else {
        Ok(pattern)
    }
}

pub(super) fn search(arguments: &arguments::Search) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let source = session.read(&arguments.text)?;
    let in_fasta = !arguments.bytes && is_fasta(&source);
    let pattern = pattern(arguments, in_fasta, &session)?;
    let strategy = match session.method {
        Method::Auto => Strategy::Auto,
        Method::Direct => Strategy::Direct,
        Method::Dense if arguments.max_mismatches == 0 => Strategy::WildcardSum,
        Method::Dense => Strategy::Split,
        _ => return Err(session.sparse_only()),
    };
    if strategy != Strategy::Direct {
        session.afford(PATTERN_BYTES * (pattern.len() * rayon::current_num_threads()) as f64)?;
    }
    let wildcard =
        arguments.wildcard.map(|byte| if in_fasta { byte.to_ascii_uppercase() } else { byte });
    let search = wildcard
        .into_iter()
        .fold(Search::new(&pattern), Search::wildcard)
        .max_mismatches(arguments.max_mismatches)
        .strategy(strategy);
    let records = if in_fasta { read_fasta(&source)? } else { Vec::new() };
    let texts =
        records.iter().map(|record| (format!("{},", quote_cell(&record.id)), &record.sequence[..]));
    let (mut method, mut done) =
        (if session.method == Method::Dense { Method::Dense } else { Method::Direct }, 0);
    for (prefix, text) in texts.chain((!in_fasta).then(|| (String::new(), source.bytes()))) {
        let strategy = session.compute(|session, _| {
            search.stream(text, |offsets, found: &[Match]| {
                done += offsets.len();
                session.show_progress(done as f64 / source.bytes().len() as f64);
                session.write(found.len(), |out| {
                    found.iter().try_for_each(|hit| {
                        writeln!(out, "{prefix}{},{}", hit.offset, hit.mismatches)
                    })
                })
            })
        })?;
        method = if strategy == Strategy::Direct { method } else { Method::Dense };
    }
    session.finish(method)
}

pub(super) fn distance(arguments: &arguments::Distance) -> Result {
    if !arguments.tables.grid.is_empty() {
        return Err(Failure::usage("--grid snaps coordinates, and `distance` reads only values"));
    }
    let mut session = Session::start(&arguments.common)?;
    let [mut series, mut query] = arguments.tables.read(
        &session,
        [&arguments.series, &arguments.query],
        Contents::List,
        false,
    )?;
    let (mut series, mut values) = (series.table.take_list()?, query.table.take_list()?);
    series.align(values.denominator())?;
    values.align(series.denominator())?;
    let (len, denominator): (_, Int) =
        (values.numerators().len(), series.denominator() * series.denominator());
    if len == 0 {
        return Err(Failure::usage("the query is empty").about(&query.name));
    }
    let words = 1 + (series.numerators().bits() + values.numerators().bits()) / 64;
    session.afford(
        PATTERN_BYTES / 3.0
            * words as f64
            * series.numerators().len().min((7 * len).max(1 << 17)) as f64,
    )?;
    let ((multiplier, method), mut offset) = (session.multiplier(len)?, 0);
    session.compute(|session, _| {
        Distance::new(values.numerators()).multiplier(multiplier).stream(
            series.numerators(),
            |piece| {
                let first = offset;
                offset += piece.len();
                session.show_progress(offset as f64 / series.numerators().len() as f64);
                session.write(piece.len(), |out| write_list(out, &piece, &denominator, Some(first)))
            },
        )
    })?;
    session.finish(method)
}
