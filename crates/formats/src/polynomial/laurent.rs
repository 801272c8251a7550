use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use lacunary_sparse::{Int, IntVec, Options, SparseVec};

use super::expansion::Expansion;
use super::ring::Ring;
use crate::error::Result;

/// A Laurent polynomial with rational coefficients: integer ones over a positive denominator.
///
/// It parses from the text that [`PolynomialReader`](crate::PolynomialReader) takes, without the
/// warnings, and displays as text that parses to an equal polynomial. Equality and the operators
/// pair variables by name, and a variable that no term has does not count. The operators `+`, `-`
/// and `*` work on references, and give a `Result`, since the outcome may pass a limit.
///
/// ```
/// use lacunary_formats::Polynomial;
///
/// let p: Polynomial = "x + 1/2".parse()?;
/// let q: Polynomial = "y^2 - 1".parse()?;
/// assert_eq!((&(&p * 2) * &q)?.to_string(), "2*x*y^2 - 2*x + y^2 - 1");
/// assert_eq!((&(&p + &q)? - &q)?, p);
/// assert_ne!(p, "y + 1/2".parse()?);
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Polynomial {
    pub(super) expansion: Expansion,
    pub(super) ring: Arc<Ring>,
}

impl Polynomial {
    /// The terms, with one column for each variable of its [`Ring`], or one if there are none.
    pub fn terms(&self) -> &SparseVec {
        &self.expansion.terms
    }

    /// What every coefficient is divided by.
    pub fn denominator(&self) -> &Int {
        &self.expansion.denominator
    }

    /// The variables that the columns of [`Polynomial::terms`] stand for. Some may be unused.
    pub fn ring(&self) -> &Ring {
        &self.ring
    }

    /// The column and name of each variable that some term has.
    pub(super) fn used_variables(&self) -> impl Iterator<Item = (usize, &String)> {
        self.ring.variables.iter().enumerate().filter(|(column, _)| self.expansion.uses(*column))
    }

    /// The terms in the columns of a ring that has every used variable.
    pub(super) fn in_ring(&self, ring: &Ring, options: &Options) -> Result<Cow<'_, Expansion>> {
        if ring.variables == self.ring.variables {
            return Ok(Cow::Borrowed(&self.expansion));
        }
        let len = self.terms().len();
        let zero_bytes = 8 * (len * ring.dims()) as u64;
        options.afford(zero_bytes + self.expansion.column_bytes() + self.expansion.bytes())?;
        let mut columns = vec![IntVec::from_limbs(1, vec![0; len]); ring.dims()];
        for (own, name) in self.ring.variables.iter().enumerate() {
            if let Some(column) = ring.column(name) {
                columns[column] = self.expansion.column(own);
            }
        }
        let terms = SparseVec::from_columns(columns, self.terms().values().clone())?;
        Ok(Cow::Owned(Expansion { terms, denominator: self.denominator().clone() }))
    }
}

impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        // Every ring orders its variables alike, so equal polynomials order their terms alike.
        let ours: Vec<_> = self.used_variables().collect();
        let theirs: Vec<_> = other.used_variables().collect();
        let mut values = self.terms().values().iter().zip(other.terms().values());
        self.terms().len() == other.terms().len()
            && ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(|((a, a_name), (b, b_name))| {
                a_name == b_name && self.expansion.column(*a) == other.expansion.column(*b)
            })
            && values.all(|(a, b)| &a * other.denominator() == &b * self.denominator())
    }
}

impl Eq for Polynomial {}

impl fmt::Display for Polynomial {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = Vec::new();
        self.ring.write(&mut line, self.terms(), self.denominator()).map_err(|_| fmt::Error)?;
        formatter.write_str(String::from_utf8_lossy(&line).trim_end())
    }
}
