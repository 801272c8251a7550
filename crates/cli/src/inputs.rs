//! From files to tables whose index columns have common denominators.

use std::path::Path;

use lacunary::Int;
use lacunary::formats::{MidiReader, Source, Table, TableReader, is_midi};

use crate::arguments::Tables;
use crate::failure::{Failure, Result, tell};
use crate::session::Session;

/// What a table's columns mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Contents {
    Points,
    /// Index columns, and then a value.
    Terms,
    List,
}

pub(crate) struct Input {
    pub(crate) name: String,
    pub(crate) table: Table,
    /// The number of index columns: 0 if there are no rows.
    pub(crate) dims: usize,
}

impl Tables {
    /// Reads the inputs, and aligns their index columns.
    pub(crate) fn read<const N: usize>(
        &self,
        session: &Session,
        paths: [&Path; N],
        contents: Contents,
        xor: bool,
    ) -> Result<[Input; N]> {
        let mut inputs = Vec::new();
        for (place, path) in paths.into_iter().enumerate() {
            inputs.push(self.parse(&session.read(path)?, [place, N], contents, xor)?);
        }
        let dims = inputs.iter().map(|input| input.dims).max().unwrap_or(0);
        if let Some(wide) = inputs.iter().find(|input| input.dims == dims)
            && let Some(narrow) = inputs.iter().find(|input| (1..dims).contains(&input.dims))
        {
            return Err(mismatch((&wide.name, dims), (&narrow.name, narrow.dims)));
        }
        inputs.windows(2).for_each(|pair| warn_of_order(&pair[0], &pair[1]));
        for column in 0..dims {
            let mut common = Int::ONE;
            // The first pass finds the common denominator, and the second spreads it.
            for at in (0..N).chain(0..N) {
                if let Some(numbers) = inputs[at].table.columns_mut().get_mut(column) {
                    numbers.align(&common)?;
                    common = numbers.denominator().clone();
                }
            }
        }
        inputs.try_into().map_err(|_| Failure::usage("an input is missing"))
    }

    /// One input, given its place among so many.
    pub(crate) fn parse(
        &self,
        source: &Source,
        [place, count]: [usize; 2],
        contents: Contents,
        xor: bool,
    ) -> Result<Input> {
        let name = source.name().to_owned();
        if source.bytes().starts_with(&lacunary::TextIndex::MAGIC) {
            return Err(Failure::usage("an index can only be the text of `match`").about(&name));
        }
        let mut table = if is_midi(source) {
            if contents != Contents::Points {
                return Err(Failure::usage(
                    "a MIDI file holds points, and no values; for a product pass --points",
                )
                .about(&name));
            }
            let reader = MidiReader::new().columns(self.columns.clone());
            if self.no_percussion { reader.no_percussion() } else { reader }.read(source)?
        } else {
            self.reader(contents)
                .skip_rows(
                    *one_each(&self.skip_rows, count, "--skip-rows")?.get(place).unwrap_or(&0),
                )
                .read(source)?
        };
        table.warnings().iter().for_each(|warning| tell(&format!("warning: {warning}")));
        let dims = match contents {
            Contents::Points => table.columns().len(),
            Contents::Terms => table.columns().len().saturating_sub(1),
            Contents::List => 0,
        };
        if dims > 0 {
            for (column, step) in
                table.columns_mut().iter_mut().zip(one_each(&self.grid, dims, "--grid")?)
            {
                column.snap(&step)?;
            }
        }
        if xor {
            table.require_natural(dims)?;
        }
        Ok(Input { name, table, dims })
    }

    fn reader(&self, contents: Contents) -> TableReader {
        let reader = TableReader::new().columns(self.columns.clone());
        let reader = self.delimiter.into_iter().fold(reader, TableReader::delimiter);
        let reader = self.decimal.into_iter().fold(reader, TableReader::decimal);
        let reader = if self.exact_exponents { reader.exact_exponents() } else { reader };
        match contents {
            Contents::Points => reader,
            Contents::Terms => reader.value_column(),
            Contents::List => reader.list(),
        }
    }
}

/// Columns pair up by position, which is surely not meant if the headers are in another order.
pub(crate) fn warn_of_order(a: &Input, b: &Input) {
    let (ours, theirs) = (a.table.names(), b.table.names());
    if ours != theirs && ours.len() == theirs.len() && ours.iter().all(|name| theirs.contains(name))
    {
        tell(&format!(
            "warning: {} and {} have the same headers in another order; name them with --columns",
            a.name, b.name
        ));
    }
}

pub(crate) fn mismatch((a, a_dims): (&str, usize), (b, b_dims): (&str, usize)) -> Failure {
    Failure::usage(format!(
        "{a} has {a_dims} index columns and {b} has {b_dims}; choose them with --columns"
    ))
}

/// An option's values, of which there may be none, one for all, or one for each.
pub(crate) fn one_each<T: Clone>(values: &[T], count: usize, option: &str) -> Result<Vec<T>> {
    match values {
        [value] => Ok(vec![value.clone(); count]),
        _ if values.is_empty() || values.len() == count => Ok(values.to_vec()),
        _ => Err(Failure::usage(format!(
            "{option} has {} values, and needs 1 or {count}",
            values.len()
        ))),
    }
}
