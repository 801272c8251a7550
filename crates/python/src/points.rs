//! The jobs on sets of points. Each set comes as its columns, and each result is an array of rows.

use lacunary::{IntVec, Matching, MultiSumset, Options, PointSet, ThreeSum};
use pyo3::prelude::*;

use crate::arrays::{Column, Table, packing, unwrapped};
use crate::failure::Result;
use crate::rules::{Rules, arranged};
use crate::runner::{Runner, Work};

/// Packs a set, which happens inside the job, where the GIL is not held.
fn set_of(columns: Vec<Column>) -> Result<PointSet> {
    let columns = unwrapped(columns);
    packing(&columns, 0)?;
    Ok(PointSet::from_columns(columns)?)
}

/// Refuses a table in which each row is about `copies` times as long as a point of these sets.
fn afford_rows(options: &Options, rows: usize, copies: usize, sets: &[&PointSet]) -> Result<()> {
    let words = sets.iter().map(|set| Table::Points(set).row_words()).max().unwrap_or(0);
    Ok(options.afford((rows as u64).saturating_mul(8 * (copies * words + 1) as u64))?)
}

#[pyfunction]
pub(crate) fn sumset<'py>(
    py: Python<'py>,
    runner: &Runner,
    sets: Vec<Vec<Column>>,
    rules: Rules,
) -> Result<Bound<'py, PyAny>> {
    let (sums, stats) = runner.run(py, Work::UNKNOWN, move |options| {
        let sets = sets.into_iter().map(set_of).collect::<Result<Vec<_>>>()?;
        Ok(arranged!(MultiSumset::new(&sets), rules).run(options)?)
    })?;
    runner.record(py, &stats)?;
    Table::Points(&sums).to_array(py, runner)
}

/// A search for the shifts of a pattern, as the package has checked it.
#[derive(FromPyObject)]
pub(crate) struct Query {
    text: Vec<Column>,
    pattern: Vec<Column>,
    absent: Option<Vec<Column>>,
    xor: bool,
    fixed: Vec<usize>,
    min_matches: Option<usize>,
    top: Option<usize>,
    show_points: bool,
}

/// Rows of a shift and its count. With `show_points`, also rows of a landing place and whether the
/// text has it, for each point of each match.
#[pyfunction]
pub(crate) fn find_matches<'py>(
    py: Python<'py>,
    runner: &Runner,
    query: Query,
) -> Result<Vec<Bound<'py, PyAny>>> {
    let (tables, stats) = runner.run(py, Work::UNKNOWN, move |options| {
        let text = set_of(query.text)?;
        let pattern = set_of(query.pattern)?;
        let absent = query.absent.map(set_of).transpose()?;
        let mut matching = Matching::new(&text, &pattern).fixed(query.fixed);
        if query.xor {
            matching = matching.xor();
        }
        if let Some(count) = query.min_matches {
            matching = matching.min_matches(count);
        }
        if let Some(count) = query.top {
            matching = matching.top(count);
        }
        if let Some(points) = &absent {
            matching = matching.absent(points);
        }
        let (matches, stats) = matching.list(options)?;
        afford_rows(options, matches.len(), 1, &[&text, &pattern])?;
        let mut tables = vec![matches.columns(0..matches.len())];
        if query.show_points {
            afford_rows(options, matches.point_rows(), 2, &[&text, &pattern])?;
            let mut columns = matches.point_columns(0..matches.point_rows());
            tables.push(columns.split_off(columns.len() / 2));
        }
        Ok((tables, stats))
    })?;
    runner.record(py, &stats)?;
    tables.iter().map(|columns| Table::Columns(columns).to_array(py, runner)).collect()
}

/// Rows of a sum's coordinates, then its a's, then its b's.
#[pyfunction]
pub(crate) fn three_sum<'py>(
    py: Python<'py>,
    runner: &Runner,
    sets: [Vec<Column>; 3],
) -> Result<Bound<'py, PyAny>> {
    let (columns, stats) = runner.run(py, Work::UNKNOWN, move |options| {
        let [a, b, c] = sets.map(set_of);
        let sets = [&a?, &b?, &c?];
        let (witnesses, stats) = ThreeSum::new(sets[0], sets[1], sets[2]).run(options)?;
        afford_rows(options, witnesses.sums().len(), 3, &sets)?;
        let mut columns = vec![IntVec::new(); 3 * sets[2].dims()];
        for points in witnesses.iter() {
            let coordinates = points.into_iter().flat_map(|point| point.coordinates());
            columns.iter_mut().zip(coordinates).for_each(|(column, x)| column.push(x));
        }
        Ok((columns, stats))
    })?;
    runner.record(py, &stats)?;
    Table::Columns(&columns).to_array(py, runner)
}
