//! A table that has been read.

use lacunary_sparse::float::FloatVec;
use lacunary_sparse::{Int, IntVec, PointSet, SparseVec};
use num_traits::One;

use super::lexicon::bytes_of_words;
use super::pick::Pick;
use crate::budget::Packing;
use crate::double::{self, Nearest};
use crate::error::{Error, Result, Warning};
use crate::numbers::Numbers;
use crate::rational::Rational;

/// Equally long columns of exact numbers. A table with no rows has no columns.
#[derive(Clone, Debug)]
pub struct Table {
    file: String,
    columns: Vec<Numbers>,
    /// One for each column, or none.
    pub(crate) names: Vec<String>,
    /// For each column, the words that its numbers stand for, or none. No table with words leaves
    /// the crate.
    pub(crate) words: Vec<Vec<String>>,
    /// The line of each column's first number that is negative or a fraction.
    first_unnatural: Vec<Option<usize>>,
    /// Whether the file held binary floats.
    pub(crate) has_floats: bool,
    /// Whether the last column holds the bits of doubles. No such table leaves the crate.
    pub(super) ends_in_doubles: bool,
    doubts: Vec<Error>,
    /// The doubts, as text.
    warnings: Vec<String>,
    /// For all columns together.
    budget: u64,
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
    ///
    /// # Errors
    ///
    /// If no column, or more than one, fits the pick.
    pub fn position(&self, pick: &Pick) -> Result<usize> {
        pick.position(&self.names, self.columns.len()).map_err(|error| error.in_file(&self.file))
    }

    /// Checks that the first `count` columns hold no negative number and no fraction, as XOR needs.
    ///
    /// # Errors
    ///
    /// If one does. The error names its line where the file has lines.
    pub fn require_natural(&self, count: usize) -> Result<()> {
        for (column, line) in self.columns.iter().zip(&self.first_unnatural).take(count) {
            if !column.denominator.is_one() || column.numerators.iter().any(|x| x.is_negative()) {
                let cause = "under XOR an index must be an integer that is not negative";
                let error = Error::invalid(cause).in_file(&self.file);
                return Err(if let Some(line) = *line { error.on_line(line) } else { error });
            }
        }
        Ok(())
    }

    /// Empties the table into its rows as points, with each column's denominator.
    ///
    /// # Errors
    ///
    /// If the points pass the memory budget or the limit on columns.
    pub fn take_points(&mut self) -> Result<(PointSet, Vec<Int>)> {
        let (columns, denominators) = self.take(self.columns.len())?;
        if columns.is_empty() {
            return Ok((PointSet::default(), denominators));
        }
        let points = PointSet::from_columns(columns).map_err(|error| self.placed(error))?;
        Ok((points, denominators))
    }

    /// Empties the table into terms whose value is the last column, with each column's denominator.
    ///
    /// # Errors
    ///
    /// If there is just one column, or the terms pass the memory budget.
    pub fn take_terms(&mut self) -> Result<(SparseVec, Vec<Int>)> {
        let (mut columns, denominators) = self.take_with_values()?;
        let Some(values) = columns.pop() else { return Ok((SparseVec::default(), denominators)) };
        let terms = SparseVec::from_columns(columns, values).map_err(|error| self.placed(error))?;
        Ok((terms, denominators))
    }

    /// Empties a table of one column into its numbers. [`TableReader::list`](crate::TableReader::list)
    /// reads a row as one.
    ///
    /// # Errors
    ///
    /// If there are several columns.
    pub fn take_list(&mut self) -> Result<Numbers> {
        let width = self.columns.len();
        if width > 1 {
            let cause = format!("a list is one column or one row, and this has {width} columns");
            let advice = "pick one with {}, or pass {} comma if those are decimal commas";
            let error = Error::invalid(cause).suggesting(advice, ["columns", "decimal"]);
            return Err(self.placed(error));
        }
        Ok(self.columns.pop().unwrap_or_else(|| Numbers::integers(IntVec::new(), self.budget)))
    }

    pub(super) fn new(
        columns: Vec<Numbers>,
        first_unnatural: Vec<Option<usize>>,
        budget: u64,
    ) -> Self {
        Self {
            file: String::new(),
            columns,
            names: Vec::new(),
            words: Vec::new(),
            first_unnatural,
            has_floats: false,
            ends_in_doubles: false,
            doubts: Vec::new(),
            warnings: Vec::new(),
            budget,
        }
    }

    /// The same doubts, about a list that was made from this table.
    pub(super) fn into_one_column(self, list: Numbers) -> Self {
        Self { columns: vec![list], first_unnatural: vec![None], ..self }
    }

    pub(super) fn empty() -> Self {
        Self::new(Vec::new(), Vec::new(), u64::MAX)
    }

    pub(crate) fn doubting(mut self, doubts: impl IntoIterator<Item = Error>) -> Self {
        self.doubts.extend(doubts);
        self
    }

    /// The last step of reading: gives the table its file's name, and the budget for later steps.
    pub(crate) fn named(mut self, file: &str, budget: u64) -> Self {
        if self.columns.is_empty() && self.doubts.is_empty() {
            self.doubts.push(Error::invalid("the file is empty: it has no rows of numbers"));
        }
        self.file = file.to_owned();
        self.budget = budget;
        self.warnings = self.doubts().map(|warning| warning.to_string()).collect();
        self
    }

    pub(crate) fn doubts(&self) -> impl Iterator<Item = Warning> {
        self.doubts.iter().map(|doubt| self.placed(doubt.clone()).into())
    }

    pub(crate) fn has_words(&self, column: usize) -> bool {
        self.words.get(column).is_some_and(|words| !words.is_empty())
    }

    pub(crate) fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.numerators.len())
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.columns.iter().map(Numbers::bytes).sum()
    }

    /// Changes one column, within the budget that the others leave.
    pub(crate) fn change(
        &mut self,
        at: usize,
        change: impl FnOnce(&mut Numbers) -> Result<()>,
    ) -> Result<()> {
        let others = self.bytes() - self.columns[at].bytes();
        self.columns[at].budget = self.budget.saturating_sub(others);
        change(&mut self.columns[at]).map_err(|error| self.placed(error))
    }

    /// Keeps the columns at these positions, in this order.
    pub(crate) fn select(&mut self, positions: &[usize]) -> Result<()> {
        self.names = positions.iter().filter_map(|&at| self.names.get(at).cloned()).collect();
        if self.columns.is_empty() || positions.iter().copied().eq(0..self.columns.len()) {
            return Ok(());
        }
        let copies: u64 = positions.iter().map(|&at| self.columns[at].bytes()).sum();
        Error::unless_affordable((self.bytes() + copies) as f64, self.budget)?;
        self.columns = positions.iter().map(|&at| self.columns[at].clone()).collect();
        self.first_unnatural = positions.iter().map(|&at| self.first_unnatural[at]).collect();
        Ok(())
    }

    /// Turns the last column into the nearest doubles, unless the reader has done so.
    pub(crate) fn round_values(&mut self) -> Result<()> {
        let Some(column) = self.columns.last_mut().filter(|_| !self.ends_in_doubles) else {
            return Ok(());
        };
        let mut values = Vec::new();
        let mut vanished = 0;
        for numerator in &column.numerators {
            let nearest =
                Nearest::of(&Rational { numerator, denominator: column.denominator.clone() })?;
            vanished += usize::from(nearest.has_vanished);
            values.push(nearest.value);
        }
        *column = Numbers::integers(double::to_column(values), self.budget);
        self.ends_in_doubles = true;
        self.doubts.extend(double::vanishing(vanished));
        Ok(())
    }

    /// As [`Table::take_terms`] for a table that ends in doubles, with the indices' denominators.
    pub(crate) fn take_doubles(&mut self) -> Result<(FloatVec, Vec<Int>)> {
        let (mut columns, mut denominators) = self.take_with_values()?;
        denominators.pop();
        let Some(values) = columns.pop().map(|column| double::from_column(&column)) else {
            return Ok((FloatVec::default(), denominators));
        };
        debug_assert!(self.ends_in_doubles);
        match FloatVec::from_columns(columns, &values) {
            Err(lacunary_sparse::Error::Overflow) => Err(Error::limit(
                "the values of a repeated index add up to more than a double can hold",
            )),
            terms => Ok((terms?, denominators)),
        }
    }

    /// Adds a last column in which every value is 1.
    pub(crate) fn append_ones(&mut self) -> Result<()> {
        if !self.columns.is_empty() {
            let bytes = self.bytes() as f64 + 8.0 * self.rows() as f64;
            Error::unless_affordable(bytes, self.budget).map_err(|error| self.placed(error))?;
            let ones = IntVec::from_limbs(1, vec![1; self.rows()]);
            self.columns.push(Numbers::integers(ones, self.budget));
            self.first_unnatural.push(None);
        }
        Ok(())
    }

    /// What it takes to pack the first `dims` columns as indices, and any other as values.
    fn packing(&self, dims: usize) -> Packing {
        let indices: Vec<_> = self.columns[..dims].iter().map(Numbers::numerators).collect();
        Packing::of(&indices, self.columns.get(dims).map(Numbers::numerators))
    }

    fn placed(&self, error: impl Into<Error>) -> Error {
        error.into().in_file(&self.file)
    }

    fn take_with_values(&mut self) -> Result<(Vec<IntVec>, Vec<Int>)> {
        if self.columns.len() == 1 {
            let advice = "pass {} if it holds indices, or {} if it holds values";
            let error = Error::invalid("one column is ambiguous");
            return Err(self.placed(error.suggesting(advice, ["points", "dense"])));
        }
        self.take(self.columns.len().saturating_sub(1))
    }

    fn take(&mut self, dims: usize) -> Result<(Vec<IntVec>, Vec<Int>)> {
        let room = self.budget.saturating_sub(bytes_of_words(&self.words));
        self.packing(dims).afford(room).map_err(|error| self.placed(error))?;
        Ok(std::mem::take(&mut self.columns).into_iter().map(Numbers::into_parts).unzip())
    }
}
