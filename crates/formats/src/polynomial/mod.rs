//! Polynomial text, as SymPy, Singular, Maple and PARI print it.

mod algebra;
mod parser;
mod print;
mod tokens;

use lacunary_sparse::{Int, MAX_DIMS, Options, SparseVec};
use tokens::{Token, Tokens};

use crate::error::Result;
use crate::{Error, Source};

/// A Laurent polynomial with rational coefficients: integer ones over a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    terms: SparseVec,
    denominator: Int,
}

impl Polynomial {
    /// The terms, with one column for each variable of its [`Ring`], or one if there are none.
    pub fn terms(&self) -> &SparseVec {
        &self.terms
    }

    /// What every coefficient is divided by.
    pub fn denominator(&self) -> &Int {
        &self.denominator
    }
}

/// The variables of some polynomials that were read together, and how they wrote powers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ring {
    variables: Vec<String>,
    uses_caret: bool,
}

impl Ring {
    /// The names, in the order of the columns: alphabetical, with `x2` before `x10`.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }
}

/// Reads and expands polynomial text.
///
/// ```
/// use lacunary_formats::{PolynomialReader, Source};
///
/// let source = Source::from_bytes("p", b"(x + 1/y)^2 / 2".to_vec())?;
/// let ([p], ring) = PolynomialReader::new().read([&source])?;
/// let mut text = Vec::new();
/// ring.write(&mut text, p.terms(), p.denominator())?;
/// assert_eq!(text, b"1/2*x^2 + x*y^(-1) + 1/2*y^(-2)\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PolynomialReader {
    modulus: Option<Int>,
    short_notation: bool,
    options: Options,
}

impl PolynomialReader {
    /// Over the rationals, with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Expands modulo a positive number. Results then have denominator 1.
    pub fn modulo(self, modulus: impl Into<Int>) -> Self {
        Self { modulus: Some(modulus.into()), ..self }
    }

    /// Reads `x2y` as x²·y, as Singular prints it. This is assumed anyway if no text has `*` or
    /// `^`, and one has a coefficient that touches a letter.
    pub fn short_notation(self) -> Self {
        Self { short_notation: true, ..self }
    }

    /// How the products and powers inside the text are run.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Reads one polynomial from each source, all in the same variables.
    pub fn read<const N: usize>(&self, sources: [&Source; N]) -> Result<([Polynomial; N], Ring)> {
        let texts = sources
            .iter()
            .map(|source| source.text().map(tokens::join_continued_lines))
            .collect::<Result<Vec<_>>>()?;
        let has = |marks: &[char]| texts.iter().any(|text| text.contains(marks));
        let is_short = self.short_notation
            || !has(&['*', '^']) && texts.iter().any(|text| tokens::has_touching_coefficient(text));
        let mut names = std::collections::HashSet::new();
        for (text, source) in texts.iter().zip(sources) {
            let mut tokens =
                Tokens::new(text, is_short).map_err(|error| error.in_file(source.name()))?;
            while tokens.current != Token::End {
                if let Token::Name(name) =
                    tokens.advance().map_err(|error| error.in_file(source.name()))?
                {
                    names.insert(name);
                }
            }
        }
        if names.len() > MAX_DIMS {
            return Err(Error::limit(format!(
                "{} variables pass the limit of {MAX_DIMS}",
                names.len()
            )));
        }
        let mut variables: Vec<String> = names.into_iter().map(String::from).collect();
        variables.sort_by_cached_key(|name| {
            let (stem, number) =
                name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
            (stem.to_owned(), number.len(), number.to_owned())
        });
        let mut polynomials = Vec::new();
        for (text, source) in texts.iter().zip(sources) {
            let algebra = algebra::Algebra {
                dims: variables.len().max(1),
                modulus: self.modulus.as_ref(),
                options: &self.options,
            };
            let parsed = Tokens::new(text, is_short)
                .and_then(|tokens| parser::parse(tokens, &variables, algebra));
            polynomials.push(parsed.map_err(|error| error.in_file(source.name()))?);
        }
        let polynomials =
            polynomials.try_into().map_err(|_| Error::invalid("a source gave no polynomial"))?;
        Ok((polynomials, Ring { variables, uses_caret: has(&['^']) || is_short }))
    }
}
