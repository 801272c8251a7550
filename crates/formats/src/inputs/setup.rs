//! What the factors of a product share, whatever their values are.

use std::ops::Range;

use lacunary_sparse::Int;
use num_traits::One;

use super::operand::{Operand, common_denominators, one_each};
use super::zero_fill::MAX_LIST_LEN;
use crate::error::{Error, Result};
use crate::rational::{Rational, lcm};

/// How indices and values combine, in the files' own units.
#[derive(Clone, Debug, Default)]
pub(super) struct Rules {
    pub(super) xor: bool,
    pub(super) periods: Vec<Rational>,
    pub(super) modulus: Option<Int>,
    pub(super) are_lists: bool,
    pub(super) floats: Option<Floats>,
}

/// Says that the values are doubles.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Floats {
    /// Terms of a smaller magnitude are left out.
    pub(super) threshold: f64,
}

/// The same in the common units of the inputs.
#[derive(Clone, Debug)]
pub(super) struct Setup {
    /// One for each index column. There are none if no input has a row.
    pub(super) denominators: Vec<Int>,
    pub(super) xor: bool,
    /// There are none unless the product is cyclic.
    pub(super) periods: Vec<Int>,
    pub(super) modulus: Option<Int>,
    pub(super) floats: Option<Floats>,
    /// With their zeros, if the inputs are lists.
    lengths: Option<Vec<i64>>,
}

/// Gives a job the XOR and the periods of a [`Setup`]. The jobs' builders share no trait.
macro_rules! in_group {
    ($job:expr, $setup:expr) => {{
        let job = if $setup.xor { $job.xor() } else { $job };
        if $setup.periods.is_empty() { job } else { job.cyclic(&$setup.periods) }
    }};
}
pub(super) use in_group;

/// The same, and the modulus too.
macro_rules! in_ring {
    ($job:expr, $setup:expr) => {{
        let job = $crate::inputs::setup::in_group!($job, $setup);
        if let Some(modulus) = &$setup.modulus { job.modulo(modulus) } else { job }
    }};
}
pub(super) use in_ring;

impl Setup {
    pub(super) fn new(operands: &[Operand], rules: Rules) -> Result<Self> {
        if rules.floats.is_some() && rules.modulus.is_some() {
            return Err(Error::invalid("doubles have no residues, so they take no modulus"));
        }
        operands.iter().try_for_each(|operand| operand.check_words(&[]))?;
        let mut denominators = common_denominators(operands)?;
        if rules.are_lists {
            rules.periods.iter().try_for_each(check_list_period)?;
        }
        let periods = scaled_periods(&rules.periods, &mut denominators)?;
        let lengths = operands.iter().map(|list| list.rows as i64);
        let lengths = rules.are_lists.then(|| lengths.collect());
        Ok(Self {
            denominators,
            xor: rules.xor,
            periods,
            modulus: rules.modulus,
            floats: rules.floats,
            lengths,
        })
    }

    /// Whether indices combine by plain addition.
    pub(super) fn is_additive(&self) -> bool {
        !self.xor && self.periods.is_empty()
    }

    /// The indices of the list that is the inputs' convolution. It is `None` unless they are lists.
    pub(super) fn convolution_list(&self) -> Option<Range<Int>> {
        self.list_from(0)
    }

    /// The same for the correlation of the first input with the others.
    pub(super) fn correlation_list(&self) -> Option<Range<Int>> {
        self.list_from(self.lengths.as_ref()?.iter().skip(1).map(|len| 1 - len).sum())
    }

    /// The same for a power of the only input. The power 0 has at least the value 1.
    pub(super) fn power_list(&self, exponent: u64) -> Option<Range<Int>> {
        let &[len] = self.lengths.as_deref()? else { return None };
        let keeps_length = self.xor || len == 0;
        if !self.periods.is_empty() || keeps_length && (len > 0 || exponent > 0) {
            return self.convolution_list();
        }
        Some(Int::ZERO..Int::from(i128::from(len - 1) * i128::from(exponent) + 1))
    }

    fn list_from(&self, start: i64) -> Option<Range<Int>> {
        let lengths = self.lengths.as_ref()?;
        let indices = if let Some(period) = self.periods.first() {
            0..i64::try_from(period).ok()?
        } else if lengths.contains(&0) {
            0..0
        } else if self.xor {
            0..lengths.iter().max()?.unsigned_abs().next_power_of_two() as i64
        } else {
            start..start + 1 + lengths.iter().map(|len| len - 1).sum::<i64>()
        };
        Some(indices.start.into()..indices.end.into())
    }
}

fn check_list_period(period: &Rational) -> Result<()> {
    if !period.denominator.is_one() {
        return Err(Error::invalid("the length of a cyclic list must be an integer"));
    }
    if period.numerator > Int::from(MAX_LIST_LEN) {
        let error = Error::limit("a list may have 2^32 values");
        return Err(error.suggesting("for longer periods leave out {}", ["dense"]));
    }
    Ok(())
}

/// The periods in the units of the index columns, which are made fine enough for them.
fn scaled_periods(periods: &[Rational], denominators: &mut [Int]) -> Result<Vec<Int>> {
    if periods.iter().any(|period| period.numerator <= Int::ZERO) {
        return Err(lacunary_sparse::Error::NotPositive("period").into());
    }
    // With no rows at all, there are no columns for the periods to disagree with.
    if denominators.is_empty() {
        return Ok(periods.iter().take(1).map(|period| period.numerator.clone()).collect());
    }
    let mut scaled = Vec::new();
    for (period, denominator) in one_each(periods, denominators.len(), "cyclic")?.zip(denominators)
    {
        *denominator = lcm(denominator, &period.denominator)?;
        scaled.push(&period.numerator * &denominator.floor(&period.denominator));
    }
    Ok(scaled)
}
