//! Products and powers that wait until it is known which of their terms are wanted.
//!
//! A later factor such as `x^-5` can bring a high term back. So where only a part is wanted, the
//! parser builds a tree, in which each node knows how low its terms can lie under each test. The
//! tree is then expanded from the top. Each factor keeps what could still pass beside the lowest
//! terms of all the others.

use std::borrow::Cow;

use lacunary_sparse::Int;

use super::algebra::{FACTOR_BYTES, FACTOR_BYTES_PER_COLUMN};
use super::expansion::Expansion;
use super::sum::Sum;
use super::work::Work;
use crate::error::Result;
use crate::selection::Limits;

pub(super) struct Deferred {
    node: Node,
    /// For each test of the work's limits, a lower bound on its form over all terms.
    least: Vec<Int>,
    is_negated: bool,
    /// What this node, without those below it, has added to the bytes that the work holds.
    held: u64,
}

enum Node {
    /// It is reduced, if there is a modulus.
    Known(Expansion),
    Sum(Vec<Deferred>),
    Product(Vec<Deferred>),
    /// The exponent is positive.
    Power(Box<Deferred>, u64),
}

impl Deferred {
    pub(super) fn known(expansion: Expansion, work: &mut Work<'_>) -> Result<Self> {
        let least = work.limits.least(expansion.terms.support());
        let bytes = expansion.bytes();
        Self::new(Node::Known(expansion), least, bytes, work)
    }

    /// Of at least one term.
    pub(super) fn sum(terms: Vec<Self>, work: &mut Work<'_>) -> Result<Self> {
        let tests = 0..terms[0].least.len();
        let least = tests.filter_map(|at| terms.iter().map(|term| &term.least[at]).min().cloned());
        let least = least.collect();
        Self::new(Node::Sum(terms), least, 0, work)
    }

    /// Of at least one factor.
    pub(super) fn product(factors: Vec<Self>, work: &mut Work<'_>) -> Result<Self> {
        let least = least_of_product(&factors);
        Self::new(Node::Product(factors), least, 0, work)
    }

    pub(super) fn power(self, exponent: u64, work: &mut Work<'_>) -> Result<Self> {
        debug_assert!(exponent > 0);
        let least = self.least.iter().map(|least| least * &Int::from(exponent)).collect();
        Self::new(Node::Power(Box::new(self), exponent), least, 0, work)
    }

    pub(super) fn negate(&mut self) {
        self.is_negated ^= true;
    }

    pub(super) fn discard(self, work: &mut Work<'_>) {
        work.held -= self.total_held();
    }

    /// Expands the factors of a product, each as far as the limits on that product need. The
    /// results stay counted as held.
    pub(super) fn expand_factors(
        factors: Vec<Self>,
        limits: &Limits,
        work: &mut Work<'_>,
    ) -> Result<Vec<Expansion>> {
        let total = least_of_product(&factors);
        let mut expansions = Vec::new();
        for factor in factors {
            let others = total.iter().zip(&factor.least).map(|(total, own)| total - own);
            let limits = limits.beside(others);
            let expansion = factor.expand(&limits, work)?;
            work.held += expansion.bytes();
            expansions.push(expansion);
        }
        Ok(expansions)
    }

    /// Every term that the result has is right, and it has every one that passes the limits.
    pub(super) fn expand(self, limits: &Limits, work: &mut Work<'_>) -> Result<Expansion> {
        if limits.has_empty_range() || limits.excludes(&self.least) {
            self.discard(work);
            return Expansion::constant(Int::ZERO, work.dims);
        }
        work.held -= self.held;
        let mut expansion = match self.node {
            Node::Known(expansion) => expansion,
            Node::Sum(terms) => expand_sum(terms, limits, work)?,
            Node::Product(factors) => expand_product(factors, limits, work)?,
            Node::Power(base, exponent) => expand_power(*base, exponent, limits, work)?,
        };
        if self.is_negated {
            expansion.terms = -&expansion.terms;
            expansion = work.reduced(expansion)?;
        }
        Ok(expansion)
    }

    fn new(node: Node, least: Vec<Int>, bytes: u64, work: &mut Work<'_>) -> Result<Self> {
        let least_bytes: u64 = least.iter().map(|x| size_of::<Int>() as u64 + x.bits() / 8).sum();
        let held = bytes + least_bytes + FACTOR_BYTES + FACTOR_BYTES_PER_COLUMN * work.dims as u64;
        work.afford(held)?;
        work.held += held;
        Ok(Self { node, least, is_negated: false, held })
    }

    fn total_held(&self) -> u64 {
        let below = match &self.node {
            Node::Known(_) => 0,
            Node::Sum(parts) | Node::Product(parts) => parts.iter().map(Self::total_held).sum(),
            Node::Power(base, _) => base.total_held(),
        };
        self.held + below
    }
}

fn least_of_product(factors: &[Deferred]) -> Vec<Int> {
    let tests = 0..factors.first().map_or(0, |factor| factor.least.len());
    tests.map(|at| factors.iter().map(|factor| factor.least[at].clone()).sum()).collect()
}

#[inline(never)]
fn expand_sum(terms: Vec<Deferred>, limits: &Limits, work: &mut Work<'_>) -> Result<Expansion> {
    let mut sum = Box::new(Sum::new(work.dims));
    for term in terms {
        let expansion = term.expand(limits, work)?;
        sum.add(expansion.into(), work)?;
    }
    let sum = sum.finish(work)?;
    // Past the limits, some of the summands have lost their terms and others have not.
    work.product(vec![Cow::Owned(work.reduced(sum)?)], limits)
}

#[inline(never)]
fn expand_product(
    factors: Vec<Deferred>,
    limits: &Limits,
    work: &mut Work<'_>,
) -> Result<Expansion> {
    let factors = Deferred::expand_factors(factors, limits, work)?;
    work.held -= factors.iter().map(Expansion::bytes).sum::<u64>();
    work.product(factors.into_iter().map(Cow::Owned).collect(), limits)
}

#[inline(never)]
fn expand_power(
    base: Deferred,
    exponent: u64,
    limits: &Limits,
    work: &mut Work<'_>,
) -> Result<Expansion> {
    let beside_copies =
        limits.beside(base.least.iter().map(|least| least * &Int::from(exponent - 1)));
    let base = base.expand(&beside_copies, work)?;
    work.power(&base, exponent, limits)
}
