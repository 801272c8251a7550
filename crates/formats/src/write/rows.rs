//! Rows of numbers, and cells of text.

use std::borrow::Cow;
use std::io::{self, Write};

use lacunary_sparse::{Int, IntVec, PointSet, Witnesses};

use super::runs::{MAX_RUN_WORDS, write_uneven_runs};
use super::scale::Scale;
use crate::double;

/// How the integers of a column print.
#[derive(Clone)]
pub(super) enum Style<'a> {
    Exact(Scale),
    /// They are the bits of doubles.
    Double,
    /// They are positions in this list.
    Words(&'a [String]),
}

impl Style<'_> {
    /// A column's values, if they are integers of one word.
    fn plain_words<'a>(&self, column: &'a IntVec) -> Option<&'a [u64]> {
        let (width, words) = column.fixed()?;
        (width == 1 && matches!(self, Self::Exact(scale) if scale.is_whole())).then_some(words)
    }

    /// How many words' worth of digits a cell can have beyond those of its integer.
    pub(super) fn extra_words(&self) -> usize {
        match self {
            Self::Exact(scale) => scale.extra_words(),
            Self::Double => 0,
            Self::Words(words) => words.iter().map(|word| word.len() / 8).max().unwrap_or(0),
        }
    }

    fn print(&self, column: &IntVec, row: usize, out: &mut Vec<u8>) {
        match self {
            Self::Exact(scale) => scale.print(column.get(row).unwrap_or_default(), out),
            Self::Double => double::print(double::at(column, row), out),
            Self::Words(words) => {
                let word = words.get(column.limbs(row)[0] as usize).map_or("", String::as_str);
                out.extend_from_slice(quote_cell(word).as_bytes());
            }
        }
    }
}

pub(super) fn format_rows(columns: &[IntVec], styles: &[Style<'_>], out: &mut Vec<u8>) {
    let words: Vec<_> =
        columns.iter().zip(styles).map(|(column, style)| style.plain_words(column)).collect();
    let mut digits = itoa::Buffer::new();
    for row in 0..columns[0].len() {
        for (at, words) in words.iter().enumerate() {
            match words.map(|words| words[row]) {
                Some(digit @ 0..10) => out.push(b'0' + digit as u8),
                Some(pair @ 10..100) => {
                    out.extend_from_slice(&[b'0' + pair as u8 / 10, b'0' + pair as u8 % 10])
                }
                Some(word) => out.extend_from_slice(digits.format(word as i64).as_bytes()),
                None => styles[at].print(&columns[at], row, out),
            }
            out.push(if at + 1 == columns.len() { b'\n' } else { b',' });
        }
    }
}

/// One for each of `count` columns. The denominators that are not given are 1.
pub(super) fn styles(denominators: &[Int], count: usize) -> io::Result<Vec<Style<'static>>> {
    let scales = (0..count).map(|at| Scale::new(denominators.get(at).unwrap_or(&Int::ONE)));
    scales.map(|scale| scale.map(Style::Exact)).collect()
}

/// Writes each point as a row, followed by its value if there are values.
///
/// Each column is divided by its denominator. Those not given are 1.
///
/// # Errors
///
/// Those of the writer, or `InvalidInput` for a denominator below 1 or a wrong number of values.
///
/// ```
/// let mut text = Vec::new();
/// let points = lacunary_sparse::PointSet::from_points([-6, 3, 4]);
/// lacunary_formats::write_rows(&mut text, &points, None, &[6.into()])?;
/// assert_eq!(text, b"-1\n0.5\n2/3\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn write_rows(
    mut out: impl Write,
    points: &PointSet,
    values: Option<&IntVec>,
    denominators: &[Int],
) -> io::Result<()> {
    if values.is_some_and(|values| values.len() != points.len()) {
        return Err(io::Error::new(
            io::ErrorKind::InvalidInput,
            "there must be one value for each point",
        ));
    }
    write_styled_rows(&mut out, points, values, &styles(denominators, points.dims() + 1)?)
}

pub(super) fn write_styled_rows(
    out: &mut dyn Write,
    points: &PointSet,
    values: Option<&IntVec>,
    styles: &[Style<'_>],
) -> io::Result<()> {
    let index_words: u64 = (0..points.dims()).map(|at| points.coordinate_bits(at) / 64 + 1).sum();
    let words = index_words as usize + styles.iter().map(Style::extra_words).sum::<usize>();
    write_uneven_runs(out, points.len(), words, values, |rows, text| {
        let indices = (0..points.dims()).map(|column| points.column_rows(column, rows.clone()));
        let columns: Vec<_> =
            indices.chain(values.map(|values| values.gather(rows.clone()))).collect();
        format_rows(&columns, styles, text);
    })
}

/// Writes one value a line, divided by `denominator`. With a `first_offset`, each line starts with
/// its offset.
///
/// # Errors
///
/// Those of the writer, or `InvalidInput` for a denominator below 1.
///
/// ```
/// let mut text = Vec::new();
/// lacunary_formats::write_list(&mut text, &[0, -1].into(), &20.into(), Some(7))?;
/// assert_eq!(text, b"7,0\n8,-0.05\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn write_list(
    mut out: impl Write,
    values: &IntVec,
    denominator: &Int,
    first_offset: Option<usize>,
) -> io::Result<()> {
    let styles = styles(&[Int::ONE, denominator.clone()], 2)?;
    write_styled_list(&mut out, values, &styles, first_offset)
}

/// The styles are those of the offsets and of the values.
pub(super) fn write_styled_list(
    out: &mut dyn Write,
    values: &IntVec,
    styles: &[Style<'_>],
    first_offset: Option<usize>,
) -> io::Result<()> {
    let words = 1 + styles[1].extra_words();
    write_uneven_runs(out, values.len(), words, Some(values), |rows, text| {
        let offsets =
            first_offset.map(|first| rows.clone().map(|row| first as i128 + row as i128).collect());
        let columns: Vec<IntVec> = offsets.into_iter().chain([values.gather(rows)]).collect();
        format_rows(&columns, &styles[2 - columns.len()..], text);
    })
}

/// Writes each sum as a row, followed by the two points that make it. With no sums it writes nothing.
///
/// Each column of each point is divided by its denominator. Those not given are 1.
///
/// # Errors
///
/// Those of the writer, or `InvalidInput` for a denominator below 1.
///
/// ```
/// use lacunary_sparse::{Options, PointSet, ThreeSum};
///
/// let [a, b, c] = [[1, 2], [30, 40], [42, 50]].map(PointSet::from_points);
/// let (witnesses, _) = ThreeSum::new(&a, &b, &c).run(&Options::new())?;
/// let mut text = Vec::new();
/// lacunary_formats::write_witnesses(&mut text, &witnesses, &[10.into()])?;
/// assert_eq!(text, b"4.2,0.2,4\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_witnesses(
    mut out: impl Write,
    witnesses: &Witnesses,
    denominators: &[Int],
) -> io::Result<()> {
    let point_styles = styles(denominators, witnesses.sums().dims())?;
    let styles = [&point_styles[..]; 3].concat();
    let extra_words: usize = styles.iter().map(Style::extra_words).sum();
    let mut rows = witnesses.iter();
    let mut text = Vec::new();
    while rows.len() > 0 {
        let mut columns = vec![IntVec::new(); styles.len()];
        let mut words = 0;
        while words < MAX_RUN_WORDS
            && let Some(points) = rows.next()
        {
            let coordinates = points.into_iter().flat_map(|point| point.coordinates());
            for (column, coordinate) in columns.iter_mut().zip(coordinates) {
                words += (coordinate.bits() / 64) as usize + 1;
                column.push(coordinate);
            }
            words += extra_words;
        }
        text.clear();
        format_rows(&columns, &styles, &mut text);
        out.write_all(&text)?;
    }
    Ok(())
}

/// Text as one cell, which a spreadsheet will not run as a formula.
///
/// ```
/// use lacunary_formats::quote_cell;
///
/// assert_eq!([quote_cell("chr1"), quote_cell("a,\"b"), quote_cell("=1")], ["chr1", "\"a,\"\"b\"", "\"'=1\""]);
/// ```
pub fn quote_cell(text: &str) -> Cow<'_, str> {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    if !is_formula && !text.contains(|c: char| matches!(c, ',' | ';' | '"') || c.is_control()) {
        return text.into();
    }
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\"")).into()
}
