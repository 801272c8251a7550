//! From sources to polynomials in one ring.

use std::borrow::Cow;
use std::str::FromStr;
use std::sync::Arc;

use lacunary_sparse::{Int, Options};

use super::deferred::Deferred;
use super::effort::Effort;
use super::laurent::Polynomial;
use super::ring::Ring;
use super::text::formula::Formula;
use super::text::notation::{self, Notation};
use super::text::parser;
use super::text::survey::Survey;
use super::work::Work;
use crate::error::Result;
use crate::selection::Selection;
use crate::{Error, Source, Warning};

/// Reads and expands polynomial text, as the common algebra systems print it.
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
    selection: Selection,
    options: Options,
}

/// Polynomials that were read together, with the doubts about them and the work that they took.
#[derive(Clone, Debug)]
pub struct Reading {
    polynomials: Vec<Polynomial>,
    ring: Arc<Ring>,
    warnings: Vec<Warning>,
    effort: Effort,
}

impl Reading {
    /// One polynomial for each source, all in the same [`Ring`].
    pub fn polynomials(&self) -> &[Polynomial] {
        &self.polynomials
    }

    /// The places where a text could have been meant otherwise, at most one of a kind for each.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// What the products and powers inside the texts took.
    pub fn effort(&self) -> &Effort {
        &self.effort
    }
}

impl PolynomialReader {
    /// Over the rationals, with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Expands modulo a positive number. Results then have denominator 1. Text with a modulus of
    /// its own, as in `Mod(3, 7)`, is read only modulo that number or one of its divisors.
    pub fn modulo(self, modulus: impl Into<Int>) -> Self {
        Self { modulus: Some(modulus.into()), ..self }
    }

    /// Reads `x2y` as x²·y, as Singular prints it. This is assumed anyway for a text that
    /// Singular could have printed, and in which a coefficient touches a letter.
    pub fn short_notation(self) -> Self {
        Self { short_notation: true, ..self }
    }

    /// Says that only this part of the product of all the sources is wanted. The products and powers
    /// inside each text then skip terms that cannot reach it, so a polynomial that is read may lack
    /// such terms. Give the same selection to [`PolynomialProduct::part`](crate::PolynomialProduct::part).
    ///
    /// ```
    /// use lacunary_formats::{PolynomialProduct, PolynomialReader, Selection, Source};
    /// use lacunary_sparse::Options;
    ///
    /// let p = Source::from_bytes("p", b"(1 + x)^1000000".to_vec())?;
    /// let q = Source::from_bytes("q", b"1/x".to_vec())?;
    /// let low = Selection::whole().within(":0".parse()?);
    /// let reading = PolynomialReader::new().for_part(low.clone()).read_all([&p, &q])?;
    /// let job = PolynomialProduct::new(reading.polynomials()).part(low);
    /// assert_eq!(job.run(&Options::new())?.0.to_string(), "1000000 + x^(-1)");
    /// # Ok::<(), lacunary_formats::Error>(())
    /// ```
    pub fn for_part(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// How the products and powers inside the text are run. The budget also covers the sources,
    /// their text and the polynomials that have been read so far.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Reads one polynomial from each source, all in the same variables. It drops the warnings
    /// that [`PolynomialReader::read_all`] gives.
    ///
    /// # Errors
    ///
    /// As [`PolynomialReader::read_all`].
    pub fn read<const N: usize>(&self, sources: [&Source; N]) -> Result<([Polynomial; N], Ring)> {
        let Reading { polynomials, ring, .. } = self.read_all(sources)?;
        let polynomials =
            polynomials.try_into().map_err(|_| Error::invalid("a source gave no polynomial"))?;
        Ok((polynomials, Ring::clone(&ring)))
    }

    /// Reads one polynomial from each of any number of sources, all in the same variables.
    ///
    /// # Errors
    ///
    /// If a text is empty, is no polynomial or could be either of two; if the selection does not
    /// suit the variables; or if an expansion passes a limit or is cancelled.
    ///
    /// ```
    /// use lacunary_formats::{PolynomialReader, Source};
    ///
    /// let source = Source::from_bytes("p", b"Out[1]= 2 I x^2 + 1".to_vec())?;
    /// let reading = PolynomialReader::new().read_all([&source])?;
    /// assert_eq!(reading.polynomials()[0].to_string(), "2*I*x^2 + 1");
    /// assert!(reading.warnings()[0].to_string().contains("`I` is read as a plain variable"));
    /// # Ok::<(), lacunary_formats::Error>(())
    /// ```
    pub fn read_all<'a>(&self, sources: impl IntoIterator<Item = &'a Source>) -> Result<Reading> {
        let sources: Vec<_> = sources.into_iter().collect();
        let mut held: u64 = sources.iter().map(|source| source.bytes().len() as u64).sum();
        let mut formulas = Vec::new();
        let mut uses_caret = false;
        for source in sources {
            let text = source.text()?;
            let copies = if matches!(text, Cow::Owned(_)) { 2 } else { 1 };
            let afforded = self.options.afford(held + copies * text.len() as u64);
            afforded.map_err(|error| Error::from(error).in_file(source.name()))?;
            uses_caret |= text.contains('^');
            let formula = Formula::new(source.name(), &text, self.modulus.as_ref())?;
            held += formula.bytes();
            formulas.push(formula);
        }
        // One pool serves all the products.
        self.options.install(|| self.expand(formulas, uses_caret, held))?
    }

    fn expand(
        &self,
        mut formulas: Vec<Formula<'_>>,
        has_caret: bool,
        held: u64,
    ) -> Result<Reading> {
        let notations = if self.short_notation {
            vec![Notation::Short; formulas.len()]
        } else {
            notation::decide(&mut formulas)?
        };
        let texts = formulas.iter().zip(&notations);
        let surveys = texts.clone().map(|(formula, &notation)| Survey::new(formula, notation));
        let surveys = surveys.collect::<Result<Vec<_>>>()?;
        // A text such as `2x+1` writes no powers, so it yields to one that writes `**`.
        let uses_caret = has_caret
            || self.short_notation
            || notations.contains(&Notation::Short) && !formulas.iter().any(Formula::has_star);
        let variables = surveys.iter().flat_map(Survey::variables).collect();
        let ring = Arc::new(Ring::new(variables, uses_caret)?);
        if notations.contains(&Notation::Long) {
            for (formula, _) in texts.filter(|(_, notation)| **notation == Notation::Short) {
                notation::check_conflict(formula, |word| ring.column(word).is_some())?;
            }
        }
        let mut work = Work::new(ring.dims(), self.modulus.as_ref(), &self.options);
        work.held = held;
        work.limits = self.selection.of_polynomial(ring.variables())?;
        let mut factors = Vec::new();
        let mut warnings = Vec::new();
        for (formula, survey) in formulas.iter().zip(&surveys) {
            let (factor, doubt) = parser::parse(formula, survey, &ring, &mut work)?;
            factors.push(factor);
            warnings.extend(formula.warnings.iter().cloned());
            warnings.extend(survey.warnings(formula, &surveys));
            warnings.extend(doubt);
        }
        let expansions = Deferred::expand_factors(factors, &work.limits.clone(), &mut work)?;
        let polynomials = expansions
            .into_iter()
            .map(|expansion| Polynomial { expansion, ring: ring.clone() })
            .collect();
        Ok(Reading { polynomials, ring, warnings, effort: work.effort })
    }
}

impl FromStr for Polynomial {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let source = Source::from_bytes("the text", text.into())?;
        let ([polynomial], _) = PolynomialReader::new().read([&source])?;
        Ok(polynomial)
    }
}
