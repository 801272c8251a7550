//! Some rows of a job's result.

use std::io::{self, Write};

use lacunary_sparse::{Int, IntVec, PointSet};

use super::rows::{Style, styles, write_styled_list, write_styled_rows};

/// Consecutive rows of the result of a [`Calculation`](crate::Calculation), ready to be written.
#[derive(Clone, Copy, Debug)]
pub struct Printout<'a> {
    rows: Rows<'a>,
    units: Units<'a>,
}

/// What the integers in a result stand for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Units<'a> {
    /// Of the index columns, and then of the values.
    pub(crate) denominators: &'a [Int],
    /// Whether the values are the bits of doubles.
    pub(crate) has_doubles: bool,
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
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let dims = if let Rows::Terms(points, _) = self.rows { points.dims() } else { 1 };
        let mut styles = styles(self.units.denominators, dims + 1)?;
        if self.units.has_doubles {
            styles[dims] = Style::Double;
        }
        match self.rows {
            Rows::Terms(points, values) => write_styled_rows(&mut out, points, values, &styles),
            Rows::List(values) => write_styled_list(&mut out, values, &styles, None),
        }
    }

    pub(crate) fn terms(
        points: &'a PointSet,
        values: Option<&'a IntVec>,
        units: Units<'a>,
    ) -> Self {
        Self { rows: Rows::Terms(points, values), units }
    }

    pub(crate) fn list(values: &'a IntVec, units: Units<'a>) -> Self {
        Self { rows: Rows::List(values), units }
    }
}
