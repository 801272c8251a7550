//! The public jobs on floats.

use lacunary_transform::Int;

use super::factors::{self, Settings};
use super::scalar::Scalar;
use super::sieve::Sieve;
use super::vector::FloatVec;
use crate::error::{Error, Result};
use crate::job::{Context, Options, Stats};
use crate::part::Part;
use crate::product::delivery::{Delivery, streamed};
use crate::product::operand::Terms;
use crate::product::rule::Rule;

/// A convolution of doubles or complex doubles, ready to run.
///
/// Each value, or each part of a complex one, is the exact sum rounded once to the nearest double,
/// with ties to even. Only the sum has to fit a double, and its pairs need not. Values that are
/// zero after rounding are left out. The product is empty if either factor is.
///
/// ```
/// use lacunary_sparse::Options;
/// use lacunary_sparse::float::{FloatVec, Product};
///
/// let a = FloatVec::from_dense(&[1e16, 1.0, -1e16])?;
/// let b = FloatVec::from_dense(&[1.0, 1.0, 1.0])?;
/// let (product, _) = Product::new(&a, &b).run(&Options::new())?;
/// assert_eq!(product.get(2), 1.0);
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Product<'a, T: Scalar = f64> {
    factors: [&'a FloatVec<T>; 2],
    correlates: bool,
    settings: Settings,
}

impl<'a, T: Scalar> Product<'a, T> {
    /// c\[k\] = Σ a\[i\]·b\[j\] over i + j = k.
    pub fn new(a: &'a FloatVec<T>, b: &'a FloatVec<T>) -> Self {
        Self { factors: [a, b], correlates: false, settings: Settings::default() }
    }

    /// c\[s\] = Σ text\[s + j\]·pattern\[j\]. A complex pattern is not conjugated: see
    /// [`FloatVec::conj`].
    pub fn correlation(text: &'a FloatVec<T>, pattern: &'a FloatVec<T>) -> Self {
        Self { correlates: true, ..Self::new(text, pattern) }
    }

    fn compute(
        &self,
        sieve: &mut Sieve,
        context: &mut Context<'_>,
        delivery: Delivery<'_, Vec<T>>,
    ) -> Result<Terms<Vec<T>>> {
        let [text, pattern] = self.factors;
        // Under XOR, each index is its own inverse.
        if !self.correlates || matches!(self.settings.rule, Rule::Xor) {
            return factors::multiply(&self.factors, 1, &self.settings, sieve, context, delivery);
        }
        context.holding(pattern.bytes() as f64, |context| {
            let values = pattern.values.iter().rev().copied().collect();
            let reflected = FloatVec { support: pattern.support.reflected(), values };
            factors::multiply(&[text, &reflected], 1, &self.settings, sieve, context, delivery)
        })
    }
}

/// A power of a vector of doubles or complex doubles, ready to run.
///
/// A square is rounded once, as a [`Product`] is. A higher power carries 120 bits between its
/// steps, and a far wider range of exponents than a double has. Where no signs cancel, each value
/// is within one unit in the last place of the exact one, and nearly always the nearest double.
///
/// ```
/// use lacunary_sparse::Options;
/// use lacunary_sparse::float::{FloatVec, Power};
///
/// let die = FloatVec::from_terms((1..=6).map(|face| (face, 1.0 / 6.0)))?;
/// let (sums, stats) = Power::new(&die, 1000).prune(1e-30).run(&Options::new())?;
/// assert!(sums.values().iter().all(|&chance| chance >= 1e-30));
/// assert!(stats.pruned() < 1e-27);
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Power<'a, T: Scalar = f64> {
    base: &'a FloatVec<T>,
    exponent: u64,
    settings: Settings,
}

impl<'a, T: Scalar> Power<'a, T> {
    /// The product of `exponent` copies of `base`. With none, it is 1 at the origin.
    pub fn new(base: &'a FloatVec<T>, exponent: u64) -> Self {
        Self { base, exponent, settings: Settings::default() }
    }

    fn compute(
        &self,
        sieve: &mut Sieve,
        context: &mut Context<'_>,
        delivery: Delivery<'_, Vec<T>>,
    ) -> Result<Terms<Vec<T>>> {
        factors::multiply(&[self.base], self.exponent, &self.settings, sieve, context, delivery)
    }
}

/// The convolution of any number of vectors of doubles or complex doubles, ready to run.
///
/// It chooses the order of the products from the factors' indices, and is as accurate as a
/// [`Power`].
///
/// ```
/// use lacunary_sparse::Options;
/// use lacunary_sparse::float::{FloatVec, MultiProduct};
///
/// let loans = [(0.5, 100), (0.25, 30), (0.125, 70)];
/// let losses = loans.map(|(risk, size)| FloatVec::from_terms([(0, 1.0 - risk), (size, risk)]));
/// let losses = losses.into_iter().collect::<Result<Vec<_>, _>>()?;
/// let (total, _) = MultiProduct::new(&losses).run(&Options::new())?;
/// assert_eq!(total.get(100), 0.34375);
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct MultiProduct<'a, T: Scalar = f64> {
    factors: Vec<&'a FloatVec<T>>,
    settings: Settings,
}

impl<'a, T: Scalar> MultiProduct<'a, T> {
    /// The product of these factors, which is empty if one of them is. With none, it is 1 at the
    /// origin, in one column or in one for each period.
    pub fn new(factors: impl IntoIterator<Item = &'a FloatVec<T>>) -> Self {
        Self { factors: factors.into_iter().collect(), settings: Settings::default() }
    }

    fn compute(
        &self,
        sieve: &mut Sieve,
        context: &mut Context<'_>,
        delivery: Delivery<'_, Vec<T>>,
    ) -> Result<Terms<Vec<T>>> {
        factors::multiply(&self.factors, 1, &self.settings, sieve, context, delivery)
    }
}

/// The settings and the ways to run, which all three jobs share.
macro_rules! job_methods {
    ($($job:ident),*) => {$(
        impl<T: Scalar> $job<'_, T> {
            /// As [`Product::xor`](crate::Product::xor) for integers.
            pub fn xor(mut self) -> Self {
                self.settings.rule = self.settings.rule.xor();
                self
            }

            /// As [`Product::cyclic`](crate::Product::cyclic) for integers.
            pub fn cyclic(mut self, periods: impl IntoIterator<Item: Into<Int>>) -> Self {
                self.settings.rule = self.settings.rule.cyclic(periods);
                self
            }

            /// Computes only the terms in `part`.
            pub fn part(mut self, part: Part) -> Self {
                self.settings.part = part;
                self
            }

            /// Leaves out the terms whose magnitude is below `threshold`, after every step.
            /// [`Stats::pruned`] gives their sum. The threshold is finite and not negative.
            pub fn prune(mut self, threshold: f64) -> Self {
                self.settings.threshold = threshold;
                self
            }

            /// Computes the result.
            ///
            /// # Errors
            ///
            /// [`Error::Overflow`] if a value is too large for a double. Also if the settings do
            /// not suit the inputs, or the job passes a limit or is cancelled.
            pub fn run(&self, options: &Options) -> Result<(FloatVec<T>, Stats)> {
                let mut sieve = Sieve::new(self.settings.threshold)?;
                let (Terms { support, values }, stats) =
                    options.execute(|context| self.compute(&mut sieve, context, Delivery::Whole))?;
                Ok((FloatVec { support, values }, stats.with_pruned(sieve.pruned())))
            }

            /// Hands the result to `consume` in non-empty pieces, in increasing order of index, so
            /// that it need not fit the memory budget.
            ///
            /// # Errors
            ///
            /// As [`Self::run`], or the first error of `consume`. An overflow may be found after
            /// some pieces have gone.
            pub fn stream<E: From<Error> + Send>(
                &self,
                options: &Options,
                mut consume: impl FnMut(FloatVec<T>) -> std::result::Result<(), E> + Send,
            ) -> std::result::Result<Stats, E> {
                let mut sieve = Sieve::new(self.settings.threshold)?;
                let stats = streamed(
                    options,
                    |support, values| consume(FloatVec { support, values }),
                    |context, delivery| self.compute(&mut sieve, context, delivery).map(drop),
                )?;
                Ok(stats.with_pruned(sieve.pruned()))
            }
        }
    )*};
}

job_methods!(Product, Power, MultiProduct);

impl<T: Scalar> FloatVec<T> {
    /// The product of `exponent` copies: [`Power`] with the default options.
    ///
    /// # Errors
    ///
    /// As [`Power::run`].
    pub fn pow(&self, exponent: u64) -> Result<Self> {
        Ok(Power::new(self, exponent).run(&Options::new())?.0)
    }
}
