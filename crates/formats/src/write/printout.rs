//! Some rows of a job's result.

use std::io::{self, Write};

use lacunary_sparse::{Int, IntVec, PointSet};

use super::rows::{write_list, write_rows};

/// Consecutive rows of the result of a [`Calculation`](crate::Calculation), ready to be written.
#[derive(Clone, Copy, Debug)]
pub struct Printout<'a> {
    rows: Rows<'a>,
    /// Of the index columns, and then of the values.
    denominators: &'a [Int],
}

#[derive(Clone, Copy, Debug)]
enum Rows<'a> {
    Terms(&'a PointSet, Option<&'a IntVec>),
    List(&'a IntVec),
}

impl<'a> Printout<'a> {
    /// The number of rows, which may be 0.
    pub fn rows(&self) -> usize {
        match self.rows {
            Rows::Terms(points, _) => points.len(),
            Rows::List(values) => values.len(),
        }
    }

    /// Writes the rows, with commas between their cells.
    ///
    /// # Errors
    ///
    /// Those of the writer.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        match self.rows {
            Rows::Terms(points, values) => write_rows(out, points, values, self.denominators),
            // A list has one index column, and then its values.
            Rows::List(values) => write_list(out, values, &self.denominators[1], None),
        }
    }

    pub(crate) fn terms(
        points: &'a PointSet,
        values: Option<&'a IntVec>,
        denominators: &'a [Int],
    ) -> Self {
        Self { rows: Rows::Terms(points, values), denominators }
    }

    pub(crate) fn list(values: &'a IntVec, denominators: &'a [Int]) -> Self {
        Self { rows: Rows::List(values), denominators }
    }
}
