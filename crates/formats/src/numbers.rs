use lacunary_sparse::{Int, IntVec};
use num_traits::{One, Zero};

use crate::error::Result;
use crate::rational::{inverse, lcm};
use crate::{Error, Rational};

/// Exact numbers as integers over one positive denominator: a column of a table, or a list.
///
/// ```
/// use lacunary_formats::{Source, TableReader};
///
/// let source = Source::from_bytes("onsets", b"0.33333\n2\n".to_vec())?;
/// let mut onsets = TableReader::new().read(&source)?.take_list()?;
/// assert_eq!(onsets.rounded_grid(), Some("1/12".parse()?));
/// onsets.snap(&"1/12".parse()?)?;
/// assert_eq!(onsets.into_parts(), ([4, 24].into(), 12.into()));
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Numbers {
    pub(crate) numerators: IntVec,
    pub(crate) denominator: Int,
    pub(crate) budget: u64,
}

impl Numbers {
    /// The numbers times the denominator.
    pub fn numerators(&self) -> &IntVec {
        &self.numerators
    }

    /// The common denominator.
    pub fn denominator(&self) -> &Int {
        &self.denominator
    }

    /// The numerators and the denominator.
    pub fn into_parts(self) -> (IntVec, Int) {
        (self.numerators, self.denominator)
    }

    /// Raises the denominator to its least common multiple with another, which is positive.
    /// Returns what the other must be multiplied by to equal it.
    pub fn align(&mut self, denominator: &Int) -> Result<Int> {
        if *denominator <= Int::ZERO {
            return Err(Error::invalid("a denominator must be positive"));
        }
        let common = lcm(&self.denominator, denominator)?;
        let factor = common.floor(&self.denominator);
        if !factor.is_one() {
            self.map(factor.bits(), |numerator| &numerator * &factor)?;
        }
        self.denominator = common;
        Ok(self.denominator.floor(denominator))
    }

    /// Moves each number to the nearest multiple of a positive step. Halves go up.
    pub fn snap(&mut self, step: &Rational) -> Result<()> {
        if step.numerator <= Int::ZERO {
            return Err(Error::invalid("a grid step must be positive"));
        }
        let unit = &self.denominator * &step.numerator;
        let (twice_unit, twice_scale) = (&unit + &unit, &step.denominator + &step.denominator);
        self.map(step.denominator.bits(), |x| {
            &(&(&x * &twice_scale) + &unit).floor(&twice_unit) * &step.numerator
        })?;
        self.denominator = step.denominator.clone();
        Ok(())
    }

    /// Replaces fractions by integers that are congruent to them modulo a positive number.
    pub fn clear_denominator(&mut self, modulus: &Int) -> Result<()> {
        if *modulus <= Int::ZERO {
            return Err(Error::invalid("the modulus must be positive"));
        }
        if !self.denominator.is_one() {
            let factor = inverse(&self.denominator, modulus)?;
            self.map(factor.bits(), |numerator| &numerator * &factor)?;
            self.denominator = Int::ONE;
        }
        Ok(())
    }

    /// The grid that the numbers seem to have been on before some thirds were rounded to decimals.
    pub fn rounded_grid(&self) -> Option<Rational> {
        let is_decimal =
            self.denominator.div_mod_floor(&3.into()).is_ok_and(|(_, rest)| !rest.is_zero());
        let fits = |parts: &i64| {
            let (mut off_grid, mut thirds) = (0, 0);
            for numerator in &self.numerators {
                let scaled = numerator * Int::from(*parts);
                let nearest = (&(&scaled + &scaled) + &self.denominator)
                    .floor(&(&self.denominator + &self.denominator));
                let miss = scaled - &nearest * &self.denominator;
                // Within half a unit of the third decimal place.
                let is_near = (&miss).max(&-&miss) * &Int::from(2000)
                    <= &self.denominator * &Int::from(*parts);
                off_grid += usize::from(!is_near);
                thirds += usize::from(
                    is_near
                        && nearest.div_mod_floor(&3.into()).is_ok_and(|(_, rest)| !rest.is_zero()),
                );
            }
            thirds > 0 && 10 * off_grid <= self.numerators.len()
        };
        let parts = [12, 24, 48]
            .into_iter()
            .filter(|_| is_decimal && self.denominator >= 100.into())
            .find(fits)?;
        Some(Rational { numerator: Int::ONE, denominator: parts.into() })
    }

    pub(crate) fn integers(numerators: IntVec, budget: u64) -> Self {
        Self { numerators, denominator: Int::ONE, budget }
    }

    fn map(&mut self, extra_bits: u64, change: impl Fn(Int) -> Int) -> Result<()> {
        let bytes = 8.0 * self.numerators.limb_count() as f64
            + self.numerators.len() as f64 * extra_bits as f64 / 8.0;
        Error::unless_affordable(bytes, self.budget)?;
        self.numerators = self.numerators.iter().map(change).collect();
        Ok(())
    }
}

/// Packing makes every row as wide as the widest numbers of all columns together.
pub(crate) fn afford_packing<'a>(
    columns: impl Iterator<Item = &'a IntVec>,
    budget: u64,
) -> Result<()> {
    Error::unless_affordable(
        columns.map(|column| column.len() as f64 * column.bits() as f64 / 4.0).sum(),
        budget,
    )
}

/// Numbers as they arrive, each with its own denominator.
#[derive(Clone, Default)]
pub(crate) struct Fractions {
    numerators: IntVec,
    /// Empty, or shorter than the numerators, where the rest are 1.
    denominators: IntVec,
}

impl Fractions {
    #[inline]
    pub(crate) fn push_integer(&mut self, value: i64) {
        self.numerators.push_limbs(&[value as u64]);
    }

    pub(crate) fn push(&mut self, value: Rational) {
        if !value.denominator.is_one() {
            self.denominators
                .extend(std::iter::repeat_n(1, self.numerators.len() - self.denominators.len()));
            self.denominators.push(value.denominator);
        }
        self.numerators.push(value.numerator);
    }

    pub(crate) fn bytes(&self) -> usize {
        8 * (self.numerators.limb_count() + self.denominators.limb_count())
    }

    pub(crate) fn finish(self, budget: u64) -> Result<Numbers> {
        let denominator =
            self.denominators.iter().try_fold(Int::ONE, |common, next| lcm(&common, &next))?;
        if denominator.is_one() {
            return Ok(Numbers::integers(self.numerators, budget));
        }
        Error::unless_affordable(
            self.bytes() as f64 + self.numerators.len() as f64 * denominator.bits() as f64 / 8.0,
            budget,
        )?;
        let own = self.denominators.iter().chain(std::iter::repeat(Int::ONE));
        let numerators = self
            .numerators
            .iter()
            .zip(own)
            .map(|(numerator, own)| numerator * denominator.floor(&own))
            .collect();
        Ok(Numbers { numerators, denominator, budget })
    }
}
