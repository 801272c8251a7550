//! Polynomial text, in a form that the reader and the common systems take back.

use std::io::{self, Write};
use std::ops::Range;

use lacunary_sparse::{Int, IntVec, SparseVec};
use num_traits::{One, Zero};

use super::ring::Ring;
use crate::Rational;
use crate::write::{print_integer, write_in_runs};

/// A word of eight decimal digits stands for a little more than this many bits.
const BITS_PER_PRINTED_WORD: u64 = 26;
/// Huge coefficients may crowd together, so no more limbs than this are printed at once.
const STRETCH_LIMBS: usize = 1 << 18;

impl Ring {
    /// Writes a polynomial in these variables as one line, highest term first, with its
    /// coefficients divided by `denominator`. Powers take `^` if the input's did, else `**`.
    /// With no terms, the line is `0`.
    ///
    /// # Errors
    ///
    /// Those of the writer, or `InvalidInput` for a denominator below 1 or other dimensions.
    pub fn write(
        &self,
        mut out: impl Write,
        terms: &SparseVec,
        denominator: &Int,
    ) -> io::Result<()> {
        if *denominator <= Int::ZERO || !self.holds(terms) {
            let cause = "the polynomial is not in this ring";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
        if terms.is_empty() {
            return out.write_all(b"0\n");
        }
        let words = self.words_per_term(terms, denominator);
        let mut end = terms.len();
        while end > 0 {
            let len = stretch_len(terms.values(), end);
            write_in_runs(&mut out, len, words, |run, text| {
                self.print_terms(terms, denominator, end - run.end..end - run.start, text);
            })?;
            end -= len;
        }
        out.write_all(b"\n")
    }

    fn holds(&self, terms: &SparseVec) -> bool {
        if terms.is_empty() {
            return true;
        }
        let mut indices = terms.support().iter();
        terms.dims() == self.dims()
            && (!self.variables.is_empty() || indices.all(|index| index.get(0) == Some(Int::ZERO)))
    }

    /// About how long a printed term is. Long names and exponents must shorten the runs too.
    fn words_per_term(&self, terms: &SparseVec, denominator: &Int) -> usize {
        let name_bytes: usize = self.variables.iter().map(String::len).sum();
        let exponent_bits: u64 =
            (0..terms.dims()).map(|column| terms.support().coordinate_bits(column)).sum();
        let value_bits = 64 * (terms.values().limb_count() / terms.len()) as u64;
        let bits = exponent_bits + value_bits + denominator.bits();
        terms.dims() + name_bytes / 8 + (bits / BITS_PER_PRINTED_WORD) as usize
    }

    fn print_terms(
        &self,
        terms: &SparseVec,
        denominator: &Int,
        rows: Range<usize>,
        out: &mut Vec<u8>,
    ) {
        let columns: Vec<_> = (0..self.variables.len())
            .map(|column| terms.support().column_rows(column, rows.clone()))
            .collect();
        for row in rows.clone().rev() {
            let value = terms.values().get(row).unwrap_or_default();
            let is_first = row + 1 == terms.len();
            out.extend_from_slice(match (is_first, value.is_negative()) {
                (true, false) => b"",
                (true, true) => b"-",
                (false, false) => b" + ",
                (false, true) => b" - ",
            });
            let exponents =
                columns.iter().map(|column| column.get(row - rows.start).unwrap_or_default());
            self.print_term(&Rational::lowest(value.abs(), denominator.clone()), exponents, out);
        }
    }

    fn print_term(
        &self,
        magnitude: &Rational,
        exponents: impl Iterator<Item = Int>,
        out: &mut Vec<u8>,
    ) {
        let start = out.len();
        if !(magnitude.numerator.is_one() && magnitude.denominator.is_one()) {
            print_integer(&magnitude.numerator, out);
        }
        if !magnitude.denominator.is_one() {
            out.push(b'/');
            print_integer(&magnitude.denominator, out);
        }
        for (name, exponent) in self.variables.iter().zip(exponents) {
            if exponent.is_zero() {
                continue;
            }
            if out.len() > start {
                out.push(b'*');
            }
            out.extend_from_slice(name.as_bytes());
            if !exponent.is_one() {
                self.print_exponent(&exponent, out);
            }
        }
        if out.len() == start {
            out.push(b'1');
        }
    }

    fn print_exponent(&self, exponent: &Int, out: &mut Vec<u8>) {
        out.extend_from_slice(if self.uses_caret { b"^" } else { b"**" });
        if exponent.is_negative() {
            out.push(b'(');
            print_integer(exponent, out);
            out.push(b')');
        } else {
            print_integer(exponent, out);
        }
    }
}

/// How many of the values before `end` are printed together: at least one.
fn stretch_len(values: &IntVec, end: usize) -> usize {
    let mut limbs = 0;
    let mut start = end;
    while start > 0 && limbs < STRETCH_LIMBS {
        start -= 1;
        limbs += values.limbs(start).len();
    }
    end - start
}
