//! From text to rows of cells. The splitter is our own because `csv-core` takes one byte as its
//! delimiter, never a run of blanks, and reads a stray quote without reporting it.

use crate::error::{Error, Result, excerpt};
use crate::number::{is_any_number, is_spreadsheet_error};
use crate::source::{lines, split_line};

/// A space stands for any run of blanks.
pub(super) const BLANKS: char = ' ';
/// What one cell of the widest row costs: a slice of the text, in each of three rows that may be
/// held at once.
pub(super) const BYTES_PER_CELL: u64 = 48;
/// A row may have this many cells whatever the budget, so that the limit on columns speaks first.
const FREE_CELLS: u64 = 1 << 14;

/// A place in the text, at the start of a line. A copy reads ahead, or reads a line again.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub(super) rest: &'a str,
    pub(super) line: usize,
    pub(super) delimiter: char,
    /// Whether a mark at the start of a line makes it a comment.
    pub(super) has_comments: bool,
    /// Whether a `#` after the cells starts a remark.
    pub(super) has_remarks: bool,
    budget: u64,
    max_cells: usize,
}

/// What a line turned out to be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Line {
    Cells,
    /// Blank, or nothing but delimiters.
    Empty,
    Comment,
}

/// One row, and a buffer for the next.
#[derive(Default)]
pub(super) struct Row<'a> {
    /// The text from the row's start to the file's end.
    text: &'a str,
    /// The row's first line.
    pub(super) line: usize,
    /// Without quotes or padding.
    pub(super) cells: Vec<&'a str>,
    pub(super) quoted_cells: usize,
    pub(super) has_remark: bool,
}

/// A byte-order mark turns up inside files that were joined, and Ctrl-Z at the end of old ones.
pub(super) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// What follows the line's comment mark, if it has one.
pub(super) fn comment_of(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(is_padding);
    let comment = line.strip_prefix(['#', '%']).or_else(|| line.strip_prefix("//"))?;
    (!is_spreadsheet_error(line)).then_some(comment)
}

fn is_remark(text: &str) -> bool {
    text.starts_with('#') && !is_spreadsheet_error(text)
}

impl<'a> Row<'a> {
    /// The number of cells, less the empty ones at the end.
    #[inline]
    pub(super) fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The cell at a position, which is empty past the row's end.
    pub(super) fn cell(&self, at: usize) -> &'a str {
        self.cells.get(at).copied().unwrap_or_default()
    }

    pub(super) fn first_line(&self) -> &'a str {
        split_line(self.text).0
    }

    /// The row, for a message.
    pub(super) fn shown(&self) -> String {
        excerpt(self.first_line().trim())
    }

    /// Whether the first cell is in quotes and no other is, as R writes a row's name.
    pub(super) fn has_quoted_name(&self) -> bool {
        self.quoted_cells == 1 && self.text.starts_with('"')
    }

    /// An error or a doubt about this row.
    pub(super) fn fault(&self, cause: impl Into<String>) -> Error {
        Error::invalid(cause).on_line(self.line)
    }
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, line: usize, delimiter: char, budget: u64) -> Self {
        let max_cells = (budget / BYTES_PER_CELL).max(FREE_CELLS).try_into().unwrap_or(usize::MAX);
        Self {
            rest: text,
            line,
            delimiter,
            has_comments: true,
            has_remarks: true,
            budget,
            max_cells,
        }
    }

    /// The place where a row started.
    pub(super) fn back_at(self, row: &Row<'a>) -> Self {
        Self { rest: row.text, line: row.line, ..self }
    }

    /// The same place, with every mark taken for part of a cell.
    pub(super) fn literal(self) -> Self {
        Self { has_comments: false, has_remarks: false, ..self }
    }

    pub(super) fn skip_line(&mut self) {
        self.rest = split_line(self.rest).1;
        self.line += 1;
    }

    /// The next row that has a cell, without moving on.
    pub(super) fn peek(mut self) -> Result<Option<Row<'a>>> {
        let mut row = Row::default();
        Ok(self.next_row(&mut row)?.then_some(row))
    }

    /// One column's cells in the next few rows, by which to judge it.
    pub(super) fn sample(mut self, column: usize) -> Vec<&'a str> {
        const SAMPLE_ROWS: usize = 20;
        let mut row = Row::default();
        let mut cells = Vec::new();
        while cells.len() < SAMPLE_ROWS && self.next_row(&mut row) == Ok(true) {
            cells.push(row.cell(column));
        }
        cells
    }

    /// Moves past the next row that has a cell, and says whether there was one.
    pub(super) fn next_row(&mut self, row: &mut Row<'a>) -> Result<bool> {
        while let Some(line) = self.next_line(row)? {
            if line == Line::Cells {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves past one line, or several if a quoted cell spans them.
    #[inline]
    pub(super) fn next_line(&mut self, row: &mut Row<'a>) -> Result<Option<Line>> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        row.text = self.rest;
        row.line = self.line;
        row.quoted_cells = 0;
        row.has_remark = false;
        self.line += 1;
        if self.split_plain(&mut row.cells) {
            return Ok(Some(Line::Cells));
        }
        self.split_any(row).map(Some).map_err(|error| error.on_line(row.line))
    }

    /// The common case: bare numbers, one delimiter apart.
    #[inline]
    fn split_plain(&mut self, cells: &mut Vec<&'a str>) -> bool {
        cells.clear();
        let mut start = 0;
        for (at, &byte) in self.rest.as_bytes().iter().enumerate() {
            if byte.is_ascii_digit() || byte == b'-' || byte == b'.' {
                continue;
            }
            let ends_line = byte == b'\n' || byte == b'\r';
            let is_delimiter = byte.is_ascii() && char::from(byte) == self.delimiter;
            if !(ends_line || is_delimiter) {
                if matches!(byte, b'e' | b'E' | b'+') {
                    continue;
                }
                return false;
            }
            if at == start || cells.len() == self.max_cells {
                return false;
            }
            cells.push(&self.rest[start..at]);
            start = at + 1;
            if ends_line {
                self.rest = split_line(&self.rest[at..]).1;
                return true;
            }
        }
        false
    }

    fn split_any(&mut self, row: &mut Row<'a>) -> Result<Line> {
        row.cells.clear();
        let (line, after) = split_line(self.rest);
        if self.has_comments && comment_of(line).is_some() {
            self.rest = after;
            return Ok(Line::Comment);
        }
        while self.split_cell(row)? {
            if row.cells.len() >= self.max_cells {
                let error = Error::over_budget(self.budget);
                return Err(error.prefixed("the row has so many cells that "));
            }
        }
        self.rest = split_line(self.rest).1;
        if row.width() > 0 {
            return Ok(Line::Cells);
        }
        // This is how a missing value is saved in a lone column. Skipping it would shift the rest.
        if row.quoted_cells == 1 && row.cells.len() == 1 {
            return Err(Error::invalid("the cell is empty"));
        }
        Ok(Line::Empty)
    }

    /// Adds the next cell to the row, and says whether another follows.
    fn split_cell(&mut self, row: &mut Row<'a>) -> Result<bool> {
        let text = self.rest.trim_start_matches(|c| self.pads_cell(c));
        if self.has_remarks
            && is_remark(text)
            && (self.delimiter == BLANKS || text.starts_with("# "))
        {
            row.has_remark = true;
            return Ok(false);
        }
        let (cell, after) = match text.strip_prefix('"').or_else(|| text.strip_prefix("=\"")) {
            Some(quoted) => {
                let (cell, after) = self.split_quoted(quoted)?;
                row.quoted_cells += 1;
                self.line += lines(&quoted[..=cell.len()]).count() - 1;
                (cell, after)
            }
            None => {
                let end = text.find(|c| self.ends_cell(c)).unwrap_or(text.len());
                if let Some(number) = self.before_remark(&text[..end]) {
                    row.cells.push(number);
                    row.has_remark = true;
                    return Ok(false);
                }
                text.split_at(end)
            }
        };
        row.cells.push(cell.trim_matches(is_padding));
        let next = after.strip_prefix(|c| self.ends_cell(c) && !is_line_end(c));
        self.rest = next.unwrap_or(after);
        Ok(next.is_some())
    }

    /// The number in a cell such as `5 # the first`.
    fn before_remark(&self, cell: &'a str) -> Option<&'a str> {
        let at = cell.find('#').filter(|&at| self.has_remarks && cell[..at].ends_with(' '))?;
        let number = cell[..at].trim_matches(is_padding);
        (is_remark(&cell[at..]) && is_any_number(number)).then_some(number)
    }

    fn ends_cell(&self, c: char) -> bool {
        c == self.delimiter || is_line_end(c) || self.delimiter == BLANKS && c == '\t'
    }

    fn pads_cell(&self, c: char) -> bool {
        is_padding(c) && !is_line_end(c) && (self.delimiter == BLANKS || c != self.delimiter)
    }

    /// The cell up to the closing quote, and what follows that. RFC 4180 doubles a quote inside a
    /// cell, and R's `write.table` puts a backslash before it.
    fn split_quoted(&self, text: &'a str) -> Result<(&'a str, &'a str)> {
        let doubled_end = end_of_doubled(text);
        let split = doubled_end.and_then(|end| self.split_at_quote(text, end));
        split.or_else(|| self.split_at_quote(text, end_of_backslashed(text)?)).ok_or_else(|| {
            if doubled_end.is_none() {
                return Error::invalid("a quote is not closed");
            }
            let error = Error::invalid("text follows a closing quote");
            error.suggesting("if this is a title, pass {}", ["skip_rows"])
        })
    }

    /// `None` unless the cell ends after this quote.
    fn split_at_quote(&self, text: &'a str, end: usize) -> Option<(&'a str, &'a str)> {
        let after =
            text[end + 1..].trim_start_matches(|c| self.delimiter != BLANKS && self.pads_cell(c));
        after.chars().next().is_none_or(|c| self.ends_cell(c)).then_some((&text[..end], after))
    }
}

fn end_of_doubled(text: &str) -> Option<usize> {
    let mut end = text.find('"')?;
    while text[end + 1..].starts_with('"') {
        end += 2 + text[end + 2..].find('"')?;
    }
    Some(end)
}

fn end_of_backslashed(text: &str) -> Option<usize> {
    text.match_indices('"').map(|(at, _)| at).find(|&at| !text[..at].ends_with('\\'))
}
