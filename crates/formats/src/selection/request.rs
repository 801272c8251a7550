//! A part in the files' own units.

use lacunary_sparse::Int;

use super::columnwise::{Ends, Weights, Window};
use super::limits::{Form, Limits, Test};
use crate::error::{Error, Result};
use crate::rational::{Rational, lcm};

/// The wanted terms of a result, in the units of the files. A term must pass every test given.
///
/// It is to files what [`Part`](lacunary_sparse::Part) is to vectors of integers. The job that takes
/// it checks that it suits the inputs.
///
/// ```
/// use lacunary_formats::Selection;
///
/// let low = Selection::whole().max_degree("2.5".parse()?, "x=1,y=-2".parse()?);
/// let first_half = low.within("-1/3:".parse()?).shard(0, 2);
/// assert_ne!(first_half, Selection::whole());
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Selection {
    degree: Option<Rational>,
    weights: Weights,
    window: Window,
    shard: Option<(u64, u64)>,
}

impl Selection {
    /// Every term.
    pub fn whole() -> Self {
        Self::default()
    }

    /// Keeps the terms whose sum of weight × index is at most `most`. It replaces an earlier degree.
    pub fn max_degree(self, most: Rational, weights: Weights) -> Self {
        Self { degree: Some(most), weights, ..self }
    }

    /// Keeps the terms inside a box. It replaces an earlier box.
    pub fn within(self, window: Window) -> Self {
        Self { window, ..self }
    }

    /// Keeps one of `count` consecutive stretches of what the other tests keep, counted from 0.
    pub fn shard(self, number: u64, count: u64) -> Self {
        Self { shard: Some((number, count)), ..self }
    }

    pub(crate) fn checked_shard(&self) -> Result<Option<(u64, u64)>> {
        match self.shard {
            Some((number, count)) if number >= count => Err(Error::invalid(format!(
                "there is no shard {number} among {count}, since shards count from 0"
            ))),
            shard => Ok(shard),
        }
    }

    /// The degree and the box, for index columns with these denominators, and with these names or
    /// none.
    pub(crate) fn limits(&self, names: &[String], denominators: &[Int]) -> Result<Limits> {
        let dims = denominators.len();
        let mut tests = Vec::new();
        if let Some(most) = &self.degree {
            let weights = self.weights.of_columns(names, dims)?;
            tests.push(degree_test(most, &weights, denominators)?);
        }
        for (column, ends) in self.window.of_columns(names, dims)?.into_iter().enumerate() {
            let Ends { least, most } = ends;
            let denominator = &denominators[column];
            if let Some(least) = least {
                let most = floor_in_units(&least.negated(), denominator);
                tests.push(Test { form: Form::Negated(column), most });
            }
            if let Some(most) = most {
                let most = floor_in_units(&most, denominator);
                tests.push(Test { form: Form::Coordinate(column), most });
            }
        }
        Ok(Limits { dims, tests })
    }

    /// The limits for a polynomial in these variables. A constant has one column too.
    pub(crate) fn of_polynomial(&self, variables: &[String]) -> Result<Limits> {
        if self.shard.is_some() {
            return Err(Error::invalid("a polynomial prints as one line, so it has no shards"));
        }
        self.limits(variables, &vec![Int::ONE; variables.len().max(1)])
    }

    /// The limits when no input has a row. There are then no columns for a list of weights or ranges
    /// to disagree with, and the only term that a job can give is at the origin.
    pub(crate) fn of_origin(&self) -> Result<Limits> {
        let dims = self.weights.listed().max(self.window.listed()).max(1);
        let mut limits = self.limits(&[], &vec![Int::ONE; dims])?;
        for test in &mut limits.tests {
            test.form = match test.form {
                Form::Degree(_) => Form::Degree([Int::ONE].into()),
                _ => Form::Coordinate(0),
            };
        }
        Ok(Limits { dims: 1, ..limits })
    }
}

/// Multiplies the whole inequality by a denominator that serves all columns.
fn degree_test(most: &Rational, weights: &[Int], denominators: &[Int]) -> Result<Test> {
    let mut common = Int::ONE;
    for denominator in denominators {
        common = lcm(&common, denominator)?;
    }
    let pairs = weights.iter().zip(denominators);
    let weights = pairs.map(|(weight, denominator)| weight * &common.floor(denominator)).collect();
    Ok(Test { form: Form::Degree(weights), most: floor_in_units(most, &common) })
}

fn floor_in_units(number: &Rational, denominator: &Int) -> Int {
    (&number.numerator * denominator).floor(&number.denominator)
}
