//! The one place where polynomials meet the engines, and the account of memory and time.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::time::Instant;

use lacunary_sparse::{Int, Options, Power, Product};
use num_traits::One;

use super::effort::Effort;
use super::expansion::Expansion;
use super::least_size;
use crate::error::Result;
use crate::rational::check_denominator;

/// No term of a result takes less than a word for its index and a word for its value.
const LEAST_TERM_BYTES: f64 = 16.0;
/// The measured working memory for multiplying out or printing one huge integer.
const NUMBER_BYTES_PER_BIT: u64 = 3;
/// Far enough past the limit on denominators to be refused, and still quick to compute.
const HOPELESS_DENOMINATOR_BITS: u64 = 1 << 20;

pub(super) struct Work<'a> {
    pub(super) dims: usize,
    pub(super) modulus: Option<&'a Int>,
    pub(super) options: &'a Options,
    /// The bytes that wait elsewhere while a step runs: texts, unfinished sums and factors.
    pub(super) held: u64,
    pub(super) effort: Effort,
}

impl<'a> Work<'a> {
    pub(super) fn new(dims: usize, modulus: Option<&'a Int>, options: &'a Options) -> Self {
        Self { dims, modulus, options, held: 0, effort: Effort::default() }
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

    /// The product of any number of factors, which are reduced already and not counted as held.
    pub(super) fn product(&mut self, factors: Vec<Cow<'_, Expansion>>) -> Result<Expansion> {
        let terms: Vec<_> = factors.iter().map(|factor| &factor.terms).collect();
        if terms.len() > 2 && terms.iter().any(|factor| factor.is_empty()) {
            return Expansion::constant(Int::ZERO, self.dims);
        }
        let most_terms = self.spare() as f64 / LEAST_TERM_BYTES;
        if let Some(least) = least_size::of_product_past(most_terms, &terms, self.modulus) {
            self.afford((least * LEAST_TERM_BYTES) as u64)?;
        }
        if self.modulus.is_none() {
            self.afford_number(terms.iter().map(|factor| factor.values().bits()).sum())?;
        }
        self.multiply_all(factors)
    }

    /// Multiplies the two smallest factors until one is left.
    fn multiply_all(&mut self, factors: Vec<Cow<'_, Expansion>>) -> Result<Expansion> {
        let mut queued_bytes: u64 = factors.iter().map(|factor| factor.bytes()).sum();
        let mut queue: BTreeMap<_, _> = factors
            .into_iter()
            .zip(0..)
            .map(|(factor, at)| ((factor.bytes(), at), factor))
            .collect();
        while let Some(((a_bytes, at), a)) = queue.pop_first() {
            let Some(((b_bytes, _), b)) = queue.pop_first() else { return Ok(a.into_owned()) };
            check_denominator(&a.denominator)?;
            check_denominator(&b.denominator)?;
            let mut job = Product::new(&a.terms, &b.terms);
            if let Some(modulus) = self.modulus {
                job = job.modulo(modulus);
            }
            let start = Instant::now();
            let outcome = job.run(&self.options.holding(self.held + queued_bytes));
            let (terms, stats) = outcome.map_err(|error| self.restated(error, queued_bytes))?;
            let lengths = [a.terms.len(), b.terms.len()];
            self.effort.include(&Effort::of_product(stats, lengths, start.elapsed()));
            let product = Expansion { terms, denominator: &a.denominator * &b.denominator };
            queued_bytes = queued_bytes - a_bytes - b_bytes + product.bytes();
            queue.insert((product.bytes(), at), Cow::Owned(product));
        }
        self.reduced(Expansion::constant(Int::ONE, self.dims)?)
    }

    /// A power of a base that is reduced already and not counted as held.
    pub(super) fn power(&mut self, base: &Expansion, exponent: u64) -> Result<Expansion> {
        let denominator = denominator_power(&base.denominator, exponent)?;
        let least = least_size::of_power(&base.terms, exponent, self.modulus);
        self.afford((least * LEAST_TERM_BYTES) as u64)?;
        if self.modulus.is_none() && base.terms.len() == 1 {
            let value = base.terms.values().get(0).unwrap_or_default();
            self.afford_number((log2(&value) * exponent as f64) as u64)?;
        }
        let mut job = Power::new(&base.terms, exponent);
        if let Some(modulus) = self.modulus {
            job = job.modulo(modulus);
        }
        let start = Instant::now();
        let outcome = job.run(&self.options.holding(self.held + base.bytes()));
        let (terms, stats) = outcome.map_err(|error| self.restated(error, base.bytes()))?;
        let lengths = [terms.len(), base.terms.len()];
        self.effort.include(&Effort::of_product(stats, lengths, start.elapsed()));
        Ok(Expansion { terms, denominator })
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

fn denominator_power(denominator: &Int, exponent: u64) -> Result<Int> {
    if denominator.is_one() {
        return Ok(Int::ONE);
    }
    // The lower bound is checked first, so that a hopeless denominator is never computed.
    let least_bits = (denominator.bits() - 1).saturating_mul(exponent);
    let checked_bits = least_bits.min(HOPELESS_DENOMINATOR_BITS);
    check_denominator(&num_traits::pow(Int::from(2), checked_bits as usize))?;
    let power = num_traits::pow(denominator.clone(), exponent as usize);
    check_denominator(&power)?;
    Ok(power)
}
