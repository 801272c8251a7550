//! Products, correlations and powers of vectors.

use std::borrow::Cow;
use std::mem::discriminant;

use lacunary::float::{self, FloatVec, Scalar};
use lacunary::{MultiProduct, Options, Power, Product, SparseVec, Stats, convolve_words};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use crate::arrays::packing;
use crate::dicts::{self, Entries};
use crate::failure::Result;
use crate::rules::{Rules, arranged};
use crate::runner::{Runner, Work};
use crate::terms::{Alike, Terms};
use crate::vector::Vector;

/// Past this many pairs, the package's own work on a call no longer shows.
const SMALL_PAIRS: usize = 1 << 10;

#[derive(Clone, Copy)]
enum Job {
    /// Of any number of operands.
    Product,
    /// Of two.
    Correlation,
    /// Of one.
    Power(u64),
}

/// Runs one of the library's jobs with the rules, the last of which depends on the kind of value.
macro_rules! run {
    ($job:expr, $rules:expr, $method:ident($setting:expr), $options:expr) => {{
        let mut job = arranged!($job, $rules);
        if let Some(setting) = $setting {
            job = job.$method(setting);
        }
        Ok(job.run($options)?)
    }};
}

impl Job {
    fn on_integers(
        self,
        operands: &[&SparseVec],
        rules: &Rules,
        options: &Options,
    ) -> Result<(SparseVec, Stats)> {
        let modulus = rules.modulus.as_ref();
        match (self, operands) {
            (Self::Product, [a, b]) => run!(Product::new(a, b), rules, modulo(modulus), options),
            (Self::Correlation, [text, pattern]) => {
                run!(Product::correlation(text, pattern), rules, modulo(modulus), options)
            }
            (Self::Power(exponent), [base]) => {
                run!(Power::new(base, exponent), rules, modulo(modulus), options)
            }
            _ => run!(MultiProduct::new(operands.to_vec()), rules, modulo(modulus), options),
        }
    }

    fn on_floats<T: Scalar>(
        self,
        operands: &[Cow<'_, FloatVec<T>>],
        rules: &Rules,
        options: &Options,
    ) -> Result<(FloatVec<T>, Stats)> {
        let threshold = rules.prune;
        match (self, operands) {
            (Self::Product, [a, b]) => {
                run!(float::Product::new(a, b), rules, prune(threshold), options)
            }
            (Self::Correlation, [text, pattern]) => {
                run!(float::Product::correlation(text, pattern), rules, prune(threshold), options)
            }
            (Self::Power(exponent), [base]) => {
                run!(float::Power::new(base, exponent), rules, prune(threshold), options)
            }
            _ => {
                let job = float::MultiProduct::new(operands.iter().map(|factor| &**factor));
                run!(job, rules, prune(threshold), options)
            }
        }
    }

    fn compute(
        self,
        operands: Alike<'_>,
        rules: &Rules,
        options: &Options,
    ) -> Result<(Terms, Stats)> {
        match operands {
            Alike::Integers(operands) => {
                let (vector, stats) = self.on_integers(&operands, rules, options)?;
                Ok((Terms::Integers(vector), stats))
            }
            Alike::Floats(operands) => {
                let (vector, stats) = self.on_floats(&operands, rules, options)?;
                Ok((Terms::Floats(vector), stats))
            }
            Alike::Complex(mut operands) => {
                // As in NumPy and SciPy.
                if let Self::Correlation = self {
                    operands[1] = Cow::Owned(operands[1].conj());
                }
                let (vector, stats) = self.on_floats(&operands, rules, options)?;
                Ok((Terms::Complex(vector), stats))
            }
        }
    }

    fn run(
        self,
        py: Python<'_>,
        runner: &Runner,
        operands: Vec<Vector>,
        rules: Rules,
    ) -> Result<Vector> {
        let work = match &operands[..] {
            // An empty factor still leaves the other to be looked at.
            [a, b] => a.0.words().max(Work(1)).times(b.0.words().max(Work(1))),
            _ => Work::UNKNOWN,
        };
        let (terms, stats) = runner.run(py, work.times(rules.work()), move |options| {
            self.compute(Alike::new(operands.iter().map(|vector| &*vector.0))?, &rules, options)
        })?;
        runner.record(py, &stats)?;
        Ok(terms.into())
    }
}

#[pyfunction]
pub(crate) fn product(
    py: Python<'_>,
    runner: &Runner,
    factors: Vec<Vector>,
    rules: Rules,
) -> Result<Vector> {
    Job::Product.run(py, runner, factors, rules)
}

#[pyfunction]
pub(crate) fn correlate(
    py: Python<'_>,
    runner: &Runner,
    text: Vector,
    pattern: Vector,
    rules: Rules,
) -> Result<Vector> {
    Job::Correlation.run(py, runner, vec![text, pattern], rules)
}

#[pyfunction]
pub(crate) fn power(
    py: Python<'_>,
    runner: &Runner,
    base: Vector,
    exponent: u64,
    rules: Rules,
) -> Result<Vector> {
    Job::Power(exponent).run(py, runner, vec![base], rules)
}

/// The product of two small, plain dictionaries in one call. Any other operands give `None`.
#[pyfunction]
pub(crate) fn convolve_small<'py>(
    a: &Bound<'py, PyAny>,
    b: &Bound<'py, PyAny>,
) -> Result<Option<Bound<'py, PyDict>>> {
    let (Ok(a), Ok(b)) = (a.cast_exact::<PyDict>(), b.cast_exact::<PyDict>()) else {
        return Ok(None);
    };
    if a.len().max(1).saturating_mul(b.len().max(1)) > SMALL_PAIRS {
        return Ok(None);
    }
    if let Some(first) = dicts::words(a)
        && let Some(second) = dicts::words(b)
        && let Some(terms) = convolve_words(&first, &second)
    {
        return Ok(Some(terms.into_py_dict(a.py())?));
    }
    let Some(first) = Entries::read(a)? else { return Ok(None) };
    let Some(second) = Entries::read(b)? else { return Ok(None) };
    let work = packing(&first.columns, first.values.words())?
        .times(packing(&second.columns, second.values.words())?);
    let is_flat = first.is_flat;
    if is_flat != second.is_flat || first.columns.len() != second.columns.len() {
        return Ok(None);
    }
    // Beside floats, a long integer may be too large, and only the package can name its argument.
    if discriminant(&first.values) != discriminant(&second.values)
        && first.values.words() + second.values.words() > a.len() + b.len()
    {
        return Ok(None);
    }
    let runner = Runner::default();
    let (terms, _) = runner.run(a.py(), work, move |options| {
        let first = Terms::from_columns(first.columns, first.values)?;
        let second = Terms::from_columns(second.columns, second.values)?;
        let operands = Alike::new([&first, &second].into_iter())?;
        Job::Product.compute(operands, &Rules::default(), options)
    })?;
    dicts::to_dict(a.py(), &runner, &terms, is_flat).map(Some)
}
