//! Matrix Market files. Each entry is a row of three columns: `row`, `column` and `value`.

use std::borrow::Cow;

use lacunary_sparse::{Int, IntVec, Options};
use num_traits::Zero;

use super::builder::Builder;
use super::columns::Table;
use super::pick::Pick;
use super::settings::Settings;
use crate::budget::{bytes_of, padded_width};
use crate::double::{self, Nearest};
use crate::error::{Error, Result, excerpt};
use crate::number::{DecimalMark, parse_plain};
use crate::numbers::Numbers;
use crate::rational::Rational;
use crate::source::lines;

const NAMES: [&str; 3] = ["row", "column", "value"];
const VALUE_COLUMN: usize = 2;
const NAME: &str = "MatrixMarket";
/// The banner is looked for in this many lines, as far as they are no rows of numbers.
const MAX_LINES_TO_BANNER: usize = 256;

/// The banner from its first word on, and its line. A caller who skips the size line wants the rest
/// as it stands, and gets `None`.
pub(super) fn find_banner<'a>(text: &'a str, settings: &Settings) -> Option<(usize, &'a str)> {
    let is_row = |line: &str| line.trim_start().starts_with(|c: char| c.is_ascii_digit());
    let mut top = lines(text)
        .take(MAX_LINES_TO_BANNER)
        .take_while(|&(number, line)| number <= settings.skip_rows || !is_row(line));
    let (number, banner) = top.find_map(|(number, line)| Some((number, banner_in(line)?)))?;
    let size_line = content(text, number).next().map(|(number, _)| number);
    size_line.is_none_or(|size_line| size_line > settings.skip_rows).then_some((number, banner))
}

/// Quotes or a terminal's colour codes may stand around it.
fn banner_in(line: &str) -> Option<&str> {
    let (before, marked) = line.split_at(line.find('%')?);
    let words = marked.trim_start_matches('%');
    let has_two_marks = marked.starts_with("%%");
    let words = if has_two_marks { words.trim_start() } else { words };
    let is_banner = words.get(..NAME.len())?.eq_ignore_ascii_case(NAME)
        && (before.trim().is_empty() || has_two_marks && !before.contains(' '));
    words.split(['"', '\u{1b}']).next().filter(|_| is_banner)
}

/// The lines after the banner that are neither blank nor comments, with their numbers.
fn content(text: &str, banner_line: usize) -> impl Iterator<Item = (usize, &str)> {
    let trimmed = lines(text).skip(banner_line).map(|(number, line)| (number, line.trim()));
    trimmed.filter(|(_, line)| !line.is_empty() && !line.starts_with('%'))
}

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

/// What the first line declares.
#[derive(Clone, Copy)]
struct Banner {
    /// Whether entries come with their indices. Otherwise they fill the columns in turn.
    is_coordinate: bool,
    is_pattern: bool,
    symmetry: Symmetry,
}

impl Banner {
    fn parse(line: &str) -> Result<Self> {
        let unknown =
            Error::invalid(format!("the Matrix Market banner {} is unknown", excerpt(line)));
        let words: Vec<String> = line.split_whitespace().take(6).map(str::to_lowercase).collect();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let [_, "matrix", format @ ("coordinate" | "array"), field, symmetry] = words[..] else {
            return Err(unknown);
        };
        let is_coordinate = format == "coordinate";
        let is_pattern = match field {
            "integer" | "unsigned-integer" | "real" | "double" => false,
            "pattern" if is_coordinate => true,
            "complex" => {
                let error = Error::invalid("the matrix is complex");
                return Err(error.with_hint("save the real and imaginary parts apart"));
            }
            _ => return Err(unknown),
        };
        let symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" | "hermitian" => Symmetry::Symmetric,
            "skew-symmetric" => Symmetry::Skew,
            _ => return Err(unknown),
        };
        Ok(Self { is_coordinate, is_pattern, symmetry })
    }
}

/// What the size line declares.
#[derive(Clone, Copy)]
struct Size {
    rows: u64,
    columns: u64,
    entries: u128,
}

impl Size {
    fn parse(line: &str, banner: Banner) -> Result<Self> {
        let numbers: Option<Vec<u64>> =
            line.split_whitespace().take(4).map(|word| word.parse().ok()).collect();
        let size = match (numbers.as_deref(), banner.is_coordinate) {
            (Some(&[rows, columns, entries]), true) => {
                Self { rows, columns, entries: entries.into() }
            }
            (Some(&[rows, columns]), false) => {
                let all = u128::from(rows) * u128::from(columns);
                let entries = match banner.symmetry {
                    Symmetry::General => all,
                    Symmetry::Symmetric => (all + u128::from(rows)) / 2,
                    Symmetry::Skew => all.saturating_sub(rows.into()) / 2,
                };
                Self { rows, columns, entries }
            }
            _ => return Err(Error::invalid(format!("{} is not a size line", excerpt(line)))),
        };
        if banner.symmetry != Symmetry::General && size.rows != size.columns {
            return Err(Error::invalid("a symmetric or skew-symmetric matrix must be square"));
        }
        Ok(size)
    }
}

#[derive(Clone)]
enum Value {
    Exact(Rational),
    Double(Nearest),
}

impl Value {
    fn is_zero(&self) -> bool {
        match self {
            Self::Exact(number) => number.numerator.is_zero(),
            Self::Double(nearest) => nearest.value == 0.0 && !nearest.has_vanished,
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Exact(number) => Self::Exact(number.negated()),
            Self::Double(nearest) => Self::Double(Nearest { value: -nearest.value, ..nearest }),
        }
    }
}

struct Entries<'a> {
    banner: Banner,
    size: Size,
    builder: Builder<'a>,
    has_values: bool,
    /// Where an array's next entry goes, as row and column.
    next: [u64; 2],
    /// Whether a symmetric matrix has its entries below the diagonal, once one is off it.
    is_lower: Option<bool>,
}

impl Entries<'_> {
    /// An array stores only the lower triangle of a symmetric matrix.
    fn first_row(&self, column: u64) -> u64 {
        match self.banner.symmetry {
            Symmetry::General => 1,
            Symmetry::Symmetric => column,
            Symmetry::Skew => column + 1,
        }
    }

    fn read(&mut self, line: &str) -> Result<()> {
        let mut words = line.split_whitespace();
        let [row, column] = if self.banner.is_coordinate {
            [index(words.next(), self.size.rows)?, index(words.next(), self.size.columns)?]
        } else {
            self.next_place()
        };
        let value = if self.banner.is_pattern {
            Value::Exact(Int::ONE.into())
        } else {
            self.value(words.next())?
        };
        if words.next().is_some() {
            return Err(Error::invalid("this entry has more numbers than the banner declares"));
        }
        // An array then reads as the same matrix in coordinate format does.
        if !self.banner.is_coordinate && value.is_zero() {
            return Ok(());
        }
        match self.banner.symmetry {
            Symmetry::General => {}
            Symmetry::Skew if row == column && !value.is_zero() => {
                return Err(Error::invalid("a skew-symmetric matrix has zeros on its diagonal"));
            }
            _ if row == column => {}
            _ if *self.is_lower.get_or_insert(row > column) != (row > column) => {
                let error = Error::invalid("there are entries on both sides of the diagonal");
                return Err(error.with_hint("if both halves are given, declare the matrix general"));
            }
            Symmetry::Symmetric => self.push([column, row], value.clone())?,
            Symmetry::Skew => self.push([column, row], value.clone().negated())?,
        }
        self.push([row, column], value)
    }

    fn next_place(&mut self) -> [u64; 2] {
        let [row, column] = self.next;
        self.next = if row < self.size.rows {
            [row + 1, column]
        } else {
            [self.first_row(column + 1), column + 1]
        };
        [row, column]
    }

    fn value(&mut self, word: Option<&str>) -> Result<Value> {
        let word = word.ok_or_else(|| Error::invalid("this entry has no value"))?;
        if let Some(small) = parse_plain(word) {
            return Ok(Value::Exact(Int::from(small).into()));
        }
        if word.contains(',') {
            return Err(Error::invalid(format!("{} is not a number", excerpt(word))));
        }
        // Fortran marks a double's exponent with a D.
        let is_fortran = word.contains('.') && word.contains(['D', 'd']);
        let word = if is_fortran { Cow::Owned(word.replace(['D', 'd'], "e")) } else { word.into() };
        if self.builder.holds_doubles(VALUE_COLUMN) {
            return self.builder.parse_double(&word, DecimalMark::Point).map(Value::Double);
        }
        self.builder.parse(&word, DecimalMark::Point).map(Value::Exact)
    }

    fn push(&mut self, place: [u64; 2], value: Value) -> Result<()> {
        for (column, index) in place.into_iter().enumerate() {
            self.builder.push(column, Int::from(index).into())?;
        }
        match value {
            _ if !self.has_values => Ok(()),
            Value::Exact(number) => self.builder.push(VALUE_COLUMN, number),
            Value::Double(nearest) => self.builder.push_double(nearest),
        }
    }
}

fn index(word: Option<&str>, limit: u64) -> Result<u64> {
    let word = word.ok_or_else(|| Error::invalid("this entry lacks an index"))?;
    word.parse().ok().filter(|index| (1..=limit).contains(index)).ok_or_else(|| {
        Error::invalid(format!("the index {} is not an integer from 1 to {limit}", excerpt(word)))
    })
}

pub(super) fn read(
    text: &str,
    (banner_line, banner): (usize, &str),
    settings: &Settings,
    options: &Options,
) -> Result<Table> {
    let banner = Banner::parse(banner).map_err(|error| error.on_line(banner_line))?;
    let mut lines = content(text, banner_line);
    let (size_line, size) =
        lines.next().ok_or_else(|| Error::invalid("the size line is missing"))?;
    let size = Size::parse(size, banner).map_err(|error| error.on_line(size_line))?;
    let has_values = !banner.is_pattern || settings.has_values || settings.is_list;
    let names = &NAMES[..2 + usize::from(has_values)];
    let positions = if settings.is_list {
        (0..names.len()).collect()
    } else {
        Pick::positions_or_all(&settings.picks, names)?
    };
    // Picks may make an index of the values, which must then stay exact.
    let ends_in_values =
        positions.iter().position(|&at| at == VALUE_COLUMN) == Some(positions.len() - 1);
    let builder =
        Builder::new(names.len(), options).with_doubles(settings.has_doubles && ends_in_values);
    let mut entries = Entries { banner, size, builder, has_values, next: [1, 1], is_lower: None };
    entries.next[0] = entries.first_row(1);
    let mut count = 0;
    for (number, line) in lines {
        count += 1;
        if count <= size.entries {
            entries.builder.line = Some(number);
            entries.read(line).map_err(|error| error.on_line(number))?;
            entries.builder.end_row(|| count as f64 / size.entries as f64)?;
        }
    }
    if count != size.entries {
        let cause =
            format!("the size line declares {} entries, and there are {count}", size.entries);
        return Err(Error::invalid(cause).on_line(size_line));
    }
    let mut table = entries.builder.finish()?;
    if settings.is_list {
        return into_list(table, size, options.memory_budget());
    }
    table.names = names.iter().map(|&name| name.to_owned()).collect();
    table.select(&positions)?;
    Ok(table)
}

/// A matrix of one row or one column, with its zeros put back.
fn into_list(entries: Table, size: Size, budget: u64) -> Result<Table> {
    let Size { rows, columns, .. } = size;
    if rows.min(columns) > 1 {
        let cause =
            format!("a list is one column or one row, and this matrix is {rows} by {columns}");
        return Err(Error::invalid(cause));
    }
    let len = rows * columns;
    if len == 0 {
        return Ok(Table::empty());
    }
    let none = Numbers::integers(IntVec::new(), budget);
    let places = entries.columns().get(usize::from(rows == 1)).unwrap_or(&none).numerators();
    let values = entries.columns().last().unwrap_or(&none);
    // Entries at one place add up, which can take one more limb.
    let limbs = padded_width(values.numerators.bits() / 64 + 2).unwrap_or(2);
    let held = entries.bytes() + bytes_of(places) + values.bytes();
    Error::unless_affordable(held as f64 + 8.0 * len as f64 * limbs as f64, budget)?;
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_unstable_by_key(|&entry| places.limbs(entry)[0]);
    let mut order = order.into_iter().peekable();
    let mut numerators = IntVec::new();
    for place in 1..=len {
        let here = std::iter::from_fn(|| order.next_if(|&entry| places.limbs(entry)[0] == place));
        if entries.ends_in_doubles {
            let sum = double::sum(here.map(|entry| double::at(&values.numerators, entry)))?;
            numerators.push_limbs(&[sum.to_bits()]);
        } else {
            numerators.push(here.filter_map(|entry| values.numerators.get(entry)).sum::<Int>());
        }
    }
    let list = Numbers { numerators, denominator: values.denominator.clone(), budget };
    Ok(entries.into_one_column(list))
}
