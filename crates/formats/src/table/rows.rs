//! From text to rows of cells.

use crate::Error;
use crate::error::Result;
use crate::number::is_spreadsheet_error;
use crate::source::{lines, split_line};

/// A space stands for any run of blanks.
pub(super) const BLANKS: char = ' ';

/// The rows that have a cell, in order.
#[derive(Clone)]
pub(super) struct Rows<'a> {
    rest: &'a str,
    delimiter: char,
    next_line: usize,
    /// The current row's first line.
    pub(super) line: usize,
    /// Its cells, without quotes or padding.
    pub(super) cells: Vec<&'a str>,
    pub(super) has_quotes: bool,
    /// The latest comment line, without its mark.
    pub(super) comment: &'a str,
}

/// A byte-order mark turns up inside files that were joined, and Ctrl-Z at the end of old ones.
pub(super) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

pub(super) fn comment_of(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(is_padding);
    line.strip_prefix(['#', '%'])
        .or_else(|| line.strip_prefix("//"))
        .filter(|_| !is_spreadsheet_error(line))
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, first_line: usize, delimiter: char) -> Self {
        Self {
            rest: text,
            delimiter,
            next_line: first_line,
            line: first_line,
            cells: Vec::new(),
            has_quotes: false,
            comment: "",
        }
    }

    /// Moves to the next row, and says whether there is one.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool> {
        while !self.rest.is_empty() {
            (self.line, self.next_line, self.has_quotes) =
                (self.next_line, self.next_line + 1, false);
            if !self.split_plain() {
                self.split_any().map_err(|error| error.on_line(self.line))?;
            }
            if self.width() > 0 {
                return Ok(true);
            }
            // This is how a missing value is saved in a lone column. Skipping it would shift the rest.
            if self.has_quotes && self.cells.len() == 1 {
                return Err(Error::invalid("the cell is empty").on_line(self.line));
            }
        }
        Ok(false)
    }

    /// The number of cells, less the empty ones at the end.
    #[inline]
    pub(super) fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The common case: bare numbers, one delimiter apart.
    #[inline]
    fn split_plain(&mut self) -> bool {
        self.cells.clear();
        let mut start = 0;
        for (at, &byte) in self.rest.as_bytes().iter().enumerate() {
            if byte.is_ascii_digit() || byte == b'-' || byte == b'.' {
                continue;
            }
            let ends_line = byte == b'\n' || byte == b'\r';
            if at == start || !ends_line && (char::from(byte) != self.delimiter || !byte.is_ascii())
            {
                return false;
            }
            self.cells.push(&self.rest[start..at]);
            start = at + 1;
            if ends_line {
                self.rest = split_line(&self.rest[at..]).1;
                return true;
            }
        }
        false
    }

    fn split_any(&mut self) -> Result<()> {
        self.cells.clear();
        let (line, after) = split_line(self.rest);
        if let Some(comment) = comment_of(line) {
            (self.comment, self.rest) = (comment, after);
            return Ok(());
        }
        let delimiter = self.delimiter;
        let ends_cell = |c: char| {
            c == delimiter || matches!(c, '\n' | '\r') || delimiter == BLANKS && c == '\t'
        };
        let pads = |c: char| {
            is_padding(c) && !matches!(c, '\n' | '\r') && (delimiter == BLANKS || c != delimiter)
        };
        loop {
            let rest = self.rest.trim_start_matches(pads);
            let is_remark = |text: &str| text.starts_with('#') && !is_spreadsheet_error(text);
            if is_remark(rest) && (delimiter == BLANKS || rest.starts_with("# ")) {
                self.rest = rest;
                break;
            }
            let cell;
            if let Some(quoted) = rest.strip_prefix('"').or_else(|| rest.strip_prefix("=\"")) {
                (cell, self.rest) = self.split_quoted(quoted)?;
                let after = self.rest.trim_start_matches(|c| pads(c) && delimiter != BLANKS);
                if after.starts_with(|c| !ends_cell(c)) {
                    return Err(Error::invalid(
                        "text follows a closing quote; if this is a title, pass --skip-rows",
                    ));
                }
                self.rest = after;
            } else {
                (cell, self.rest) = rest.split_at(rest.find(ends_cell).unwrap_or(rest.len()));
                if let Some(at) = cell.find(" #").filter(|&at| {
                    is_remark(&cell[at + 1..]) && crate::number::resembles_number(cell)
                }) {
                    self.cells.push(cell[..at].trim_matches(is_padding));
                    break;
                }
            }
            self.cells.push(cell.trim_matches(is_padding));
            match self.rest.strip_prefix(|c| ends_cell(c) && !matches!(c, '\n' | '\r')) {
                Some(rest) => self.rest = rest,
                None => break,
            }
        }
        self.rest = split_line(self.rest).1;
        Ok(())
    }

    /// The cell up to the closing quote, and what follows that.
    fn split_quoted(&mut self, text: &'a str) -> Result<(&'a str, &'a str)> {
        let unclosed = || Error::invalid("a quote is not closed");
        let mut end = text.find('"').ok_or_else(unclosed)?;
        while text[end + 1..].starts_with('"') {
            end += 2 + text[end + 2..].find('"').ok_or_else(unclosed)?;
        }
        // A stray quote must not swallow rows of numbers.
        for (_, line) in lines(&text[..=end]).skip(1) {
            self.next_line += 1;
            if line.contains(self.delimiter) && crate::number::resembles_number(line) {
                return Err(unclosed());
            }
        }
        self.has_quotes = true;
        Ok((&text[..end], &text[end + 1..]))
    }
}
