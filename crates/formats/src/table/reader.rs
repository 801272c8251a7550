use lacunary_sparse::MAX_DIMS;
use num_traits::One;

use super::rows::{BLANKS, Rows, is_padding};
use super::{Table, dialect, preamble};
use crate::error::{Result, excerpt};
use crate::number::{self, parse_plain};
use crate::numbers::Fractions;
use crate::source::split_line;
use crate::{DecimalMark, Error, ErrorKind, Pick, Rational, Source};

/// Reads a table of numbers. It works out the delimiter, the decimal mark and the header, and
/// where a file can be read in two ways it fails and names the setting that decides.
///
/// ```
/// use lacunary_formats::{Source, TableReader};
///
/// let source = Source::from_bytes("notes.tsv", b"name\tbeat\tpitch\nG4\t1/2\t67\n".to_vec())?;
/// let mut table = TableReader::new().columns(["beat".parse()?, "3".parse()?]).read(&source)?;
/// let (points, denominators) = table.take_points()?;
/// assert_eq!((format!("{points:?}"), denominators), ("{(1,67)}".into(), vec![2.into(), 1.into()]));
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TableReader {
    picks: Vec<Pick>,
    delimiter: Option<char>,
    mark: Option<DecimalMark>,
    skip_rows: usize,
    exact_exponents: bool,
    has_values: bool,
    is_list: bool,
}

impl TableReader {
    /// For every column, each of them an index.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads only these columns, in this order. The others may hold anything.
    pub fn columns(self, picks: impl IntoIterator<Item = Pick>) -> Self {
        Self { picks: picks.into_iter().collect(), ..self }
    }

    /// Sets the delimiter. A space stands for any run of blanks.
    pub fn delimiter(self, delimiter: char) -> Self {
        Self { delimiter: Some(delimiter), ..self }
    }

    /// Sets the decimal mark.
    pub fn decimal(self, mark: DecimalMark) -> Self {
        Self { mark: Some(mark), ..self }
    }

    /// Ignores this many lines at the top, whatever they hold.
    pub fn skip_rows(self, skip_rows: usize) -> Self {
        Self { skip_rows, ..self }
    }

    /// Takes an index such as `1.23457E+18` at its word. By default it is refused as rounded.
    pub fn exact_exponents(self) -> Self {
        Self { exact_exponents: true, ..self }
    }

    /// Says that the last column holds values, not indices.
    pub fn value_column(self) -> Self {
        Self { has_values: true, ..self }
    }

    /// Says that all numbers are values, and that a lone row is to be read as a column.
    pub fn list(self) -> Self {
        Self { is_list: true, exact_exponents: true, ..self }
    }

    /// Reads the table, in time linear in its size.
    pub fn read(&self, source: &Source) -> Result<Table> {
        source.parse(|text| self.parse(text, source))
    }

    fn parse(&self, text: &str, source: &Source) -> Result<Table> {
        let (mut rows, delimiter) = self.rows(text)?;
        let preamble = preamble::read(&mut rows, &self.picks, delimiter)?;
        let warnings = preamble
            .warnings
            .iter()
            .map(|warning| format!("{}, {warning}", source.name()))
            .collect();
        let mut table = Table {
            file: source.name().to_owned(),
            columns: Vec::new(),
            names: Vec::new(),
            first_unnatural: Vec::new(),
            warnings,
        };
        if !preamble.has_data {
            return Ok(table);
        }
        let (first_line, width, cell_count) =
            (rows.line, rows.width().max(preamble.names.len()), rows.cells.len());
        // A spreadsheet's empty margin is no column, unless the header names it.
        let is_margin = |at: &usize| {
            rows.cells[*at].is_empty() && preamble.names.get(*at).is_none_or(String::is_empty)
        };
        let margin =
            if self.picks.is_empty() { (0..width).take_while(is_margin).count() } else { 0 };
        let positions = Pick::positions(&self.picks, &preamble.names, width)?.split_off(margin);
        let is_one_row = self.is_list && rows.clone().advance() == Ok(false);
        if positions.len() > MAX_DIMS + usize::from(self.has_values) && !is_one_row {
            return Err(Error::limit(format!(
                "{} columns pass the limit of {MAX_DIMS}; pick fewer with --columns",
                positions.len()
            ))
            .on_line(first_line));
        }
        let may_be_split = self.delimiter.is_none()
            && preamble.names.is_empty()
            && matches!(delimiter, ',' | BLANKS);
        let mut columns = vec![Fractions::default(); if is_one_row { 1 } else { positions.len() }];
        table.first_unnatural = vec![None; columns.len()];
        let (mut mark, share) = (self.mark, source.budget / columns.len() as u64);
        loop {
            let is_ragged =
                rows.width() != width && (self.picks.is_empty() || rows.cells.len() != cell_count);
            if is_ragged {
                return Err(self.ragged(&rows, width, first_line, delimiter));
            }
            if let Some(at) = rows.cells.iter().take(margin).position(|cell| !cell.is_empty()) {
                return Err(locate(Error::invalid("the cell is empty"), at, first_line, false));
            }
            for (number, &at) in positions.iter().enumerate() {
                let (cell, target) = (rows.cells[at], if is_one_row { 0 } else { number });
                let is_natural = if let Some(value) = parse_plain(cell) {
                    if may_be_split
                        && at > 0
                        && dialect::is_split_number([rows.cells[at - 1], cell])
                    {
                        return Err(
                            split_number(rows.cells[at - 1], cell, delimiter).on_line(rows.line)
                        );
                    }
                    columns[target].push_integer(value);
                    value >= 0
                } else {
                    let known = mark.map_or_else(
                        || dialect::decimal_mark(rows.clone(), &positions, delimiter),
                        Ok,
                    )?;
                    let is_index = !(self.has_values && number + 1 == positions.len());
                    let value = self.number(cell, *mark.insert(known), is_index);
                    let value = value
                        .map_err(|error| locate(error, at, rows.line, rows.line == first_line))?;
                    let is_natural = !value.numerator.is_negative() && value.denominator.is_one();
                    columns[target].push(value);
                    is_natural
                };
                if !is_natural {
                    table.first_unnatural[target].get_or_insert(rows.line);
                }
                if columns[target].bytes() as u64 > share {
                    Error::unless_affordable(
                        columns.iter().map(Fractions::bytes).sum::<usize>() as f64,
                        source.budget,
                    )?;
                }
            }
            if !rows.advance()? {
                break;
            }
        }
        table.names = positions.iter().filter_map(|&at| preamble.names.get(at).cloned()).collect();
        table.columns =
            columns.into_iter().map(|column| column.finish(share)).collect::<Result<_>>()?;
        Ok(table)
    }

    /// Past the skipped lines and Excel's `sep=` line.
    fn rows<'a>(&self, mut text: &'a str) -> Result<(Rows<'a>, char)> {
        let mut line = 1;
        while line <= self.skip_rows && !text.is_empty() {
            (text, line) = (split_line(text).1, line + 1);
        }
        let (first, rest) = split_line(text.trim_start_matches('\u{feff}'));
        let declared =
            first.trim_matches('"').strip_prefix("sep=").and_then(|rest| rest.chars().next());
        if declared.is_some() {
            (text, line) = (rest, line + 1);
        }
        let delimiter =
            self.delimiter.or(declared).unwrap_or_else(|| dialect::delimiter(text, self.mark));
        if delimiter.is_alphanumeric()
            || "\r\n\".-#".contains(delimiter)
            || is_padding(delimiter) && !matches!(delimiter, '\t' | BLANKS)
        {
            return Err(Error::invalid(format!("{delimiter:?} cannot be a delimiter")));
        }
        Ok((Rows::new(text, line, delimiter), delimiter))
    }

    fn number(&self, cell: &str, mark: DecimalMark, is_index: bool) -> Result<Rational> {
        if cell.is_empty() {
            return Err(Error::invalid("the cell is empty"));
        }
        if let Some(lost) =
            number::lost_digits(cell, mark).filter(|_| is_index && !self.exact_exponents)
        {
            let cause = format!(
                "the index {} looks rounded by a spreadsheet, which has lost its last {lost} digits",
                excerpt(cell)
            );
            return Err(Error::invalid(cause).with_hint(
                "export the column in full, or pass --exact-exponents if they are all zeros",
            ));
        }
        number::parse(cell, mark).map_err(|error| {
            let other =
                if mark == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point };
            if number::is_number(cell, other) && !number::is_number(cell, mark) {
                error.with_hint("the other numbers have another decimal mark")
            } else {
                error
            }
        })
    }

    fn ragged(&self, rows: &Rows<'_>, width: usize, first_line: usize, delimiter: char) -> Error {
        let found = rows.cells.iter().filter(|cell| !cell.is_empty()).count();
        let model = if rows.line == first_line {
            "the header".to_owned()
        } else {
            format!("line {first_line}")
        };
        let error = Error::invalid(format!("this row has {found} cells, and {model} has {width}"))
            .on_line(rows.line);
        if delimiter == ','
            && self.delimiter.is_none()
            && found.max(width) <= 3
            && found.min(width) == 1
        {
            return error.with_hint("if the commas are inside numbers, pass --decimal comma, or for thousands --delimiter tab --decimal point");
        }
        error
    }
}

fn split_number(left: &str, right: &str, delimiter: char) -> Error {
    let name = if delimiter == BLANKS { "space" } else { "comma" };
    let cause = format!("`{left}{delimiter}{right}` could be two cells or one number");
    Error::invalid(cause).with_hint(lacunary_sparse::Hint::new(
        "pass {} for two, or {} for one",
        [name, "tab"].map(|value| lacunary_sparse::Setting::named("delimiter").set_to(value)),
    ))
}

fn locate(error: Error, position: usize, line: usize, is_first_row: bool) -> Error {
    let error = error.prefixed(&format!("column {}: ", position + 1)).on_line(line);
    if is_first_row
        && error.kind() == ErrorKind::Invalid
        && error.to_string().ends_with("not a number")
    {
        return error
            .with_hint("skip a title with --skip-rows, or leave a column out with --columns");
    }
    error
}
