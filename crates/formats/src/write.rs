//! Comma-separated output. A number prints as an integer, else a terminating decimal, else `p/q`.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;

use lacunary_sparse::{Int, IntVec, PointSet};
use num_traits::{One, Zero};
use rayon::prelude::*;

use crate::Rational;

/// A denominator as 2^a·5^b·rest.
struct Scale {
    denominator: Int,
    rest: Int,
    /// The greater of a and b, and 10 to that power over 2^a·5^b.
    places: usize,
    filler: Int,
}

/// Divides out every factor `prime`, by squares so that thousands of them take few steps.
fn remove(value: &mut Int, prime: &Int) -> usize {
    let is_multiple =
        |value: &Int| value.div_mod_floor(prime).is_ok_and(|(_, rest)| rest.is_zero());
    if !is_multiple(value) {
        return 0;
    }
    let (count, odd) = (2 * remove(value, &(prime * prime)), is_multiple(value));
    if odd {
        *value = value.floor(prime);
    }
    count + usize::from(odd)
}

impl Scale {
    fn new(denominator: &Int) -> io::Result<Self> {
        if *denominator <= Int::ZERO {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "a denominator must be positive",
            ));
        }
        let mut rest = denominator.clone();
        let (twos, fives) = (remove(&mut rest, &2.into()), remove(&mut rest, &5.into()));
        let filler =
            num_traits::pow(Int::from(if twos > fives { 5 } else { 2 }), twos.abs_diff(fives));
        Ok(Self { denominator: denominator.clone(), rest, places: twos.max(fives), filler })
    }

    fn print(&self, numerator: Int, out: &mut Vec<u8>) {
        if self.denominator.is_one() {
            return print_integer(&numerator, out);
        }
        let (quotient, remainder) = numerator.div_mod_floor(&self.rest).unwrap_or_default();
        if !remainder.is_zero() {
            return out
                .extend(Rational::lowest(numerator, self.denominator.clone()).to_string().bytes());
        }
        out.extend(quotient.is_negative().then_some(b'-'));
        let digits = (&quotient * &self.filler).to_string();
        let digits = digits.trim_start_matches('-');
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(self.places));
        out.extend(if whole.is_empty() { "0" } else { whole }.bytes());
        if let kept @ [_, ..] = fraction.trim_end_matches('0').as_bytes() {
            out.push(b'.');
            out.extend(std::iter::repeat_n(b'0', self.places - fraction.len()));
            out.extend(kept);
        }
    }
}

pub(crate) fn print_integer(value: &Int, out: &mut Vec<u8>) {
    match i128::try_from(value) {
        Ok(small) => out.extend_from_slice(itoa::Buffer::new().format(small).as_bytes()),
        Err(_) => out.extend_from_slice(value.to_string().as_bytes()),
    }
}

/// Formats runs of rows on the current rayon pool, and writes them in order.
pub(crate) fn write_in_runs(
    out: &mut dyn Write,
    rows: usize,
    words_per_row: usize,
    format: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let run = ((1 << 15) / words_per_row.max(1)).max(1);
    let mut buffers =
        vec![Vec::new(); if rows <= run { 1 } else { 4 * rayon::current_num_threads() }];
    for first in (0..rows).step_by(run * buffers.len()) {
        let fill = |(at, buffer): (usize, &mut Vec<u8>)| {
            buffer.clear();
            format(rows.min(first + at * run)..rows.min(first + (at + 1) * run), buffer);
        };
        if rows <= run {
            buffers.iter_mut().enumerate().for_each(fill)
        } else {
            buffers.par_iter_mut().enumerate().for_each(fill)
        }
        buffers.iter().try_for_each(|buffer| out.write_all(buffer))?;
    }
    Ok(())
}

fn format_rows(columns: &[IntVec], scales: &[Scale], out: &mut Vec<u8>) {
    fn words<'a>((column, scale): (&'a IntVec, &Scale)) -> Option<&'a [u64]> {
        column
            .fixed()
            .filter(|(width, _)| *width == 1 && scale.denominator.is_one())
            .map(|(_, words)| words)
    }
    let (words, mut digits): (Vec<_>, _) =
        (columns.iter().zip(scales).map(words).collect(), itoa::Buffer::new());
    for row in 0..columns[0].len() {
        for (at, words) in words.iter().enumerate() {
            match words.map(|words| words[row]) {
                Some(digit @ 0..10) => out.push(b'0' + digit as u8),
                Some(pair @ 10..100) => {
                    out.extend_from_slice(&[b'0' + pair as u8 / 10, b'0' + pair as u8 % 10])
                }
                Some(word) => out.extend_from_slice(digits.format(word as i64).as_bytes()),
                None => scales[at].print(columns[at].get(row).unwrap_or_default(), out),
            }
            out.push(if at + 1 == columns.len() { b'\n' } else { b',' });
        }
    }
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
    let denominators = denominators.iter().chain(std::iter::repeat(const { &Int::ONE }));
    let scales =
        denominators.take(points.dims() + 1).map(Scale::new).collect::<io::Result<Vec<_>>>()?;
    let words =
        points.dims() + values.map_or(0, |values| values.limb_count() / values.len().max(1));
    write_in_runs(&mut out, points.len(), words, |rows, text| {
        let indices = (0..points.dims()).map(|column| points.column_rows(column, rows.clone()));
        let columns: Vec<_> =
            indices.chain(values.map(|values| values.gather(rows.clone()))).collect();
        format_rows(&columns, &scales, text);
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
    let scales = [Scale::new(&Int::ONE)?, Scale::new(denominator)?];
    write_in_runs(
        &mut out,
        values.len(),
        1 + values.limb_count() / values.len().max(1),
        |rows, text| {
            let offsets = first_offset
                .map(|first| rows.clone().map(|row| first as i128 + row as i128).collect());
            let columns: Vec<IntVec> = offsets.into_iter().chain([values.gather(rows)]).collect();
            format_rows(&columns, &scales[2 - columns.len()..], text);
        },
    )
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
