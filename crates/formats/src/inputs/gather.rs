//! Reading the files of one job, one after another.

use std::fmt;

use lacunary_sparse::float::FloatVec;
use lacunary_sparse::{Hint, Int, Options, Setting, SparseVec};

use super::calculation::{Calculation, Operation};
use super::factors::Factors;
use super::float_advice;
use super::operand::{Data, Operand, misplaced_index, one_each};
use super::raised::Raised;
use super::saved_index;
use super::search::TextAndPattern;
use super::sets::Sets;
use super::setup::{Floats, Rules, Setup};
use crate::budget::{Packing, room_beside};
use crate::double;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::midi::{MidiReader, is_midi};
use crate::rational::Rational;
use crate::selection::Selection;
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

/// The inputs of one job, in any number. It reads each file as its contents call for, and brings
/// all index columns to common denominators, so that the engines see integers.
///
/// Set it up, [`add`](Inputs::add) each file, and then take the operands.
///
/// ```
/// use lacunary_formats::{Contents, Inputs, Source, TableReader, write_rows};
/// use lacunary_sparse::{Options, Product};
///
/// let options = Options::new();
/// let mut inputs = Inputs::new(Contents::Terms, &options, |warning| eprintln!("{warning}"));
/// for text in ["0.5,3\n", "1/3,0.25\n"] {
///     inputs.add(Source::from_bytes("terms", text.into())?, &TableReader::new())?;
/// }
/// let factors = inputs.into_factors()?;
/// let product = Product::new(&factors.vectors()[0], &factors.vectors()[1]);
/// let (product, _) = factors.configure(product).run(&options)?;
/// let mut text = Vec::new();
/// write_rows(&mut text, product.support(), Some(product.values()), factors.denominators())?;
/// assert_eq!(text, b"5/6,0.75\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Inputs<'a> {
    contents: Contents,
    options: Options,
    warn: Box<dyn FnMut(&Warning) + Send + 'a>,
    grid: Vec<Rational>,
    rules: Rules,
    no_percussion: bool,
    keep_repeats: bool,
    operands: Vec<Operand>,
    held: u64,
}

impl<'a> Inputs<'a> {
    /// No inputs yet. The options give the memory budget for all of them together, and watch the
    /// reading. `warn` hears of each doubt as it arises.
    pub fn new(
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
            operands: Vec::new(),
            held: 0,
        }
    }

    /// Snaps each index column to multiples of a positive step: one for all, or one for each.
    pub fn grid(mut self, steps: impl IntoIterator<Item = Rational>) -> Self {
        self.grid = steps.into_iter().collect();
        self
    }

    /// Says that indices combine by exclusive or, so each must be an integer that is not negative.
    pub fn xor(mut self) -> Self {
        self.rules.xor = true;
        self
    }

    /// Gives a product positive periods in the files' own units: one for all columns, or one for
    /// each. With none, the product is not cyclic.
    pub fn cyclic(mut self, periods: impl IntoIterator<Item = Rational>) -> Self {
        self.rules.periods = periods.into_iter().collect();
        self
    }

    /// Takes a product's values modulo a positive number. Fractions become their residues.
    pub fn modulo(mut self, modulus: impl Into<Int>) -> Self {
        self.rules.modulus = Some(modulus.into());
        self
    }

    /// Reads each value as the nearest double, for [`Inputs::into_calculation`] alone. Indices stay
    /// exact. A value that is too large is an error, and one that becomes zero gets a warning.
    pub fn float(mut self) -> Self {
        self.rules.floats.get_or_insert_default();
        self
    }

    /// As [`Inputs::float`], and the calculation leaves out the terms that are smaller than this in
    /// magnitude, after every step.
    pub fn prune(mut self, threshold: f64) -> Self {
        self.rules.floats = Some(Floats { threshold });
        self
    }

    /// Leaves out channel 10 of MIDI files.
    pub fn no_percussion(mut self) -> Self {
        self.no_percussion = true;
        self
    }

    /// In a product of points, counts a repeated point each time. By default it counts once, with a
    /// warning.
    pub fn keep_repeats(mut self) -> Self {
        self.keep_repeats = true;
        self
    }

    /// The memory that the inputs hold, which a later step cannot have.
    pub fn bytes(&self) -> u64 {
        self.held
    }

    /// Reads the next input: a table in any format, a MIDI file or a saved index. The reader gives
    /// the columns and the dialect. An empty input combines with any number of columns.
    ///
    /// # Errors
    ///
    /// As [`Inputs::read_table`], or if the index columns are not as many as an earlier input's.
    pub fn add(&mut self, source: Source, reader: &TableReader) -> Result<()> {
        let file = source.name().to_owned();
        let operand = self.operand(source, reader).map_err(|error| error.in_file(&file))?;
        self.compare(&operand)?;
        self.held += operand.bytes();
        self.operands.push(operand);
        Ok(())
    }

    /// Reads an input as [`Inputs::add`] does, but hands it back as a table, for a job that takes
    /// plain columns. Its memory counts as held.
    ///
    /// # Errors
    ///
    /// If the file is malformed, does not hold such contents, does not suit the grid, XOR or the
    /// modulus, or passes a limit; or if the reading is cancelled.
    pub fn read_table(&mut self, source: &Source, reader: &TableReader) -> Result<Table> {
        let table =
            self.table(source, reader, false).map_err(|error| error.in_file(source.name()))?;
        self.held += table.bytes();
        Ok(table)
    }

    /// The job that prints the selected part of an operation on the inputs. Points have the value 1.
    /// There is a warning if long fractions make it far slower than it would be with doubles.
    ///
    /// # Errors
    ///
    /// As [`Inputs::into_power`] for a power, and otherwise as [`Inputs::into_factors`]; if a
    /// correlation has not two inputs; or if the selection does not suit the index columns.
    pub fn into_calculation(
        mut self,
        operation: &Operation,
        selection: &Selection,
    ) -> Result<Calculation> {
        if *operation != Operation::Sumset {
            self.doubt_merged_points();
        }
        let setup = Setup::new(&self.operands, self.rules)?;
        let options = self.options.holding(self.held);
        let (calculation, doubt) =
            Calculation::new(self.operands, setup, operation, selection, &options)?;
        if let Some(doubt) = doubt {
            (self.warn)(&doubt.into());
        }
        Ok(calculation)
    }

    /// The inputs as the factors of a product. Points have the value 1.
    ///
    /// # Errors
    ///
    /// If the periods do not suit the inputs, a common denominator passes its limit, or an input is
    /// a saved index or was read as doubles.
    pub fn into_factors(mut self) -> Result<Factors> {
        self.doubt_merged_points();
        let setup = Setup::new(&self.operands, self.rules)?;
        Factors::new(self.operands, setup)
    }

    /// The only input as the base of a power.
    ///
    /// # Errors
    ///
    /// As [`Inputs::into_factors`]; if there is not one input; if the exponent is negative or above
    /// 2^64 − 1; or if the power's denominator, or its length as a list, passes its limit.
    pub fn into_power(self, exponent: impl Into<Int>) -> Result<Raised> {
        Raised::new(self.into_factors()?, &exponent.into())
    }

    /// The inputs as sets, in which a repeated point counts once.
    ///
    /// # Errors
    ///
    /// If a common denominator passes its limit, or an input is a saved index.
    pub fn into_sets(self) -> Result<Sets> {
        Sets::new(self.operands)
    }

    /// The two inputs as a text and a pattern. The `fixed` columns must agree unshifted. A name
    /// among them is looked up in the text's header, and then in the pattern's.
    ///
    /// # Errors
    ///
    /// If there are not two inputs, the pattern is empty, a fixed column does not exist, or a
    /// common denominator passes its limit.
    pub fn into_match(self, fixed: &[Pick]) -> Result<TextAndPattern> {
        TextAndPattern::new(self.operands, fixed, self.rules.xor)
    }

    fn doubt_merged_points(&mut self) {
        for operand in &self.operands {
            if let Data::Points(points) = &operand.data
                && points.len() < operand.rows
            {
                let cause = format!(
                    "{} rows merge into {}, since a repeated point counts once",
                    operand.rows,
                    points.len()
                );
                let doubt =
                    Error::invalid(cause).suggesting("to count each, pass {}", ["keep_repeats"]);
                (self.warn)(&doubt.in_file(&operand.file).into());
            }
        }
    }

    /// What the earlier inputs leave of the budget.
    fn room(&self, source: &Source) -> u64 {
        room_beside(self.options.memory_budget(), self.held).min(source.budget)
    }

    fn operand(&mut self, source: Source, reader: &TableReader) -> Result<Operand> {
        let room = self.room(&source);
        let may_be_index = self.contents == Contents::Matching && self.operands.is_empty();
        if may_be_index && saved_index::is_index(source.bytes()) {
            let operand = saved_index::load(&source, room)?;
            self.rules.xor |= matches!(&operand.data, Data::Index(index) if index.is_xor());
            return Ok(operand);
        }
        let table = self.table(&source, reader, self.has_doubles());
        let mut table = table.map_err(|error| self.advised(error, &source, reader))?;
        let file = source.name().to_owned();
        // Packing is the peak, and has no use for the file's bytes.
        drop(source);
        let rows = table.rows();
        let (data, mut denominators) = self.pack(&mut table, room)?;
        let value_denominator =
            if matches!(data, Data::Terms(_)) { denominators.pop() } else { None };
        let value_denominator = value_denominator.unwrap_or(Int::ONE);
        Ok(Operand { file, names: table.names, data, rows, denominators, value_denominator })
    }

    fn has_values(&self) -> bool {
        matches!(self.contents, Contents::Terms | Contents::List)
    }

    fn has_doubles(&self) -> bool {
        self.has_values() && self.rules.floats.is_some()
    }

    /// Points from a limit to doubles, if the file can be read with those.
    fn advised(&self, error: Error, source: &Source, reader: &TableReader) -> Error {
        let is_exact = self.rules.floats.is_none() && self.rules.modulus.is_none();
        let is_cured = error.kind() == ErrorKind::Limit
            && is_exact
            && self.has_values()
            && self.parse(source, reader).is_err()
            && self.parse(source, &reader.clone().doubles(true)).is_ok();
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

    fn table(&mut self, source: &Source, reader: &TableReader, has_doubles: bool) -> Result<Table> {
        let mut table = self.parse(source, &reader.clone().doubles(has_doubles))?;
        if has_doubles {
            table.round_values()?;
        }
        table.doubts().for_each(|warning| (self.warn)(&warning));
        let width = table.columns().len();
        let dims = match self.contents {
            Contents::Points | Contents::Matching => width,
            Contents::Terms => width.saturating_sub(1),
            Contents::List => 0,
        };
        if dims > 0 {
            for (at, step) in one_each(&self.grid, dims, "grid")?.enumerate() {
                table.change(at, |column| column.snap(step))?;
            }
        }
        if self.rules.xor {
            table.require_natural(dims)?;
        }
        if let Some(modulus) = self.rules.modulus.as_ref().filter(|_| dims < width) {
            table.change(width - 1, |values| values.clear_denominator(modulus))?;
        }
        if let Some(doubt) = self.rounding(&table, dims) {
            (self.warn)(&doubt.in_file(source.name()).into());
        }
        Ok(table)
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

    /// Checks a new input against the earlier ones.
    fn compare(&mut self, new: &Operand) -> Result<()> {
        let dims = new.dims();
        if let Some(old) =
            self.operands.iter().find(|old| dims > 0 && ![0, dims].contains(&old.dims()))
        {
            let cause = format!(
                "{} has {} index columns and {} has {dims}",
                old.file,
                old.dims(),
                new.file
            );
            return Err(Error::invalid(cause).suggesting("choose them with {}", ["columns"]));
        }
        // Columns pair up by position, which is surely not meant if the headers are in another order.
        let reordered = self.operands.iter().find(|old| {
            old.names != new.names
                && old.names.len() == new.names.len()
                && old.names.iter().all(|name| new.names.contains(name))
        });
        if let Some(old) = reordered {
            let cause =
                format!("{} and {} have the same headers in another order", old.file, new.file);
            (self.warn)(&Error::invalid(cause).suggesting("name them with {}", ["columns"]).into());
        }
        Ok(())
    }
}

impl fmt::Debug for Inputs<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<_> = self.operands.iter().map(|operand| &operand.file).collect();
        let mut fields = formatter.debug_struct("Inputs");
        fields.field("contents", &self.contents).field("files", &files).finish_non_exhaustive()
    }
}
