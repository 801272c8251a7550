//! The one place where polynomials meet the engines, and the account of memory and time.

use std::borrow::Cow;
use std::time::Instant;

use lacunary_sparse::{Int, MultiProduct, Options, Power};
use num_traits::One;

use super::effort::Effort;
use super::expansion::Expansion;
use crate::error::Result;
use crate::rational::{check_denominator, denominator_power};
use crate::selection::{Limits, Regrading};

/// The measured working memory for multiplying out or printing one huge integer.
const NUMBER_BYTES_PER_BIT: u64 = 3;

pub(super) struct Work<'a> {
    pub(super) dims: usize,
    pub(super) modulus: Option<&'a Int>,
    pub(super) options: &'a Options,
    /// The wanted part of the final result. Unless it is the whole, products and powers wait.
    pub(super) limits: Limits,
    /// The bytes that wait elsewhere while a step runs: texts, unfinished sums and factors.
    pub(super) held: u64,
    pub(super) effort: Effort,
    /// The products and powers that have started.
    jobs: u64,
}

impl<'a> Work<'a> {
    pub(super) fn new(dims: usize, modulus: Option<&'a Int>, options: &'a Options) -> Self {
        let limits = Limits::whole();
        Self { dims, modulus, options, limits, held: 0, effort: Effort::default(), jobs: 0 }
    }

    /// Checks a need for this many bytes beside those that are held.
    pub(super) fn afford(&self, bytes: u64) -> Result<()> {
        Ok(self.options.afford(self.held.saturating_add(bytes))?)
    }

    /// Checks that there is room to compute and print an integer of this many bits.
    pub(super) fn afford_number(&self, bits: u64) -> Result<()> {
        self.afford(bits.saturating_mul(NUMBER_BYTES_PER_BIT))
    }

    /// The part of the budget that is not held.
    pub(super) fn spare(&self) -> u64 {
        self.options.memory_budget().saturating_sub(self.held)
    }

    /// The residues if there is a modulus, and otherwise the same polynomial.
    pub(super) fn reduced(&self, expansion: Expansion) -> Result<Expansion> {
        let Some(modulus) = self.modulus else { return Ok(expansion) };
        if !expansion.denominator.is_one() {
            let value_bytes = expansion.terms.len() as u64 * (modulus.bits() / 4 + 8);
            self.afford(2 * expansion.bytes() + expansion.column_bytes() + value_bytes)?;
        } else if modulus.bits() >= 64 {
            // A short negative value has a residue as long as the modulus.
            let negatives = expansion.terms.values().iter().filter(Int::is_negative).count();
            self.afford(2 * expansion.bytes() + negatives as u64 * (modulus.bits() / 8))?;
        }
        expansion.modulo(modulus)
    }

    /// The part within the limits of the product of any number of factors, which are reduced already
    /// and not counted as held.
    pub(super) fn product(
        &mut self,
        mut factors: Vec<Cow<'_, Expansion>>,
        limits: &Limits,
    ) -> Result<Expansion> {
        let terms: Vec<_> = factors.iter().map(|factor| &factor.terms).collect();
        let has_zero = terms.iter().any(|factor| factor.is_empty());
        if terms.len() > 2 && has_zero || limits.has_empty_range() {
            return Expansion::constant(Int::ZERO, self.dims);
        }
        if self.modulus.is_none() {
            self.afford_number(terms.iter().map(|factor| factor.values().bits()).sum())?;
        }
        if factors.len() < 2 && limits.is_whole() {
            return match factors.pop() {
                Some(only) => Ok(only.into_owned()),
                None => self.reduced(Expansion::constant(Int::ONE, self.dims)?),
            };
        }
        let mut denominator = Int::ONE;
        for factor in &factors {
            check_denominator(&denominator)?;
            check_denominator(&factor.denominator)?;
            denominator *= &factor.denominator;
        }
        let longest = terms.iter().map(|factor| factor.len()).max().unwrap_or(0);
        let others = terms.iter().map(|factor| factor.len()).sum::<usize>() - longest;
        let mut job = MultiProduct::new(terms).part(limits.part());
        if let Some(modulus) = self.modulus {
            job = job.modulo(modulus);
        }
        let input_bytes = factors.iter().map(|factor| factor.bytes()).sum();
        let start = Instant::now();
        let outcome = job.run(&self.next_options(input_bytes));
        let (terms, stats) = outcome.map_err(|error| self.restated(error, input_bytes))?;
        self.effort.include(&Effort::of_product(stats, [longest, others], start.elapsed()));
        Ok(Expansion { terms, denominator })
    }

    /// The part within the limits of a power of a base that is reduced already and not counted as
    /// held. The limits have no empty range.
    pub(super) fn power(
        &mut self,
        base: &Expansion,
        exponent: u64,
        limits: &Limits,
    ) -> Result<Expansion> {
        let Some(regrading) = Regrading::choose(&base.terms, &base.denominator, exponent, limits)
        else {
            return self.plain_power(base, exponent, limits);
        };
        let denominator = regrading.denominator()?;
        let regraded = regrading.base(&base.terms, &self.options.holding(self.held))?;
        let power = self.plain_power(&regraded.into(), exponent, limits)?;
        self.afford(2 * power.bytes() + power.terms.len() as u64 * regrading.bytes_per_term())?;
        Ok(Expansion { terms: regrading.restore(&power.terms, 0..power.terms.len())?, denominator })
    }

    fn plain_power(
        &mut self,
        base: &Expansion,
        exponent: u64,
        limits: &Limits,
    ) -> Result<Expansion> {
        let denominator = denominator_power(&base.denominator, exponent)?;
        if self.modulus.is_none() && base.terms.len() == 1 {
            let value = base.terms.values().get(0).unwrap_or_default();
            self.afford_number((log2(&value) * exponent as f64) as u64)?;
        }
        let mut job = Power::new(&base.terms, exponent).part(limits.part());
        if let Some(modulus) = self.modulus {
            job = job.modulo(modulus);
        }
        let start = Instant::now();
        let outcome = job.run(&self.next_options(base.bytes()));
        let (terms, stats) = outcome.map_err(|error| self.restated(error, base.bytes()))?;
        let lengths = [terms.len(), base.terms.len()];
        self.effort.include(&Effort::of_product(stats, lengths, start.elapsed()));
        Ok(Expansion { terms, denominator })
    }

    /// The options for one more job. Job j gets 1/(j(j + 1)) of the chance of a wrong answer, and
    /// those shares add up to less than 1 however many jobs follow.
    fn next_options(&mut self, input_bytes: u64) -> Options {
        self.jobs += 1;
        self.options.holding(self.held + input_bytes).one_of(self.jobs).one_of(self.jobs + 1)
    }

    /// An engine knows only its share of the budget, and the user knows only the whole.
    fn restated(&self, error: lacunary_sparse::Error, input_bytes: u64) -> lacunary_sparse::Error {
        if let lacunary_sparse::Error::MemoryLimit { needed, .. } = error {
            let whole_need = needed.saturating_add(self.held + input_bytes);
            return self.options.afford(whole_need).err().unwrap_or(error);
        }
        error
    }
}

/// Of the magnitude of an integer that is not zero, or up to 1 less for a long one.
fn log2(value: &Int) -> f64 {
    match u64::try_from(&value.abs()) {
        Ok(small) => (small as f64).log2(),
        Err(_) => (value.bits() - 1) as f64,
    }
}
