//! The rows of numbers.

use lacunary_sparse::{Hint, Options, Setting};

use super::dialect;
use super::gaps::Gaps;
use super::header::unescaped;
use super::marked::{self, Marked};
use super::rows::{BLANKS, BYTES_PER_CELL, Line, Row, Rows};
use super::shape::{Shape, empty_cell};
use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::number::{self, DecimalMark, is_any_number, parse_plain};
use crate::source::lines;
use crate::table::builder::Builder;
use crate::table::columns::Table;
use crate::table::settings::Settings;

/// What the reader may have got wrong. Each kind is reported once, where it first arises.
#[derive(Clone, Copy, PartialEq)]
enum Doubt {
    TookMarkedRow,
    SkippedMarkedRow,
    QuoteSpansRows,
    IndexWasFloat,
    TookTotal,
}

struct Body<'a> {
    shape: &'a Shape<'a>,
    settings: &'a Settings,
    builder: Builder<'a>,
    mark: Option<DecimalMark>,
    /// Whether the delimiter could also be a thousands separator.
    may_be_split: bool,
    doubts: Vec<(Doubt, Error)>,
}

pub(super) fn read(shape: &Shape<'_>, settings: &Settings, options: &Options) -> Result<Table> {
    // One row and the positions stay in memory, which is half of what a wide row is allowed.
    let options = options.holding(BYTES_PER_CELL / 2 * shape.cell_count as u64);
    let mut rows = shape.body;
    let mut body = Body {
        shape,
        settings,
        builder: Builder::new(if shape.is_one_row { 1 } else { shape.positions.len() }, &options)
            .with_doubles(settings.has_doubles),
        mark: settings.mark,
        may_be_split: settings.delimiter.is_none()
            && !shape.has_header
            && matches!(rows.delimiter, ',' | BLANKS),
        doubts: Vec::new(),
    };
    let mut gaps = (settings.is_list && !shape.is_one_row).then(|| Gaps::new(shape.width > 1));
    let mut row = Row::default();
    while let Some(mut line) = rows.next_line(&mut row)? {
        if line == Line::Comment && body.takes_marked_row(&mut rows, &mut row) {
            line = Line::Cells;
        }
        match (line, &mut gaps) {
            (Line::Empty, Some(gaps)) => gaps.note_empty(&row),
            (Line::Comment, Some(gaps)) => gaps.note_comment(),
            (Line::Cells, Some(gaps)) => gaps.note_value()?,
            (_, None) => {}
        }
        if line == Line::Cells {
            body.read_row(&mut rows, &mut row)?;
            body.builder.end_row(|| 1.0 - rows.rest.len() as f64 / shape.body.rest.len() as f64)?;
        }
    }
    let gap = gaps.map(Gaps::finish).transpose()?.flatten();
    let mut table = body.builder.finish()?;
    table.names.clone_from(&shape.names);
    Ok(table.doubting(body.doubts.into_iter().map(|(_, doubt)| doubt).chain(gap)))
}

impl<'a> Body<'a> {
    fn doubt(&mut self, kind: Doubt, doubt: impl FnOnce() -> Error) {
        if self.doubts.iter().all(|(known, _)| *known != kind) {
            self.doubts.push((kind, doubt()));
        }
    }

    /// Splits a line that starts with a comment mark, and says whether it is a row of data.
    fn takes_marked_row(&mut self, rows: &mut Rows<'a>, row: &mut Row<'a>) -> bool {
        let mut literal = rows.back_at(row).literal();
        if literal.next_line(row).is_err() || !self.shape.fits(row) {
            return false;
        }
        match marked::judge(row, self.shape, self.settings.is_list) {
            Marked::Comment => false,
            Marked::Doubtful => {
                self.doubt(Doubt::SkippedMarkedRow, || {
                    let doubt = row.fault(format!("skipped {} as a comment", row.shown()));
                    doubt.with_hint(
                        "if it is a row, remove the mark or put its first cell in quotes",
                    )
                });
                false
            }
            Marked::Row => {
                self.doubt(Doubt::TookMarkedRow, || {
                    let doubt =
                        row.fault(format!("read {} as a row, not as a comment", row.shown()));
                    doubt.with_hint("to switch a row off, start it with `#` and a space")
                });
                rows.rest = literal.rest;
                rows.line = literal.line;
                true
            }
        }
    }

    #[inline]
    fn read_row(&mut self, rows: &mut Rows<'a>, row: &mut Row<'a>) -> Result<()> {
        let shape = self.shape;
        if !shape.fits(row) {
            self.refit(rows, row)?;
        }
        if let Some(at) = row.cells.iter().take(shape.margin).position(|cell| !cell.is_empty()) {
            return Err(empty_cell(at, shape.first_line));
        }
        if rows.line > row.line + 1 {
            self.check_spanned_lines(*rows, row);
        }
        if shape.has_labels && row.line > shape.first_line && is_total(row.cells[0]) {
            self.doubt(Doubt::TookTotal, || {
                let doubt = row.fault(format!("read {} as a row like the others", row.shown()));
                doubt.with_hint("if it sums them, remove it")
            });
        }
        self.builder.line = Some(row.line);
        for (number, &at) in shape.positions.iter().enumerate() {
            let cell = row.cell(at);
            let column = if shape.is_one_row { 0 } else { number };
            if shape.is_word[number] {
                let pushed = self.builder.push_word(column, &unescaped(cell));
                pushed.map_err(|error| self.locate(error, row, at))?;
            } else if let Some(value) = parse_plain(cell) {
                if self.may_be_split
                    && at > 0
                    && dialect::is_split_number([row.cells[at - 1], cell])
                {
                    return Err(
                        split_number([row.cells[at - 1], cell], rows.delimiter).on_line(row.line)
                    );
                }
                self.builder.push_integer(column, value)?;
            } else {
                let mark = self.mark_from(rows.back_at(row))?;
                let is_index = !(self.settings.has_values && number + 1 == shape.positions.len());
                self.read_cell(cell, column, mark, is_index)
                    .map_err(|error| self.locate(error, row, at))?;
            }
        }
        Ok(())
    }

    /// What looked like a remark may be a cell that starts with `#`.
    #[cold]
    fn refit(&self, rows: &mut Rows<'a>, row: &mut Row<'a>) -> Result<()> {
        let misfit = self.shape.misfit(row);
        let mut literal = rows.back_at(row).literal();
        if !(row.has_remark && literal.next_line(row).is_ok() && self.shape.fits(row)) {
            return Err(misfit);
        }
        rows.rest = literal.rest;
        rows.line = literal.line;
        Ok(())
    }

    /// Two stray quotes, such as ditto marks, make one cell of the rows between them.
    #[cold]
    fn check_spanned_lines(&mut self, rows: Rows<'a>, row: &Row<'a>) {
        let shape = self.shape;
        let spanned = lines(rows.back_at(row).rest).take(rows.line - row.line);
        let like_rows = spanned.filter(|(_, line)| {
            let cells = line.split(rows.delimiter);
            let last_read = shape.number_positions.last().and_then(|&at| cells.clone().nth(at));
            cells.count() == shape.cell_count
                && last_read.is_some_and(|cell| is_any_number(cell.trim()))
        });
        if like_rows.count() > 1 {
            self.doubt(Doubt::QuoteSpansRows, || {
                let doubt = row.fault("a quoted cell runs over lines that look like rows");
                doubt.with_hint("if they are rows, remove the stray quotes")
            });
        }
    }

    fn mark_from(&mut self, rows: Rows<'a>) -> Result<DecimalMark> {
        if let Some(mark) = self.mark {
            return Ok(mark);
        }
        let mark =
            dialect::decimal_mark(rows, &self.shape.number_positions, self.shape.skips_first)?;
        Ok(*self.mark.insert(mark))
    }

    fn read_cell(
        &mut self,
        cell: &str,
        column: usize,
        mark: DecimalMark,
        is_index: bool,
    ) -> Result<()> {
        if cell.is_empty() {
            return Err(Error::invalid("the cell is empty"));
        }
        if self.builder.holds_doubles(column) {
            let nearest = self.builder.parse_double(cell, mark);
            return self
                .builder
                .push_double(nearest.map_err(|error| blame_mark(error, cell, mark))?);
        }
        let may_be_rounded = is_index && !self.settings.exact_exponents && cell.contains('+');
        if may_be_rounded && let Some(lost) = number::lost_digits(cell, mark) {
            let cause = format!(
                "the index {} looks rounded by a spreadsheet, which has lost its last {lost} digits",
                excerpt(cell)
            );
            let advice = "export the column in full, or pass {} if they are all zeros";
            return Err(Error::invalid(cause).suggesting(advice, ["exact_exponents"]));
        }
        let value =
            self.builder.parse(cell, mark).map_err(|error| blame_mark(error, cell, mark))?;
        if may_be_rounded
            && is_printed_double(cell)
            && value.numerator.bits()
                > value.denominator.bits() - 1 + u64::from(f64::MANTISSA_DIGITS)
        {
            let line = self.builder.line.unwrap_or_default();
            self.doubt(Doubt::IndexWasFloat, || {
                let cause = format!("the index {} is past 2^53, where floats round", excerpt(cell));
                let advice = "save the column as integers, or pass {} if it is exact";
                Error::invalid(cause).suggesting(advice, ["exact_exponents"]).on_line(line)
            });
        }
        self.builder.push(column, value)
    }

    fn locate(&self, error: Error, row: &Row<'_>, position: usize) -> Error {
        let cell = row.cell(position);
        let is_word =
            error.kind() == ErrorKind::Invalid && !cell.is_empty() && !is_any_number(cell);
        let error = error.prefixed(&format!("column {}: ", position + 1)).on_line(row.line);
        if self.settings.may_fix_columns && is_word && !number::resembles_number(cell) {
            let advice = "name a column of labels in {}, skip a title with {}, or leave a column out with {}";
            return error.suggesting(advice, ["fixed", "skip_rows", "columns"]);
        }
        if !(is_word && row.line == self.shape.first_line) || is_not_finite(cell) {
            return error;
        }
        error.suggesting(
            "skip a title with {}, or leave a column out with {}",
            ["skip_rows", "columns"],
        )
    }
}

/// Such a cell is a value that cannot be used, and skipping its row would move the later ones.
fn is_not_finite(cell: &str) -> bool {
    cell.parse::<f64>().is_ok_and(|value| !value.is_finite())
}

fn blame_mark(error: Error, cell: &str, mark: DecimalMark) -> Error {
    if number::is_number(cell, mark.other()) && !number::is_number(cell, mark) {
        error.with_hint("the other numbers have another decimal mark")
    } else {
        error
    }
}

fn is_total(label: &str) -> bool {
    ["total", "totals", "grand total", "sum"].iter().any(|word| word.eq_ignore_ascii_case(label))
}

/// Such as `1.152921504606846976e+18`, which is how `numpy.savetxt` prints every number.
fn is_printed_double(cell: &str) -> bool {
    cell.split_once("e+").is_some_and(|(digits, _)| digits.len() > f64::DIGITS as usize)
}

fn split_number([left, right]: [&str; 2], delimiter: char) -> Error {
    let name = if delimiter == BLANKS { "space" } else { "comma" };
    let cause = format!("`{left}{delimiter}{right}` could be two cells or one number");
    let settings = [name, "tab"].map(|value| Setting::named("delimiter").set_to(value));
    let hint = Hint::new("pass {} for two, or {} for one", settings);
    Error::invalid(cause).with_hint(hint).in_released_wording()
}
