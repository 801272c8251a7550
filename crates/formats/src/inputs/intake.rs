//! From one file of a job to a table, and then to an operand.

use lacunary_sparse::float::FloatVec;
use lacunary_sparse::{Hint, Int, Options, Setting, SparseVec};

use super::operand::{Data, Operand, misplaced_index, one_each};
use super::setup::Rules;
use super::{float_advice, saved_index};
use crate::budget::{Packing, room_beside};
use crate::double;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::midi::{MidiReader, is_midi};
use crate::rational::Rational;
use crate::source::Source;
use crate::table::{Pick, Table, TableReader};

/// Binary floats with a denominator longer than this were surely meant as decimals or thirds.
const PLAIN_FLOAT_BITS: u64 = 16;

/// What the columns of a job's files mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Contents {
    /// Every column is an index.
    Points,
    /// Index columns, and then a value.
    Terms,
    /// One column or one row of values, whose positions are their indices.
    List,
    /// Points to be matched or indexed. The first input may be a saved index, and a column of
    /// rounded triplets gets a warning.
    Matching,
}

/// The settings under which each file of a job is read.
pub(super) struct Intake<'a> {
    pub(super) contents: Contents,
    pub(super) options: Options,
    pub(super) warn: Box<dyn FnMut(&Warning) + Send + 'a>,
    pub(super) grid: Vec<Rational>,
    pub(super) rules: Rules,
    pub(super) no_percussion: bool,
    pub(super) keep_repeats: bool,
    /// The columns that may hold words.
    pub(super) word_picks: Vec<Pick>,
    /// The bytes of the files that have been read.
    pub(super) held: u64,
}

impl<'a> Intake<'a> {
    pub(super) fn new(
        contents: Contents,
        options: &Options,
        warn: impl FnMut(&Warning) + Send + 'a,
    ) -> Self {
        Self {
            contents,
            options: options.clone(),
            warn: Box::new(warn),
            grid: Vec::new(),
            rules: Rules { are_lists: contents == Contents::List, ..Rules::default() },
            no_percussion: false,
            keep_repeats: false,
            word_picks: Vec::new(),
            held: 0,
        }
    }

    /// What the earlier inputs leave of the budget.
    fn room(&self, source: &Source) -> u64 {
        room_beside(self.options.memory_budget(), self.held).min(source.budget)
    }

    pub(super) fn operand(
        &mut self,
        source: Source,
        reader: &TableReader,
        earlier: &[Operand],
    ) -> Result<Operand> {
        let room = self.room(&source);
        let may_be_index = self.contents == Contents::Matching && earlier.is_empty();
        if may_be_index && saved_index::is_index(source.bytes()) {
            let operand = saved_index::load(&source, room)?;
            self.rules.xor |= matches!(&operand.data, Data::Index(index) if index.is_xor());
            return Ok(operand);
        }
        let reader = self.with_words(reader, earlier).doubles(self.has_doubles());
        let table = self.parse(&source, &reader);
        let mut table = table.map_err(|error| self.advised(error, &source, reader))?;
        if self.has_doubles() {
            table.round_values()?;
        }
        self.adjust(&mut table, source.name())?;
        let file = source.name().to_owned();
        // Packing is the peak, and has no use for the file's bytes.
        drop(source);
        let rows = table.rows();
        let (data, mut denominators) = self.pack(&mut table, room)?;
        let value_denominator =
            if matches!(data, Data::Terms(_)) { denominators.pop() } else { None };
        let value_denominator = value_denominator.unwrap_or(Int::ONE);
        Ok(Operand {
            file,
            names: table.names,
            words: table.words,
            data,
            rows,
            denominators,
            value_denominator,
        })
    }

    /// A reader for the next file of a match. Names that an earlier header has mean that column.
    fn with_words(&self, reader: &TableReader, earlier: &[Operand]) -> TableReader {
        if self.contents != Contents::Matching {
            return reader.clone();
        }
        let picks = self.word_picks.iter().map(|pick| {
            let known = earlier.iter().find_map(|operand| operand.position(pick).ok());
            known.map_or_else(|| pick.clone(), |at| Pick::Number(at + 1))
        });
        let of_text = earlier.iter().take(1).flat_map(Operand::word_columns);
        reader.clone().words(picks.collect(), of_text.collect())
    }

    fn has_values(&self) -> bool {
        matches!(self.contents, Contents::Terms | Contents::List)
    }

    fn has_doubles(&self) -> bool {
        self.has_values() && self.rules.floats.is_some()
    }

    /// Points from a limit to doubles, if the file can be read with those.
    fn advised(&self, error: Error, source: &Source, reader: TableReader) -> Error {
        let is_exact = self.rules.floats.is_none() && self.rules.modulus.is_none();
        let is_cured = error.kind() == ErrorKind::Limit
            && is_exact
            && self.has_values()
            && self.parse(source, &reader.doubles(true)).is_ok();
        if is_cured { float_advice::cured(error) } else { error }
    }

    /// The data, and the denominator of each of its columns.
    fn pack(&self, table: &mut Table, room: u64) -> Result<(Data, Vec<Int>)> {
        match self.contents {
            Contents::List => {
                let (values, denominator) = table.take_list()?.into_parts();
                Packing::of_list(&values).afford(room)?;
                if self.has_doubles() {
                    let terms = FloatVec::from_dense(&double::from_column(&values))?;
                    return Ok((Data::Doubles(terms), vec![Int::ONE]));
                }
                return Ok((
                    Data::Terms(SparseVec::from_dense(values)),
                    vec![Int::ONE, denominator],
                ));
            }
            Contents::Points if self.keep_repeats => table.append_ones()?,
            Contents::Points | Contents::Matching => {
                let (points, denominators) = table.take_points()?;
                return Ok((Data::Points(points), denominators));
            }
            Contents::Terms if self.has_doubles() => {
                let (terms, denominators) = table.take_doubles()?;
                return Ok((Data::Doubles(terms), denominators));
            }
            Contents::Terms => {}
        }
        let (terms, denominators) = table.take_terms()?;
        Ok((Data::Terms(terms), denominators))
    }

    /// The exact numbers of a file.
    pub(super) fn table(&mut self, source: &Source, reader: &TableReader) -> Result<Table> {
        let mut table = self.parse(source, reader)?;
        self.adjust(&mut table, source.name())?;
        Ok(table)
    }

    /// Applies the grid and the modulus, and reports the doubts.
    fn adjust(&mut self, table: &mut Table, file: &str) -> Result<()> {
        table.doubts().for_each(|warning| (self.warn)(&warning));
        let width = table.columns().len();
        let dims = match self.contents {
            Contents::Points | Contents::Matching => width,
            Contents::Terms => width.saturating_sub(1),
            Contents::List => 0,
        };
        if dims > 0 {
            for (at, step) in one_each(&self.grid, dims, "grid")?.enumerate() {
                if !table.has_words(at) {
                    table.change(at, |column| column.snap(step))?;
                }
            }
        }
        if self.rules.xor {
            table.require_natural(dims)?;
        }
        if let Some(modulus) = self.rules.modulus.as_ref().filter(|_| dims < width) {
            table.change(width - 1, |values| values.clear_denominator(modulus))?;
        }
        if let Some(doubt) = self.rounding(table, dims) {
            (self.warn)(&doubt.in_file(file).into());
        }
        Ok(())
    }

    /// Chooses the reader by the file's first bytes.
    fn parse(&self, source: &Source, reader: &TableReader) -> Result<Table> {
        if source.bytes().starts_with(&lacunary_sparse::TextIndex::MAGIC) {
            return Err(misplaced_index(source.name()));
        }
        let options = self.options.clone().max_memory(self.room(source));
        options.checkpoint(0.0)?;
        match self.contents {
            Contents::Terms | Contents::List if is_midi(source) => {
                let error = Error::invalid("a MIDI file holds points, and no values");
                Err(error.suggesting("for a product pass {}", ["points"]))
            }
            _ if is_midi(source) => {
                let midi = MidiReader::new().columns(reader.picks().iter().cloned());
                let midi = if self.no_percussion { midi.no_percussion() } else { midi };
                midi.read_within(source, &options)
            }
            Contents::Points | Contents::Matching => reader.read_within(source, &options),
            Contents::Terms => reader.clone().value_column().read_within(source, &options),
            Contents::List => reader.clone().list().read_within(source, &options),
        }
    }

    /// A doubt about the first index column that seems to have been rounded.
    fn rounding(&self, table: &Table, dims: usize) -> Option<Error> {
        (1..).zip(&table.columns()[..dims]).find_map(|(number, column)| {
            if self.contents == Contents::Matching
                && let Some(step) = column.rounded_grid()
            {
                let cause = format!(
                    "column {number} seems to hold rounded triplets, which match only to the digit"
                );
                let hint = Hint::new("try {}", [Setting::named("grid").set_to(step)]);
                return Some(Error::invalid(cause).with_hint(hint));
            }
            let is_inexact = table.has_floats
                && self.grid.is_empty()
                && column.denominator().bits() > PLAIN_FLOAT_BITS;
            is_inexact.then(|| {
                let cause =
                    format!("column {number} holds binary floats, in which 0.1 is not 1/10");
                Error::invalid(cause).suggesting("round these indices with {}", ["grid"])
            })
        })
    }
}
