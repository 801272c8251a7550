//! Empty lines in a list. A value's position is its index, so a missing value moves all later ones.

use super::rows::Row;
use crate::error::{Error, Result};

/// With fewer values than this, an empty line after each is no sign of double spacing.
const LEAST_SPACED_VALUES: usize = 3;

/// Lines with no value, between two values or before the first.
#[derive(Clone, Copy)]
struct Gap {
    line: usize,
    len: usize,
    /// Whether a line has delimiters, and so is a row of empty cells.
    has_cells: bool,
}

pub(super) struct Gaps {
    /// Whether the list is one column of several, whose missing value would leave delimiters.
    is_wide: bool,
    values: usize,
    /// The gap since the last value.
    open: Option<Gap>,
    /// Whether there has been a comment since the last value.
    is_commented: bool,
    /// The first gap that is a missing value, unless the whole list is double-spaced.
    first_suspect: Option<Gap>,
    /// The number of gaps as long as that one.
    alike: usize,
    /// The first gap that is more likely to be layout.
    first_doubtful: Option<usize>,
}

impl Gaps {
    pub(super) fn new(is_wide: bool) -> Self {
        Self {
            is_wide,
            values: 0,
            open: None,
            is_commented: false,
            first_suspect: None,
            alike: 0,
            first_doubtful: None,
        }
    }

    pub(super) fn note_empty(&mut self, row: &Row<'_>) {
        let gap = self.open.get_or_insert(Gap { line: row.line, len: 0, has_cells: false });
        gap.len += 1;
        gap.has_cells |= row.cells.len() > 1;
    }

    pub(super) fn note_comment(&mut self) {
        // Empty lines above an opening comment are not where a value would stand.
        if self.values == 0 {
            self.open = None;
        }
        self.is_commented = true;
    }

    #[inline]
    pub(super) fn note_value(&mut self) -> Result<()> {
        if let Some(gap) = self.open.take() {
            self.close(gap)?;
        }
        self.values += 1;
        self.is_commented = false;
        Ok(())
    }

    fn close(&mut self, gap: Gap) -> Result<()> {
        if self.values > 0 && gap.has_cells {
            return Err(refusal(gap.line));
        }
        if self.values == 0 || self.is_commented || self.is_wide {
            self.first_doubtful = self.first_doubtful.or(Some(gap.line));
        } else if self.first_suspect.get_or_insert(gap).len == gap.len {
            self.alike += 1;
        }
        Ok(())
    }

    /// The doubt that remains once all values are read. Empty lines after the last move nothing.
    pub(super) fn finish(self) -> Result<Option<Error>> {
        let is_double_spaced = self.values >= LEAST_SPACED_VALUES && self.alike == self.values - 1;
        let suspect = self.first_suspect.map(|gap| gap.line);
        if let Some(line) = suspect.filter(|_| !is_double_spaced) {
            return Err(refusal(line));
        }
        Ok(self.first_doubtful.or(suspect).map(|line| {
            let doubt = Error::invalid("skipped an empty line in a list, where it may be a gap");
            doubt.with_hint("if a value is missing, write 0").on_line(line)
        }))
    }
}

fn refusal(line: usize) -> Error {
    let error = Error::invalid("the line is empty, and a gap in a list moves every later value");
    error.with_hint("write 0 for a missing value, or remove the line").on_line(line)
}
