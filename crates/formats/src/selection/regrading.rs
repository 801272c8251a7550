//! A truncated power of fractions, without the denominator of the whole power.
//!
//! The engines would raise 1 + x/2 as (2 + x)^E over 2^E, though its first terms are short for any
//! E. So a term's *grade* is how far it lies above the base's lowest terms, under one of the tests.
//! Each coefficient of the base is multiplied by r^grade, for an r that makes it an integer: here
//! that gives 1 + x. Grades add up in a product, so a term of the power is then too large by r^grade,
//! and the test bounds the grade.

use std::ops::Range;

use lacunary_sparse::{Int, IntVec, Options, SparseVec};
use num_traits::{One, Zero};

use super::limits::{Form, Limits, Test};
use crate::error::Result;
use crate::rational::{Rational, check_denominator, denominator_power};

/// A power whose denominator is shorter than this is quick as it stands.
const LEAST_WORTHWHILE_BITS: f64 = 1024.0;
/// About what a term's index takes while it is unpacked and packed again.
const TERM_BYTES: u64 = 64;

/// How to turn the terms of the power of a regraded base into those that were asked for.
#[derive(Clone, Debug)]
pub(crate) struct Regrading {
    form: Form,
    /// The form's value at the lowest terms of the base, and at those of the power.
    base_least: Int,
    power_least: Int,
    /// The form's values differ by multiples of this.
    step: Int,
    /// The highest grade that passes the test.
    top_grade: u32,
    /// The greatest common divisor of the lowest terms' numerators, and that over the denominator.
    content: Int,
    lead: Rational,
    /// The r above.
    ratio: Int,
    exponent: u64,
}

impl Regrading {
    /// The best one for a power under addition, if it halves the length of a long denominator.
    pub(crate) fn choose(
        base: &SparseVec,
        denominator: &Int,
        exponent: u64,
        limits: &Limits,
    ) -> Option<Self> {
        let plain_bits = exponent as f64 * length(denominator);
        if plain_bits < LEAST_WORTHWHILE_BITS || limits.is_whole() {
            return None;
        }
        let tests = limits.with_corners().into_iter();
        let best = tests
            .filter_map(|test| Self::under(test, base, denominator, exponent))
            .min_by(|a, b| a.denominator_bits().total_cmp(&b.denominator_bits()))?;
        (2.0 * best.denominator_bits() <= plain_bits).then_some(best)
    }

    /// What the restored values are to be divided by.
    pub(crate) fn denominator(&self) -> Result<Int> {
        let of_grades = denominator_power(&self.ratio, self.top_grade.into())?;
        let denominator = of_grades * denominator_power(&self.lead.denominator, self.exponent)?;
        check_denominator(&denominator).map(|()| denominator)
    }

    pub(crate) fn exponent(&self) -> u64 {
        self.exponent
    }

    /// The base to raise, without the terms that are too high for the test.
    pub(crate) fn base(&self, base: &SparseVec, options: &Options) -> Result<SparseVec> {
        let grades = base.support().iter().map(|x| self.grade(self.form.at(x), &self.base_least));
        let growth: u64 = grades.clone().flatten().map(u64::from).sum();
        options.afford(growth.saturating_mul(self.ratio.bits() - 1) / 8)?;
        let values = base.values().iter().zip(grades).map(|(value, grade)| match grade {
            Some(grade) => {
                &(value * self.ratio.pow(grade)).floor(&self.content) * &self.lead.numerator
            }
            None => Int::ZERO,
        });
        Ok(with_values(base, 0..base.len(), values.collect())?)
    }

    /// The most memory that a term takes once it is restored, beside its value before.
    pub(crate) fn bytes_per_term(&self) -> u64 {
        TERM_BYTES + (f64::from(self.top_grade) * length(&self.ratio) / 8.0) as u64
    }

    /// Some terms of the wanted power, from those of the power of the regraded base.
    pub(crate) fn restore(
        &self,
        power: &SparseVec,
        rows: Range<usize>,
    ) -> std::result::Result<SparseVec, lacunary_sparse::Error> {
        let indices = power.support().iter().skip(rows.start);
        let values = rows.clone().zip(indices).map(|(row, index)| {
            match self.grade(self.form.at(index), &self.power_least) {
                Some(grade) => {
                    let value = power.values().get(row).unwrap_or_default();
                    value * self.ratio.pow(self.top_grade - grade)
                }
                None => Int::ZERO,
            }
        });
        with_values(power, rows, values.collect())
    }

    fn under(test: Test, base: &SparseVec, denominator: &Int, exponent: u64) -> Option<Self> {
        let heights: Vec<Int> = base.support().iter().map(|index| test.form.at(index)).collect();
        let base_least = heights.iter().min()?.clone();
        let mut step = Int::ZERO;
        let mut content = Int::ZERO;
        let mut whole_content = Int::ZERO;
        for (height, value) in heights.iter().zip(base.values()) {
            step = step.gcd(&(height - &base_least));
            whole_content = whole_content.gcd(&value);
            if *height == base_least {
                content = content.gcd(&value);
            }
        }
        if step.is_zero() {
            step = Int::ONE;
        }
        let power_least = &base_least * &Int::from(exponent);
        let top_grade = (&test.most - &power_least).floor(&step);
        // If nothing passes, any values will do, and these have no denominator.
        let is_void = top_grade.is_negative();
        let lead = Rational::lowest(content.clone(), denominator.clone());
        Some(Self {
            form: test.form,
            base_least,
            power_least,
            step,
            top_grade: if is_void { 0 } else { u32::try_from(&top_grade).ok()? },
            ratio: content.floor(&whole_content),
            content,
            lead: if is_void { Int::ONE.into() } else { lead },
            exponent,
        })
    }

    /// `None` above the top grade.
    fn grade(&self, height: Int, least: &Int) -> Option<u32> {
        let grade = u32::try_from(&(&height - least).floor(&self.step)).ok()?;
        (grade <= self.top_grade).then_some(grade)
    }

    fn denominator_bits(&self) -> f64 {
        f64::from(self.top_grade) * length(&self.ratio)
            + self.exponent as f64 * length(&self.lead.denominator)
    }
}

/// About the bits that each factor of a positive number adds to a product.
fn length(number: &Int) -> f64 {
    if number.is_one() { 0.0 } else { number.bits() as f64 }
}

fn with_values(
    terms: &SparseVec,
    rows: Range<usize>,
    values: IntVec,
) -> std::result::Result<SparseVec, lacunary_sparse::Error> {
    let columns = (0..terms.dims()).map(|at| terms.support().column_rows(at, rows.clone()));
    SparseVec::from_columns(columns.collect(), values)
}
