//! Reading the files of one job, one after another.

use std::fmt;

use lacunary_sparse::{Int, Options};

use super::calculation::{Calculation, Operation};
use super::factors::Factors;
use super::intake::{Contents, Intake};
use super::operand::{Data, Operand};
use super::raised::Raised;
use super::search::TextAndPattern;
use super::sets::Sets;
use super::setup::{Floats, Setup};
use crate::error::{Error, Result, Warning};
use crate::rational::Rational;
use crate::selection::Selection;
use crate::source::Source;
use crate::table::{Pick, Table, TableReader};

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
    intake: Intake<'a>,
    operands: Vec<Operand>,
}

impl<'a> Inputs<'a> {
    /// No inputs yet. The options give the memory budget for all of them together, and watch the
    /// reading. `warn` hears of each doubt as it arises.
    pub fn new(
        contents: Contents,
        options: &Options,
        warn: impl FnMut(&Warning) + Send + 'a,
    ) -> Self {
        Self { intake: Intake::new(contents, options, warn), operands: Vec::new() }
    }

    /// Snaps each index column to multiples of a positive step: one for all, or one for each.
    pub fn grid(mut self, steps: impl IntoIterator<Item = Rational>) -> Self {
        self.intake.grid = steps.into_iter().collect();
        self
    }

    /// Says that indices combine by exclusive or, so each must be an integer that is not negative.
    pub fn xor(mut self) -> Self {
        self.intake.rules.xor = true;
        self
    }

    /// Gives a product positive periods in the files' own units: one for all columns, or one for
    /// each. With none, the product is not cyclic.
    pub fn cyclic(mut self, periods: impl IntoIterator<Item = Rational>) -> Self {
        self.intake.rules.periods = periods.into_iter().collect();
        self
    }

    /// Takes a product's values modulo a positive number. Fractions become their residues.
    pub fn modulo(mut self, modulus: impl Into<Int>) -> Self {
        self.intake.rules.modulus = Some(modulus.into());
        self
    }

    /// Reads each value as the nearest double, for [`Inputs::into_calculation`] alone. Indices stay
    /// exact. A value that is too large is an error, and one that becomes zero gets a warning.
    pub fn float(mut self) -> Self {
        self.intake.rules.floats.get_or_insert_default();
        self
    }

    /// As [`Inputs::float`], and the calculation leaves out the terms that are smaller than this in
    /// magnitude, after every step.
    pub fn prune(mut self, threshold: f64) -> Self {
        self.intake.rules.floats = Some(Floats { threshold });
        self
    }

    /// Leaves out channel 10 of MIDI files.
    pub fn no_percussion(mut self) -> Self {
        self.intake.no_percussion = true;
        self
    }

    /// In a product of points, counts a repeated point each time. By default it counts once, with a
    /// warning.
    pub fn keep_repeats(mut self) -> Self {
        self.intake.keep_repeats = true;
        self
    }

    /// Lets these columns of [`Contents::Matching`] hold words, which must then be fixed. Their
    /// numbers count among the columns that are read.
    ///
    /// If the text has a word in such a column, all its cells in all inputs are compared as they are
    /// written, so that `007` is not `7`. Otherwise its numbers are compared as numbers.
    pub fn words_in(mut self, columns: impl IntoIterator<Item = Pick>) -> Self {
        self.intake.word_picks = columns.into_iter().collect();
        self
    }

    /// The memory that the inputs hold, which a later step cannot have.
    pub fn bytes(&self) -> u64 {
        self.intake.held
    }

    /// Reads the next input: a table in any format, a MIDI file or a saved index. The reader gives
    /// the columns and the dialect. An empty input combines with any number of columns.
    ///
    /// # Errors
    ///
    /// As [`Inputs::read_table`], or if the index columns are not as many as an earlier input's.
    pub fn add(&mut self, source: Source, reader: &TableReader) -> Result<()> {
        let file = source.name().to_owned();
        let operand = self.intake.operand(source, reader, &self.operands);
        let operand = operand.map_err(|error| error.in_file(&file))?;
        self.compare(&operand)?;
        self.intake.held += operand.bytes();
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
            self.intake.table(source, reader).map_err(|error| error.in_file(source.name()))?;
        self.intake.held += table.bytes();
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
        let setup = Setup::new(&self.operands, self.intake.rules)?;
        let options = self.intake.options.holding(self.intake.held);
        let (calculation, doubt) =
            Calculation::new(self.operands, setup, operation, selection, &options)?;
        if let Some(doubt) = doubt {
            (self.intake.warn)(&doubt.into());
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
        let setup = Setup::new(&self.operands, self.intake.rules)?;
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
    /// If a common denominator passes its limit, an input is a saved index, or one of several has
    /// words.
    pub fn into_sets(self) -> Result<Sets> {
        Sets::new(self.operands, &self.intake.word_picks)
    }

    /// The inputs as a text, a pattern and, if there is a third, the points that must be absent.
    /// The `fixed` columns must agree unshifted, and so must those in which a saved index has words.
    /// A name among them is looked up in the text's header, and then in the pattern's.
    ///
    /// # Errors
    ///
    /// If there are not two or three inputs, the pattern is empty, a fixed column does not exist,
    /// another column holds words, or a common denominator or the memory passes its limit.
    pub fn into_match(mut self, fixed: &[Pick]) -> Result<TextAndPattern> {
        TextAndPattern::new(self.operands, fixed, &mut self.intake)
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
                (self.intake.warn)(&doubt.in_file(&operand.file).into());
            }
        }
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
            (self.intake.warn)(
                &Error::invalid(cause).suggesting("name them with {}", ["columns"]).into(),
            );
        }
        Ok(())
    }
}

impl fmt::Debug for Inputs<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<_> = self.operands.iter().map(|operand| &operand.file).collect();
        let mut fields = formatter.debug_struct("Inputs");
        fields
            .field("contents", &self.intake.contents)
            .field("files", &files)
            .finish_non_exhaustive()
    }
}
