use std::io::{self, Write};

use lacunary_sparse::{Int, SparseVec};
use num_traits::{One, Zero};

use super::Ring;
use crate::Rational;
use crate::write::{print_integer, write_in_runs};

impl Ring {
    /// Writes a polynomial in these variables as one line, highest term first, with its
    /// coefficients divided by `denominator`. Powers take `^` if the input's did, else `**`.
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
        let has_variables = !self.variables.is_empty()
            || terms.support().iter().all(|index| index.get(0) == Some(Int::ZERO));
        if *denominator <= Int::ZERO
            || !terms.is_empty() && (terms.dims() != self.variables.len().max(1) || !has_variables)
        {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the polynomial is not in this ring",
            ));
        }
        let (len, values) = (terms.len(), terms.values());
        write_in_runs(
            &mut out,
            len,
            terms.dims() + values.limb_count() / len.max(1),
            |rows, text| {
                let rows = len - rows.end..len - rows.start;
                let columns: Vec<_> = (0..self.variables.len())
                    .map(|column| terms.support().column_rows(column, rows.clone()))
                    .collect();
                for row in rows.clone().rev() {
                    let coefficient =
                        Rational::lowest(values.get(row).unwrap_or_default(), denominator.clone());
                    let exponents = columns
                        .iter()
                        .map(|column| column.get(row - rows.start).unwrap_or_default());
                    self.print_term(coefficient, exponents, row + 1 == len, text);
                }
            },
        )?;
        out.write_all(if terms.is_empty() { b"0\n" } else { b"\n" })
    }

    fn print_term(
        &self,
        coefficient: Rational,
        exponents: impl Iterator<Item = Int>,
        is_first: bool,
        out: &mut Vec<u8>,
    ) {
        let is_negative = coefficient.numerator.is_negative();
        out.extend_from_slice(
            [[&b" + "[..], b" - "], [b"", b"-"]][usize::from(is_first)][usize::from(is_negative)],
        );
        let (start, magnitude) =
            (out.len(), if is_negative { -coefficient.numerator } else { coefficient.numerator });
        if !(magnitude.is_one() && coefficient.denominator.is_one()) {
            print_integer(&magnitude, out);
        }
        if !coefficient.denominator.is_one() {
            out.push(b'/');
            print_integer(&coefficient.denominator, out);
        }
        for (name, exponent) in
            self.variables.iter().zip(exponents).filter(|(_, exponent)| !exponent.is_zero())
        {
            out.extend((out.len() > start).then_some(b'*'));
            out.extend_from_slice(name.as_bytes());
            if !exponent.is_one() {
                out.extend_from_slice(if self.uses_caret { b"^" } else { b"**" });
                out.extend(exponent.is_negative().then_some(b'('));
                print_integer(&exponent, out);
                out.extend(exponent.is_negative().then_some(b')'));
            }
        }
        out.extend((out.len() == start).then_some(b'1'));
    }
}
