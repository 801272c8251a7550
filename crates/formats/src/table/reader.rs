//! The public reader, which chooses a format by the file's first bytes.

use lacunary_sparse::Options;

use super::columns::Table;
use super::pick::Pick;
use super::settings::Settings;
use super::{matrix_market, npy, text};
use crate::budget::room_beside;
use crate::error::Result;
use crate::number::DecimalMark;
use crate::source::Source;

/// Reads a table of numbers. It works out the delimiter, the decimal mark and the header, and
/// where a file can be read in two ways it fails and names the setting that decides. It also
/// reads NumPy's `.npy` arrays and Matrix Market files, which it knows by their first bytes.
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
pub struct TableReader(Settings);

impl TableReader {
    /// For every column, each of them an index.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads only these columns, in this order. The others may hold anything.
    pub fn columns(self, picks: impl IntoIterator<Item = Pick>) -> Self {
        Self(Settings { picks: picks.into_iter().collect(), ..self.0 })
    }

    /// Sets the delimiter. A space stands for any run of blanks.
    pub fn delimiter(self, delimiter: char) -> Self {
        Self(Settings { delimiter: Some(delimiter), ..self.0 })
    }

    /// Sets the decimal mark.
    pub fn decimal(self, mark: DecimalMark) -> Self {
        Self(Settings { mark: Some(mark), ..self.0 })
    }

    /// Ignores this many lines at the top of a text, whatever they hold.
    pub fn skip_rows(self, skip_rows: usize) -> Self {
        Self(Settings { skip_rows, ..self.0 })
    }

    /// Takes an index such as `1.23457E+18` at its word. By default it is refused as rounded.
    pub fn exact_exponents(self) -> Self {
        Self(Settings { exact_exponents: true, ..self.0 })
    }

    /// Says that the last column holds values, not indices.
    pub fn value_column(self) -> Self {
        Self(Settings { has_values: true, ..self.0 })
    }

    /// Says that all numbers are values, and that a lone row is to be read as a column. A value's
    /// position is then its index, so a gap between values is an error.
    pub fn list(self) -> Self {
        Self(Settings { is_list: true, exact_exponents: true, ..self.0 })
    }

    /// Reads the table, in time linear in its size. A file with no numbers gives a table with no
    /// columns, and a warning.
    ///
    /// # Errors
    ///
    /// If the file is malformed, can be read in two ways, lacks a picked column, or passes a limit
    /// or the source's memory budget.
    pub fn read(&self, source: &Source) -> Result<Table> {
        self.read_within(source, &Options::new().max_memory(source.budget))
    }

    /// Reads the last column as the nearest doubles, where the format allows that at once.
    pub(crate) fn doubles(self, has_doubles: bool) -> Self {
        Self(Settings { has_doubles, ..self.0 })
    }

    /// Lets some of the columns that are read hold words. In those at `positions`, numbers in a text
    /// are words too.
    pub(crate) fn words(self, picks: Vec<Pick>, positions: Vec<usize>) -> Self {
        Self(Settings {
            may_fix_columns: true,
            word_picks: picks,
            word_columns: positions,
            ..self.0
        })
    }

    pub(crate) fn picks(&self) -> &[Pick] {
        &self.0.picks
    }

    /// The source counts against the budget of the options.
    pub(crate) fn read_within(&self, source: &Source, options: &Options) -> Result<Table> {
        let table = self.parse(source, options).map_err(|error| error.in_file(source.name()))?;
        Ok(table.named(source.name(), options.memory_budget()))
    }

    fn parse(&self, source: &Source, options: &Options) -> Result<Table> {
        let bytes = source.bytes();
        if npy::is_numpy(bytes) {
            return npy::read(bytes, &self.0, &beside(options, bytes.len()));
        }
        source.parse(|text| {
            let is_copy = !bytes.as_ptr_range().contains(&text.as_ptr());
            let options = beside(options, bytes.len() + if is_copy { text.len() } else { 0 });
            match matrix_market::find_banner(text, &self.0) {
                Some(banner) => matrix_market::read(text, banner, &self.0, &options),
                None => text::read(text, &self.0, &options),
            }
        })
    }
}

fn beside(options: &Options, held: usize) -> Options {
    options.clone().max_memory(room_beside(options.memory_budget(), held as u64))
}
