//! Search in strings and sequence files, and distances along a series.

use std::fs::File;
use std::path::PathBuf;
use std::slice;

use lacunary::formats::{Found, Patterns, Source, TextSearch, TextStream};
use lacunary::strings::{Distance, Search, squared_distances_f64_with};
use lacunary::{Method, Options};
use numpy::PyArray1;
use pyo3::exceptions::{PyOSError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::arrays::{Table, Values, array_of, copy_of};
use crate::failure::{Failure, Result, keyword};
use crate::runner::{Runner, Work};

/// A hit as it grows in a vector, in the array that is returned, and in the package's own.
const HIT_BYTES: u64 = 4 * 8 * HIT_WORDS as u64;
/// The record, the offset, the mismatches, 1 for the reverse strand, and the pattern.
const HIT_WORDS: usize = 5;

#[derive(FromPyObject)]
enum Text {
    Bytes(PyBackedBytes),
    Records(Vec<(String, PyBackedBytes)>),
    File(PathBuf),
}

#[derive(FromPyObject)]
enum Sought {
    One(PyBackedBytes),
    Named(Vec<(String, PyBackedBytes)>),
    File(PathBuf),
}

/// A search in bytes, as the package has checked it.
#[derive(FromPyObject)]
pub(crate) struct Query {
    text: Text,
    patterns: Sought,
    wildcard: Option<u8>,
    max_mismatches: usize,
    exact_end: usize,
    iupac: bool,
    both_strands: bool,
    as_bytes: bool,
}

/// What a search found. Only a file's records and patterns need names: the package has the others'.
#[derive(Default)]
struct Hits {
    rows: Vec<i64>,
    /// For a file of records, the id of each that has a hit. A row counts among these.
    ids: Option<Vec<String>>,
    last_record: Option<usize>,
    id_bytes: u64,
    pattern_names: Vec<String>,
    warnings: Vec<String>,
}

impl Hits {
    fn add(&mut self, found: &Found<'_>, options: &Options) -> Result<()> {
        let mut record = found.record();
        if let Some(ids) = &mut self.ids {
            if self.last_record.replace(record) != Some(record) {
                let id = found.id().unwrap_or_default();
                self.id_bytes += HIT_BYTES + 2 * id.len() as u64;
                ids.push(id.to_owned());
            }
            record = ids.len() - 1;
        }
        let hits = self.rows.len() / HIT_WORDS + found.sites().len();
        options.afford(HIT_BYTES * hits as u64 + self.id_bytes)?;
        for site in found.sites() {
            let row = [record, site.offset, site.mismatches, site.is_reverse.into(), site.pattern];
            self.rows.extend(row.map(|cell| cell as i64));
        }
        Ok(())
    }
}

impl Query {
    fn open(&self, options: &Options) -> Result<TextStream<'_>> {
        let path = match &self.text {
            Text::Bytes(bytes) => return Ok(TextStream::of_bytes(bytes)),
            Text::Records(records) => {
                let records = records.iter().map(|(id, letters)| (id.as_str(), &**letters));
                return Ok(TextStream::of_records(records));
            }
            Text::File(path) => path,
        };
        let file = open(path)?;
        let len = file.metadata().map_or(0, |metadata| metadata.len());
        let open = if self.as_bytes { TextStream::open_bytes } else { TextStream::open };
        Ok(open(&path.to_string_lossy(), file, options.memory_budget())?.file_len(len))
    }

    fn patterns(&self, text: &TextStream<'_>, options: &Options) -> Result<Patterns> {
        Ok(match &self.patterns {
            Sought::One(pattern) => Patterns::one(text, pattern),
            Sought::Named(patterns) => {
                Patterns::named(text, patterns.iter().map(|(name, pattern)| (name, &**pattern)))
            }
            Sought::File(path) => {
                let budget = options.memory_budget();
                Patterns::read(text, &Source::read(path.to_string_lossy(), open(path)?, budget)?)?
            }
        })
    }

    fn run(&self, options: &Options) -> Result<(Hits, Method)> {
        let text = self.open(options)?;
        let patterns = self.patterns(&text, options)?;
        let mut search = TextSearch::new(&patterns)
            .max_mismatches(self.max_mismatches)
            .exact_end(self.exact_end)
            .iupac(self.iupac)
            .both_strands(self.both_strands);
        if let Some(wildcard) = self.wildcard {
            search = search.wildcard(wildcard);
        }
        let has_ids = matches!(self.text, Text::File(_)) && text.has_records();
        let mut hits = Hits { ids: has_ids.then(Vec::new), ..Hits::default() };
        let mut warnings = Vec::new();
        let method = search.run(
            text,
            options,
            |warning| warnings.push(warning.worded(keyword)),
            |found| hits.add(&found, options),
        )?;
        let pattern_names = patterns.iter().map(|(name, _)| name.to_owned()).collect();
        Ok((Hits { pattern_names, warnings, ..hits }, method))
    }
}

/// With the error's number, Python picks the subclass, such as `FileNotFoundError`.
fn open(path: &PathBuf) -> PyResult<File> {
    File::open(path).map_err(|error| {
        let name = path.clone().into_os_string();
        PyOSError::new_err((error.raw_os_error(), error.kind().to_string(), name))
    })
}

type Report<'py> = (Bound<'py, PyAny>, Option<Vec<String>>, Vec<String>, Vec<String>);

/// The hits' cells, the records' ids, the patterns' names, and the warnings.
#[pyfunction]
pub(crate) fn search<'py>(py: Python<'py>, runner: &Runner, query: Query) -> Result<Report<'py>> {
    let (hits, method) = runner.run(py, Work::UNKNOWN, move |options| query.run(options))?;
    runner.record_method(py, method)?;
    Ok((array_of(py, runner, &hits.rows)?, hits.ids, hits.pattern_names, hits.warnings))
}

/// For symbols that are not bytes: each hit's offset and then its mismatches.
#[pyfunction]
pub(crate) fn search_codes<'py>(
    runner: &Runner,
    text: &Bound<'py, PyArray1<u32>>,
    pattern: &Bound<'py, PyArray1<u32>>,
    wildcard: Option<u32>,
    max_mismatches: usize,
) -> Result<Bound<'py, PyAny>> {
    let py = text.py();
    let text = copy_of(text)?;
    let pattern = copy_of(pattern)?;
    let (cells, method) = runner.run(py, Work::UNKNOWN, move |options| {
        let mut search = Search::new(&pattern).max_mismatches(max_mismatches);
        if let Some(wildcard) = wildcard {
            search = search.wildcard(wildcard);
        }
        let (found, method) = search.run(&text, options)?;
        options.afford(HIT_BYTES * found.len() as u64)?;
        let cells = found.iter().flat_map(|hit| [hit.offset as i64, hit.mismatches as i64]);
        Ok((cells.collect::<Vec<_>>(), method))
    })?;
    runner.record_method(py, method)?;
    array_of(py, runner, &cells)
}

/// Of two arrays of integers, or two of floats.
#[pyfunction]
pub(crate) fn distance<'py>(
    py: Python<'py>,
    runner: &Runner,
    series: Values,
    query: Values,
) -> Result<Bound<'py, PyAny>> {
    match (series, query) {
        (Values::Integers(series), Values::Integers(query)) => {
            let (distances, method) = runner.run(py, Work::UNKNOWN, move |options| {
                Ok(Distance::new(&query).run(&series, options)?)
            })?;
            runner.record_method(py, method)?;
            let column = Table::Columns(slice::from_ref(&distances)).to_array(py, runner)?;
            Ok(column.call_method0("ravel")?)
        }
        (Values::Floats(series), Values::Floats(query)) => {
            let (distances, method) = runner.run(py, Work::UNKNOWN, move |options| {
                Ok(squared_distances_f64_with(&series, &query, options)?)
            })?;
            runner.record_method(py, method)?;
            array_of(py, runner, &distances)
        }
        _ => Err(Failure::from(PyTypeError::new_err("expected integers or floats on both sides"))),
    }
}
