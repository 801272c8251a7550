//! From the options for reading tables to the library's readers.

use std::path::{Path, PathBuf};

pub(crate) use lacunary::formats::Contents;
use lacunary::formats::{Inputs, Table, TableReader};

use crate::arguments::Tables;
use crate::failure::{Failure, Result, warn};
use crate::session::Session;

/// A file for a command that takes plain columns.
pub(crate) struct Input {
    pub(crate) name: String,
    pub(crate) table: Table,
}

/// The files of a command that takes two or more.
pub(crate) fn two_or_more<'a>(two: [&'a Path; 2], more: &'a [PathBuf]) -> Vec<&'a Path> {
    two.into_iter().chain(more.iter().map(PathBuf::as_path)).collect()
}

impl Tables {
    /// No inputs yet, set up as the options say.
    pub(crate) fn inputs(
        &self,
        session: &Session,
        contents: Contents,
        xor: bool,
    ) -> Inputs<'static> {
        let mut inputs = Inputs::new(contents, &session.options, warn).grid(self.grid.clone());
        if self.no_percussion {
            inputs = inputs.no_percussion();
        }
        if xor { inputs.xor() } else { inputs }
    }

    /// Adds each file to the inputs. The session then counts them as held.
    pub(crate) fn add_files(
        &self,
        session: &Session,
        inputs: &mut Inputs<'_>,
        paths: &[&Path],
    ) -> Result {
        for (path, reader) in paths.iter().zip(self.readers(paths.len())?) {
            let held = inputs.bytes();
            inputs.add(session.read(path)?, &reader)?;
            session.hold(inputs.bytes() - held);
        }
        Ok(())
    }

    /// Reads each file as a table. A caller that keeps them must [`Session::hold`] them.
    pub(crate) fn read<const N: usize>(
        &self,
        session: &Session,
        paths: [&Path; N],
        contents: Contents,
        xor: bool,
    ) -> Result<[Input; N]> {
        let mut inputs = self.inputs(session, contents, xor);
        let mut tables = Vec::new();
        for (path, reader) in paths.into_iter().zip(self.readers(N)?) {
            let held = inputs.bytes();
            let source = session.read(path)?;
            let table = inputs.read_table(&source, &reader)?;
            session.hold(inputs.bytes() - held);
            tables.push(Input { name: source.name().to_owned(), table });
        }
        session.release(inputs.bytes());
        tables.try_into().map_err(|_| Failure::usage("an input is missing"))
    }

    /// One for each of so many files.
    fn readers(&self, count: usize) -> Result<Vec<TableReader>> {
        let mut reader = TableReader::new().columns(self.columns.clone());
        if let Some(delimiter) = self.delimiter {
            reader = reader.delimiter(delimiter);
        }
        if let Some(mark) = self.decimal {
            reader = reader.decimal(mark);
        }
        if self.exact_exponents {
            reader = reader.exact_exponents();
        }
        match &self.skip_rows[..] {
            [] => Ok(vec![reader; count]),
            [rows] => Ok(vec![reader.skip_rows(*rows); count]),
            each if each.len() == count => {
                Ok(each.iter().map(|&rows| reader.clone().skip_rows(rows)).collect())
            }
            other => Err(Failure::usage(format!(
                "--skip-rows has {} values, and needs 1 or {count}",
                other.len()
            ))),
        }
    }
}
