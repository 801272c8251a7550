//! NumPy's `.npy` arrays. The reader is our own because `npyz` parses the header with a crate that
//! pulls in `psm`, which assembles native code, and what users link must be pure Rust.

use lacunary_sparse::{Int, Options};

use super::builder::Builder;
use super::columns::Table;
use super::npy_header::{self, Header, MAGIC};
use super::pick::Pick;
use super::settings::Settings;
use crate::double::Nearest;
use crate::error::{Error, Result, excerpt};
use crate::rational::Rational;

/// Whether the bytes are an array, or an archive of arrays.
pub(super) fn is_numpy(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC) || is_npz(bytes)
}

/// A zip archive whose first member is an array.
fn is_npz(bytes: &[u8]) -> bool {
    let Some((header, rest)) = bytes.split_first_chunk::<30>() else { return false };
    let name_len = usize::from(u16::from_le_bytes([header[26], header[27]]));
    header.starts_with(b"PK\x03\x04")
        && rest.get(..name_len).is_some_and(|name| name.ends_with(b".npy"))
}

pub(super) fn read(bytes: &[u8], settings: &Settings, options: &Options) -> Result<Table> {
    if is_npz(bytes) {
        let error = Error::invalid("the file is a .npz archive of arrays");
        return Err(error.with_hint("unzip it, or save one array with numpy.save"));
    }
    let (header, data) = npy_header::read(bytes)?;
    let array = Array::new(&header, data)?;
    if array.rows == 0 || array.width == 0 {
        return Ok(Table::empty());
    }
    let is_one_row = settings.is_list && array.rows == 1;
    if !is_one_row {
        let picked = settings.picks.len();
        settings.check_width(if picked == 0 { array.width } else { picked })?;
    }
    Error::unless_affordable(16.0 * array.width as f64, options.memory_budget())?;
    let positions = Pick::positions(&settings.picks, &array.names, array.width)?;
    let mut builder = Builder::new(if is_one_row { 1 } else { positions.len() }, options)
        .with_doubles(settings.has_doubles);
    let names: Vec<&str> =
        positions.iter().filter_map(|&at| array.names.get(at).copied()).collect();
    let mut word_columns = settings.word_candidates(&names, positions.len());
    word_columns.extend(&settings.word_columns);
    for row in 0..array.rows {
        for (number, &column) in positions.iter().enumerate() {
            let (element, bytes) = array.cell(row, column);
            let pushed = if element.is_text() && word_columns.contains(&number) {
                element.text(bytes).and_then(|word| builder.push_word(number, word.trim()))
            } else {
                element.push(bytes, &mut builder, if is_one_row { 0 } else { number })
            };
            pushed.map_err(|error| {
                error.prefixed(&format!("row {}, column {}: ", row + 1, column + 1))
            })?;
        }
        builder.end_row(|| row as f64 / array.rows as f64)?;
    }
    let mut table = builder.finish()?;
    if header.is_structured && !is_one_row {
        table.names = names.into_iter().map(str::to_owned).collect();
    }
    table.has_floats = array.parts.iter().any(|(element, _)| element.kind == 'f');
    Ok(table)
}

/// An array as rows and columns.
struct Array<'a> {
    data: &'a [u8],
    rows: usize,
    width: usize,
    /// The fields of a structured array.
    names: Vec<&'a str>,
    /// Each field's type and offset. A plain array has one for all columns.
    parts: Vec<(Element<'a>, usize)>,
    row_stride: usize,
    column_stride: usize,
}

impl<'a> Array<'a> {
    fn new(header: &'a Header, data: &'a [u8]) -> Result<Self> {
        let mut names = Vec::new();
        let mut parts = Vec::new();
        let mut item_size = 0_usize;
        for field in &header.fields {
            let element = Element::new(&field.code)?;
            let is_padding = header.is_structured && field.name.is_empty();
            if !is_padding {
                names.extend(header.is_structured.then_some(&field.name[..]));
                parts.push((element, item_size));
            }
            item_size = item_size.saturating_add(element.size);
        }
        let (rows, items_per_row) = match header.shape[..] {
            [] => (1, 1),
            [rows] => (rows, 1),
            [rows, width] if !header.is_structured => (rows, width),
            _ => {
                let cause = format!("the array has {} dimensions", header.shape.len());
                let advice = "a table has one or two, and a structured array one";
                return Err(Error::invalid(cause).with_hint(advice));
            }
        };
        let row_size = items_per_row.saturating_mul(item_size);
        let expected = rows.saturating_mul(row_size);
        if data.len() != expected {
            let fault = if data.len() < expected { "is cut short" } else { "has more after it" };
            return Err(Error::invalid(format!(
                "the array {fault}: its shape needs {expected} bytes, and there are {}",
                data.len()
            )));
        }
        let width = if header.is_structured { parts.len() } else { items_per_row };
        let (row_stride, column_stride) = if header.is_fortran_order {
            (item_size, rows.saturating_mul(item_size))
        } else {
            (row_size, item_size)
        };
        Ok(Self { data, rows, width, names, parts, row_stride, column_stride })
    }

    #[inline]
    fn cell(&self, row: usize, column: usize) -> (Element<'a>, &'a [u8]) {
        let (element, offset) = if self.names.is_empty() {
            (self.parts[0].0, column * self.column_stride)
        } else {
            self.parts[column]
        };
        (element, &self.data[row * self.row_stride + offset..][..element.size])
    }
}

/// The type of one cell.
#[derive(Clone, Copy)]
struct Element<'a> {
    code: &'a str,
    /// NumPy's letter, such as `i` for a signed integer.
    kind: char,
    size: usize,
    is_big_endian: bool,
}

impl<'a> Element<'a> {
    fn new(code: &'a str) -> Result<Self> {
        let mut letters = code.trim_start_matches(['<', '>', '|']).chars();
        let kind = letters.next().unwrap_or_default();
        if kind == 'O' {
            let error = Error::invalid("this is an object array, which holds pickled Python");
            return Err(error.with_hint("save numbers of a fixed size, or write big ones as text"));
        }
        // A time has its unit after its size, as in `<M8[ns]`.
        let count =
            letters.as_str().split('[').next().and_then(|count| count.parse::<usize>().ok());
        let Some(count) = count else {
            return Err(Error::invalid(format!("the dtype {} is unknown", excerpt(code))));
        };
        let size = if kind == 'U' { count.saturating_mul(4) } else { count };
        Ok(Self { code, kind, size, is_big_endian: code.starts_with('>') })
    }

    #[inline]
    fn push(self, bytes: &[u8], builder: &mut Builder<'_>, column: usize) -> Result<()> {
        let exponent_bits = match (self.kind, self.size) {
            ('b', 1) => return builder.push_integer(column, (bytes[0] != 0).into()),
            ('i', 1 | 2 | 4 | 8) => {
                let unused = 64 - 8 * self.size;
                return builder.push_integer(column, (self.word(bytes) << unused) as i64 >> unused);
            }
            ('u', 1 | 2 | 4 | 8) => {
                let word = self.word(bytes);
                return match i64::try_from(word) {
                    Ok(small) => builder.push_integer(column, small),
                    Err(_) => builder.push(column, Int::from(word).into()),
                };
            }
            ('f', 4 | 8) if builder.holds_doubles(column) && self.double(bytes).is_finite() => {
                return builder.push_double(Nearest::exactly(self.double(bytes)));
            }
            ('f', 2) => 5,
            ('f', 4) => 8,
            ('f', 8) => 11,
            _ => return Err(self.refusal()),
        };
        builder.push(column, exact_float(self.word(bytes), 8 * self.size as u32, exponent_bits)?)
    }

    fn is_text(self) -> bool {
        matches!(self.kind, 'U' | 'S')
    }

    /// NumPy pads a string with zeros, and holds it as UTF-32 or as bytes.
    fn text(self, bytes: &[u8]) -> Result<String> {
        let text = if self.kind == 'U' {
            bytes.chunks(4).map(|unit| char::from_u32(self.word(unit) as u32)).collect()
        } else {
            String::from_utf8(bytes.to_vec()).ok()
        };
        let text: String = text.ok_or_else(|| Error::invalid("the text is not Unicode"))?;
        Ok(text.trim_end_matches('\0').to_owned())
    }

    /// Of a float of 32 or 64 bits.
    #[inline]
    fn double(self, bytes: &[u8]) -> f64 {
        let word = self.word(bytes);
        if self.size == 4 { f32::from_bits(word as u32).into() } else { f64::from_bits(word) }
    }

    #[inline]
    fn word(self, bytes: &[u8]) -> u64 {
        if self.is_big_endian {
            bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
        } else {
            bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
        }
    }

    fn refusal(self) -> Error {
        let (what, advice) = match self.kind {
            'f' => ("long doubles, whose layout differs among machines", "save them as float64"),
            'c' => ("complex numbers", "save the real and imaginary parts apart"),
            'M' | 'm' => ("times", "save them as int64"),
            'U' | 'S' => ("text", "save numbers"),
            _ => ("no numbers", "save integers or floats"),
        };
        Error::invalid(format!("the dtype {} holds {what}", excerpt(self.code))).with_hint(advice)
    }
}

/// The value of an IEEE 754 float of `width` bits, which is an integer times a power of two.
fn exact_float(word: u64, width: u32, exponent_bits: u32) -> Result<Rational> {
    let fraction_bits = width - 1 - exponent_bits;
    let fraction = word & ((1 << fraction_bits) - 1);
    let top_exponent = (1 << exponent_bits) - 1;
    let exponent = (word >> fraction_bits) as i32 & top_exponent;
    if exponent == top_exponent {
        let name = if fraction == 0 { "infinity" } else { "NaN" };
        return Err(Error::invalid(format!("{name} is not a number")));
    }
    // Subnormals lack the leading 1, and share the least exponent.
    let significand = if exponent == 0 { fraction } else { fraction | 1 << fraction_bits };
    if significand == 0 {
        return Ok(Int::ZERO.into());
    }
    let zeros = significand.trailing_zeros();
    let power = exponent.max(1) - top_exponent / 2 - fraction_bits as i32 + zeros as i32;
    let odd = Int::from(significand >> zeros);
    let magnitude = if power >= 0 {
        (odd * power_of_two(power.unsigned_abs())).into()
    } else {
        Rational { numerator: odd, denominator: power_of_two(power.unsigned_abs()) }
    };
    Ok(if word >> (width - 1) == 1 { magnitude.negated() } else { magnitude })
}

fn power_of_two(power: u32) -> Int {
    match 1_u128.checked_shl(power) {
        Some(small) => small.into(),
        None => (num_bigint::BigUint::from(1_u8) << power).into(),
    }
}
