//! Tables of numbers, as people save them.

mod dialect;
mod preamble;
mod reader;
mod rows;

use std::str::FromStr;

use lacunary_sparse::{Int, IntVec, PointSet, SparseVec};
pub use reader::TableReader;

use crate::error::{Result, excerpt};
use crate::numbers::afford_packing;
use crate::{Error, Numbers};

/// One column, chosen by its place or by its header. Digits parse as a number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pick {
    /// Counting from 1.
    Number(usize),
    /// In any letter case, if no header has exactly this name.
    Name(String),
}

impl FromStr for Pick {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().parse() {
            Ok(0) => Err(Error::invalid("columns count from 1")),
            Ok(number) => Ok(Self::Number(number)),
            Err(_) => Ok(Self::Name(text.trim().to_owned())),
        }
    }
}

impl Pick {
    /// The position from 0 among `width` columns with these headers.
    pub(crate) fn position(&self, names: &[String], width: usize) -> Result<usize> {
        let name = match self {
            Self::Number(number) if (1..=width).contains(number) => return Ok(number - 1),
            Self::Number(number) => {
                return Err(Error::invalid(format!("there is no column {number} among {width}")));
            }
            Self::Name(name) => name,
        };
        let with = |is_same: &dyn Fn(&str) -> bool| {
            (0..names.len().min(width)).filter(|&at| is_same(&names[at])).collect::<Vec<_>>()
        };
        let exact = with(&|header| header == name);
        match (if exact.is_empty() {
            with(&|header| header.to_lowercase() == name.to_lowercase())
        } else {
            exact
        })[..]
        {
            [at] => Ok(at),
            [] => Err(Error::invalid(format!(
                "no column is named {}; the header is {}",
                excerpt(name),
                excerpt(&names.join(","))
            ))),
            _ => Err(Error::invalid(format!(
                "several columns are named {}; pick by number",
                excerpt(name)
            ))),
        }
    }

    /// The position of each pick. A table too narrow for them, but as wide as their number, is
    /// taken whole; so is one with no header, where they are names.
    pub(crate) fn positions(picks: &[Self], names: &[String], width: usize) -> Result<Vec<usize>> {
        let is_beyond = |pick: &Self| match pick {
            Self::Number(number) => *number > width,
            Self::Name(_) => names.is_empty(),
        };
        if picks.is_empty() || picks.len() == width && picks.iter().any(is_beyond) {
            return Ok((0..width).collect());
        }
        picks.iter().map(|pick| pick.position(names, width)).collect()
    }
}

/// Equally long columns of exact numbers. A table with no rows has no columns.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) file: String,
    pub(crate) columns: Vec<Numbers>,
    /// One for each column, or none.
    pub(crate) names: Vec<String>,
    /// The line of each column's first number that is negative or a fraction.
    pub(crate) first_unnatural: Vec<Option<usize>>,
    pub(crate) warnings: Vec<String>,
}

impl Table {
    /// The columns.
    pub fn columns(&self) -> &[Numbers] {
        &self.columns
    }

    /// The columns, to snap or align.
    pub fn columns_mut(&mut self) -> &mut [Numbers] {
        &mut self.columns
    }

    /// The columns' headers: one for each, or none.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// What the reader skipped or assumed that the user should hear of.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The position from 0 of one of the columns that were read.
    pub fn position(&self, pick: &Pick) -> Result<usize> {
        pick.position(&self.names, self.columns.len()).map_err(|error| error.in_file(&self.file))
    }

    /// Checks that the first `count` columns hold no negative number and no fraction, as XOR needs.
    pub fn require_natural(&self, count: usize) -> Result<()> {
        for (column, line) in self.columns.iter().zip(&self.first_unnatural).take(count) {
            let is_natural = |x: Int| {
                !x.is_negative()
                    && x.div_mod_floor(&column.denominator).is_ok_and(|(_, rest)| rest == Int::ZERO)
            };
            if column.denominator != Int::ONE
                || line.is_some() && !column.numerators.iter().all(is_natural)
            {
                let error =
                    Error::invalid("under XOR an index must be an integer that is not negative")
                        .in_file(&self.file);
                return Err(line.iter().copied().fold(error, Error::on_line));
            }
        }
        Ok(())
    }

    /// Empties the table into its rows as points, with each column's denominator.
    pub fn take_points(&mut self) -> Result<(PointSet, Vec<Int>)> {
        let (columns, denominators) = self.take(self.columns.len())?;
        let points = if columns.is_empty() {
            Ok(PointSet::default())
        } else {
            PointSet::from_columns(columns)
        };
        Ok((points.map_err(|error| Error::from(error).in_file(&self.file))?, denominators))
    }

    /// Empties the table into terms whose value is the last column, with each column's denominator.
    pub fn take_terms(&mut self) -> Result<(SparseVec, Vec<Int>)> {
        if self.columns.len() == 1 {
            let cause = "one column is ambiguous: pass --points if it holds indices, or --dense if it holds values";
            return Err(Error::invalid(cause).in_file(&self.file));
        }
        let (mut columns, denominators) = self.take(self.columns.len().saturating_sub(1))?;
        let terms = columns
            .pop()
            .map_or(Ok(SparseVec::default()), |values| SparseVec::from_columns(columns, values));
        Ok((terms.map_err(|error| Error::from(error).in_file(&self.file))?, denominators))
    }

    /// Empties a table of one column into its numbers. [`TableReader::list`] reads a row as one.
    pub fn take_list(&mut self) -> Result<Numbers> {
        if self.columns.len() > 1 {
            let cause = format!(
                "a list is one column or one row, and this has {} columns",
                self.columns.len()
            );
            return Err(Error::invalid(cause)
                .with_hint(
                    "pick one with --columns, or pass --decimal comma if those are decimal commas",
                )
                .in_file(&self.file));
        }
        Ok(self.columns.pop().unwrap_or_else(|| Numbers::integers(IntVec::new(), u64::MAX)))
    }

    fn take(&mut self, dims: usize) -> Result<(Vec<IntVec>, Vec<Int>)> {
        let budget =
            self.columns.iter().fold(0_u64, |sum, column| sum.saturating_add(column.budget));
        afford_packing(self.columns[..dims].iter().map(Numbers::numerators), budget)
            .map_err(|error| error.in_file(&self.file))?;
        Ok(std::mem::take(&mut self.columns).into_iter().map(Numbers::into_parts).unzip())
    }
}
