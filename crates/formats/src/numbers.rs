//! Columns of exact numbers.

use lacunary_sparse::{Int, IntVec};
use num_traits::{One, Zero};

use crate::budget::{bytes_of, bytes_widened, padded_width};
use crate::error::{Error, Result};
use crate::rational::{Rational, inverse, lcm};

/// The grids, in parts of a beat, on which music has triplets.
const TRIPLET_GRIDS: [i64; 3] = [12, 24, 48];
/// A rounded number is within half a unit of its third decimal place: one part in this many.
const ROUNDING_PARTS: i64 = 2000;
/// A column may have one number in this many off the grid, for grace notes and other tuplets.
const STRAY_SHARE: usize = 10;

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
    ///
    /// # Errors
    ///
    /// If the other is not positive, or the result passes the limit on denominators or on memory.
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
    ///
    /// # Errors
    ///
    /// If the step is not positive, or the result passes the memory limit.
    pub fn snap(&mut self, step: &Rational) -> Result<()> {
        if step.numerator <= Int::ZERO {
            return Err(Error::invalid("a grid step must be positive"));
        }
        let unit = &self.denominator * &step.numerator;
        let twice_unit = &unit + &unit;
        let twice_scale = &step.denominator + &step.denominator;
        self.map(step.denominator.bits() + 1, |x| {
            &(&(&x * &twice_scale) + &unit).floor(&twice_unit) * &step.numerator
        })?;
        self.denominator = step.denominator.clone();
        Ok(())
    }

    /// Replaces fractions by integers that are congruent to them modulo a positive number.
    ///
    /// # Errors
    ///
    /// If the modulus is not positive or shares a factor with the denominator, or the result passes
    /// the memory limit.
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
        // With fewer than two places, a rounded third cannot be told from a plain decimal.
        if is_multiple_of_three(&self.denominator) || self.denominator < Int::from(100) {
            return None;
        }
        let parts = TRIPLET_GRIDS.into_iter().find(|&parts| self.has_thirds_near(parts))?;
        Some(Rational { numerator: Int::ONE, denominator: parts.into() })
    }

    /// Whether nearly all numbers are close to multiples of 1/`parts`, and some of those are thirds.
    fn has_thirds_near(&self, parts: i64) -> bool {
        let parts = Int::from(parts);
        let rounding_parts = Int::from(ROUNDING_PARTS);
        let twice_denominator = &self.denominator + &self.denominator;
        let tolerance = &self.denominator * &parts;
        let mut strays = 0;
        let mut has_thirds = false;
        for numerator in &self.numerators {
            let scaled = &numerator * &parts;
            let nearest = (&(&scaled + &scaled) + &self.denominator).floor(&twice_denominator);
            let miss = scaled - &nearest * &self.denominator;
            let miss = if miss.is_negative() { -miss } else { miss };
            if &miss * &rounding_parts <= tolerance {
                has_thirds |= !is_multiple_of_three(&nearest);
            } else {
                strays += 1;
            }
        }
        has_thirds && STRAY_SHARE * strays <= self.numerators.len()
    }

    pub(crate) fn integers(numerators: IntVec, budget: u64) -> Self {
        Self { numerators, denominator: Int::ONE, budget }
    }

    pub(crate) fn bytes(&self) -> u64 {
        bytes_of(&self.numerators)
    }

    fn map(&mut self, extra_bits: u64, change: impl Fn(Int) -> Int) -> Result<()> {
        let bytes = self.bytes() as f64 + bytes_widened(&self.numerators, extra_bits);
        Error::unless_affordable(bytes, self.budget)?;
        self.numerators = self.numerators.iter().map(change).collect();
        Ok(())
    }
}

fn is_multiple_of_three(value: &Int) -> bool {
    value.div_mod_floor(&Int::from(3)).is_ok_and(|(_, rest)| rest.is_zero())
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
        (bytes_of(&self.numerators) + bytes_of(&self.denominators)) as usize
    }

    /// The most memory that pushing this number can add.
    pub(crate) fn growth(&self, value: &Rational) -> u64 {
        let len = self.numerators.len();
        let numerators = push_growth(&self.numerators, len, &value.numerator);
        if value.denominator.is_one() {
            return numerators;
        }
        numerators + push_growth(&self.denominators, len, &value.denominator)
    }

    pub(crate) fn finish(self, budget: u64) -> Result<Numbers> {
        let mut denominator = Int::ONE;
        for own in &self.denominators {
            denominator = lcm(&denominator, &own)?;
        }
        if denominator.is_one() {
            return Ok(Numbers::integers(self.numerators, budget));
        }
        let scaled_bytes = bytes_widened(&self.numerators, denominator.bits());
        Error::unless_affordable(self.bytes() as f64 + scaled_bytes, budget)?;
        let own = self.denominators.iter().chain(std::iter::repeat(Int::ONE));
        let pairs = self.numerators.iter().zip(own);
        let numerators =
            pairs.map(|(numerator, own)| numerator * denominator.floor(&own)).collect();
        Ok(Numbers { numerators, denominator, budget })
    }
}

/// The most memory that it takes to fill `vector` up to `len` values and then push `value`.
fn push_growth(vector: &IntVec, len: usize, value: &Int) -> u64 {
    let limbs = value.bits() / 64 + 1;
    let width = vector.fixed().map(|(width, _)| width as u64);
    // A value wider than the others makes the vector copy them all.
    let (written, each) = match width {
        Some(width) if limbs > width => (len, padded_width(limbs).unwrap_or(width + 1)),
        _ => (len - vector.len(), width.unwrap_or(2)),
    };
    8 * ((written as u64 + 1) * each + limbs)
}
