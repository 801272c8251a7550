//! Products and powers that wait until it is known which of their terms are wanted.
//!
//! A later factor such as `x^-5` can bring a high term back. So where only a part is wanted, the
//! parser builds a tree, in which each node knows how low its terms can lie under each test. The
//! tree is then expanded from the top. Each factor keeps what could still pass beside the lowest
//! terms of all the others.

use std::borrow::Cow;

use lacunary_sparse::Int;

use super::algebra::{FACTOR_BYTES, FACTOR_BYTES_PER_COLUMN, Value};
use super::expansion::Expansion;
use super::sum::Sum;
use super::work::Work;
use crate::error::{ErrorKind, Result};
use crate::selection::Limits;

/// A power multiplies the slack in its base's bound. From this exponent on, that is worth a look
/// at whether the base's lowest terms cancel, and the look goes up to this far above the bound.
const LEAST_PROBED_EXPONENT: u64 = 16;
const MAX_PROBED_SLACK: u32 = 1 << 10;

#[derive(Clone)]
pub(super) struct Deferred {
    node: Node,
    /// For each test of the work's limits, a lower bound on its form over all terms.
    least: Vec<Int>,
    is_negated: bool,
    /// What this node, without those below it, has added to the bytes that the work holds.
    held: u64,
}

#[derive(Clone)]
enum Node {
    /// It is reduced, if there is a modulus.
    Known(Box<Expansion>),
    Sum(Vec<Deferred>),
    Product(Vec<Deferred>),
    /// The exponent is positive.
    Power(Box<Deferred>, u64),
}

impl Deferred {
    pub(super) fn known(expansion: Expansion, work: &mut Work<'_>) -> Result<Self> {
        let least = work.limits.least(expansion.terms.support());
        let bytes = expansion.bytes();
        Self::new(Node::Known(Box::new(expansion)), least, bytes, work)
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

    pub(super) fn power(mut self, exponent: u64, work: &mut Work<'_>) -> Result<Self> {
        debug_assert!(exponent > 0);
        if exponent >= LEAST_PROBED_EXPONENT && self.has_sum() {
            self.tighten(work)?;
        }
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
            keep(factor.expand(&limits, work)?, &mut expansions, work);
        }
        Ok(expansions)
    }

    /// Every term that the result has is right, and it has every one that passes the limits.
    ///
    /// The tree may be 1,500 nodes deep. So that its frames stay small, the recursion passes boxes
    /// and leaves the arithmetic to functions that are not inlined.
    pub(super) fn expand(self, limits: &Limits, work: &mut Work<'_>) -> Result<Box<Expansion>> {
        if limits.has_empty_range() || limits.excludes(&self.least) {
            self.discard(work);
            return zero(work);
        }
        work.held -= self.held;
        let expansion = match self.node {
            Node::Known(expansion) => Ok(expansion),
            Node::Sum(terms) => expand_sum(terms, limits, work),
            Node::Product(factors) => {
                multiply(Self::expand_factors(factors, limits, work)?, limits, work)
            }
            Node::Power(base, exponent) => {
                let copies = base.least.iter().map(|least| least * &Int::from(exponent - 1));
                let beside_copies = limits.beside(copies);
                raise(&*base.expand(&beside_copies, work)?, exponent, limits, work)
            }
        };
        if self.is_negated { negated(expansion?, work) } else { expansion }
    }

    /// Under a lone test, raises the bound to the lowest term that does not cancel, as in
    /// `((1 + x)^9 - 1)/x`. Under several, the terms that one of them keeps could be very many.
    fn tighten(&mut self, work: &mut Work<'_>) -> Result<()> {
        let [least] = &self.least[..] else { return Ok(()) };
        let least = least.clone();
        let held = work.held;
        let mut slack = 0;
        while slack <= MAX_PROBED_SLACK {
            let most = &least + &Int::from(slack);
            let probe = work.limits.with_bound(&most);
            work.afford(self.total_held())?;
            work.held += self.total_held();
            let outcome = self.clone().expand(&probe, work);
            work.held = held;
            match outcome {
                Ok(low) if low.terms.is_empty() => self.least = vec![most + Int::ONE],
                Ok(low) => {
                    self.least = probe.least(low.terms.support());
                    break;
                }
                // The power may not need these terms at all.
                Err(error) if error.kind() == ErrorKind::Limit => break,
                Err(error) => return Err(error),
            }
            slack = 2 * slack + 1;
        }
        Ok(())
    }

    /// Whether terms could cancel below this node, where no power has tightened its bound.
    fn has_sum(&self) -> bool {
        match &self.node {
            Node::Known(_) => false,
            Node::Sum(_) => true,
            Node::Product(factors) => factors.iter().any(Self::has_sum),
            Node::Power(base, exponent) => *exponent < LEAST_PROBED_EXPONENT && base.has_sum(),
        }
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
fn expand_sum(
    terms: Vec<Deferred>,
    limits: &Limits,
    work: &mut Work<'_>,
) -> Result<Box<Expansion>> {
    let mut sum = Box::new(Sum::new(work.dims));
    for term in terms {
        sum.add(Value::Polynomial(term.expand(limits, work)?), work)?;
    }
    finish_sum(*sum, limits, work)
}

#[inline(never)]
fn finish_sum(sum: Sum, limits: &Limits, work: &mut Work<'_>) -> Result<Box<Expansion>> {
    let sum = sum.finish(work)?;
    // Past the limits, some of the summands have lost their terms and others have not.
    work.product(vec![Cow::Owned(work.reduced(sum)?)], limits).map(Box::new)
}

#[inline(never)]
#[expect(clippy::boxed_local, reason = "the caller's frame must not hold the value")]
fn keep(factor: Box<Expansion>, factors: &mut Vec<Expansion>, work: &mut Work<'_>) {
    work.held += factor.bytes();
    factors.push(*factor);
}

#[inline(never)]
fn multiply(
    factors: Vec<Expansion>,
    limits: &Limits,
    work: &mut Work<'_>,
) -> Result<Box<Expansion>> {
    work.held -= factors.iter().map(Expansion::bytes).sum::<u64>();
    work.product(factors.into_iter().map(Cow::Owned).collect(), limits).map(Box::new)
}

#[inline(never)]
fn raise(
    base: &Expansion,
    exponent: u64,
    limits: &Limits,
    work: &mut Work<'_>,
) -> Result<Box<Expansion>> {
    work.power(base, exponent, limits).map(Box::new)
}

#[inline(never)]
fn negated(mut expansion: Box<Expansion>, work: &Work<'_>) -> Result<Box<Expansion>> {
    expansion.terms = -&expansion.terms;
    *expansion = work.reduced(*expansion)?;
    Ok(expansion)
}

#[inline(never)]
fn zero(work: &Work<'_>) -> Result<Box<Expansion>> {
    Expansion::constant(Int::ZERO, work.dims).map(Box::new)
}
