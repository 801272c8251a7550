//! Columns that grow within a budget, for every format of table.

use lacunary_sparse::Options;
use num_traits::One;

use super::columns::Table;
use super::lexicon::{BYTES_PER_WORD, Lexicon};
use crate::double::{Nearest, vanishing};
use crate::error::{Error, Result};
use crate::number::{self, DecimalMark};
use crate::numbers::Fractions;
use crate::rational::Rational;

/// The most that a short integer can take, in a column whose other values are wider.
const PADDED_INTEGER_BYTES: u64 = 32;
/// Parsing a long number takes transforms, which need about this many bytes for each digit.
const PARSING_BYTES_PER_DIGIT: u64 = 8;
/// Progress is reported, and cancellation noticed, once in this many rows.
const ROWS_PER_REPORT: usize = 1 << 16;

pub(crate) struct Builder<'a> {
    columns: Vec<Fractions>,
    first_unnatural: Vec<Option<usize>>,
    /// One for each column. It stays empty unless the column holds words.
    lexicons: Vec<Lexicon>,
    word_bytes: u64,
    /// The column whose numbers are rounded to doubles, if there is one.
    double_column: Option<usize>,
    /// How many of those became zero, and the line of the first.
    vanished: usize,
    first_vanished: Option<usize>,
    options: &'a Options,
    budget: u64,
    /// How much may surely be added before the columns are measured again.
    spare: u64,
    rows: usize,
    /// The line that numbers now come from, in a format that has lines.
    pub(crate) line: Option<usize>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(width: usize, options: &'a Options) -> Self {
        Self {
            columns: vec![Fractions::default(); width],
            first_unnatural: vec![None; width],
            lexicons: vec![Lexicon::default(); width],
            word_bytes: 0,
            double_column: None,
            vanished: 0,
            first_vanished: None,
            options,
            budget: options.memory_budget(),
            spare: 0,
            rows: 0,
            line: None,
        }
    }

    /// Says whether the last column holds doubles.
    pub(super) fn with_doubles(self, has_doubles: bool) -> Self {
        Self { double_column: self.columns.len().checked_sub(1).filter(|_| has_doubles), ..self }
    }

    #[inline]
    pub(super) fn holds_doubles(&self, column: usize) -> bool {
        self.double_column == Some(column)
    }

    /// To the last column, which holds doubles.
    #[inline]
    pub(super) fn push_double(&mut self, nearest: Nearest) -> Result<()> {
        debug_assert!(self.double_column.is_some() && nearest.value.is_finite());
        self.reserve(PADDED_INTEGER_BYTES)?;
        if nearest.has_vanished {
            self.vanished += 1;
            self.first_vanished = self.first_vanished.or(self.line);
        }
        let last = self.columns.len() - 1;
        self.columns[last].push_integer(nearest.value.to_bits() as i64);
        Ok(())
    }

    #[inline]
    pub(crate) fn push_integer(&mut self, column: usize, value: i64) -> Result<()> {
        if self.holds_doubles(column) {
            return self.push_double(Nearest::exactly(value as f64));
        }
        self.reserve(PADDED_INTEGER_BYTES)?;
        self.columns[column].push_integer(value);
        if value < 0 {
            self.note_unnatural(column);
        }
        Ok(())
    }

    pub(crate) fn push(&mut self, column: usize, value: Rational) -> Result<()> {
        if self.holds_doubles(column) {
            return self.push_double(Nearest::of(&value)?);
        }
        self.reserve(self.columns[column].growth(&value))?;
        if value.numerator.is_negative() || !value.denominator.is_one() {
            self.note_unnatural(column);
        }
        self.columns[column].push(value);
        Ok(())
    }

    /// To a column that gets nothing but words.
    pub(super) fn push_word(&mut self, column: usize, word: &str) -> Result<()> {
        if word.is_empty() {
            return Err(Error::invalid("the cell is empty"));
        }
        let code = match self.lexicons[column].get(word) {
            Some(code) => code,
            None => {
                let bytes = BYTES_PER_WORD + word.len() as u64;
                self.reserve(bytes)?;
                self.word_bytes += bytes;
                self.lexicons[column].insert(word)
            }
        };
        self.push_integer(column, code as i64)
    }

    /// Parses a number, if the budget has room for the work.
    pub(crate) fn parse(&mut self, text: &str, mark: DecimalMark) -> Result<Rational> {
        self.reserve(PARSING_BYTES_PER_DIGIT * text.len() as u64)?;
        number::parse(text, mark)
    }

    /// The same for the nearest double.
    pub(super) fn parse_double(&mut self, text: &str, mark: DecimalMark) -> Result<Nearest> {
        self.reserve(PARSING_BYTES_PER_DIGIT * text.len() as u64)?;
        Nearest::parse(text, mark)
    }

    /// Counts a row. `done` gives the share of the file that has been read.
    #[inline]
    pub(crate) fn end_row(&mut self, done: impl FnOnce() -> f64) -> Result<()> {
        self.rows += 1;
        if self.rows.is_multiple_of(ROWS_PER_REPORT) {
            self.options.checkpoint(done())?;
        }
        Ok(())
    }

    /// Gives each column one denominator. With no rows, the table has no columns.
    pub(crate) fn finish(self) -> Result<Table> {
        let mut held = self.bytes();
        if held == 0 {
            return Ok(Table::empty());
        }
        let mut columns = Vec::new();
        let mut words = Vec::new();
        for (fractions, lexicon) in self.columns.into_iter().zip(self.lexicons) {
            held -= fractions.bytes() as u64;
            let mut numbers = fractions.finish(self.budget.saturating_sub(held))?;
            words.push(lexicon.finish(&mut numbers.numerators));
            held += numbers.bytes();
            columns.push(numbers);
        }
        let mut table = Table::new(columns, self.first_unnatural, self.budget);
        table.words = words;
        table.ends_in_doubles = self.double_column.is_some();
        let mut doubt = vanishing(self.vanished);
        if let Some(line) = self.first_vanished {
            doubt = doubt.map(|doubt| doubt.on_line(line));
        }
        Ok(table.doubting(doubt))
    }

    fn note_unnatural(&mut self, column: usize) {
        self.first_unnatural[column] = self.first_unnatural[column].or(self.line);
    }

    fn bytes(&self) -> u64 {
        self.word_bytes + self.columns.iter().map(|column| column.bytes() as u64).sum::<u64>()
    }

    #[inline]
    fn reserve(&mut self, bytes: u64) -> Result<()> {
        if bytes > self.spare {
            self.measure(bytes)?;
        }
        self.spare -= bytes;
        Ok(())
    }

    #[cold]
    fn measure(&mut self, wanted: u64) -> Result<()> {
        let held = self.bytes();
        Error::unless_affordable((held + wanted) as f64, self.budget)?;
        self.spare = (self.budget - held).max(wanted);
        Ok(())
    }
}
