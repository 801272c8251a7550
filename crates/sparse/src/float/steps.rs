//! A product of three or more factors, made two at a time with extra precision.
//!
//! The order of the steps depends on the factors' indices alone, and each step is an exact product
//! that is rounded once. So no option changes a bit of the result. docs/floats.md argues the error.

use super::multiplication::{Multiplication, Rounding};
use super::norm::log_norm;
use super::scalar::{Scalar, Value, exponents};
use super::sieve::Sieve;
use super::vector::FloatVec;
use super::wide::LEAST_UNIT;
use crate::error::{Error, Result};
use crate::job::Context;
use crate::part::{Extent, Region, tighten};
use crate::product::delivery::Delivery;
use crate::product::operand::{Operand, Terms};
use crate::product::rule::Rule;
use crate::product::{steps_for_power, steps_for_product};
use crate::storage::PointSet;

/// Together, the terms that are dropped as negligible change no value by more than the least
/// positive double over two to this power.
const GUARD_BITS: f64 = 64.0;
/// A floor stops here, far past the exponents that a carried value can have.
const MAX_FLOOR: f64 = (1_u64 << 40) as f64;
/// With a norm of two to this power, a result has a value that overflows, or over 2^128 terms.
const HOPELESS_LOG_NORM: f64 = f64::MAX_EXP as f64 + 128.0;

/// What is known beforehand of a factor, or of the product that one step makes.
#[derive(Clone)]
struct Node {
    /// How many factors it is the product of.
    factors: u64,
    /// How many times it is a factor of the result.
    uses: u64,
    /// At least log₂ of the sum of its magnitudes.
    log_norm: f64,
    extent: Extent,
}

pub(super) struct Steps<'a, T: Scalar> {
    factors: &'a [&'a FloatVec<T>],
    rule: &'a Rule,
    region: &'a Region,
    /// The operands of each step, as positions among the nodes.
    steps: Vec<[usize; 2]>,
    /// The factors, and then the product of each step.
    nodes: Vec<Node>,
    /// Whether every value of every factor is real and positive.
    is_positive: bool,
}

impl<'a, T: Scalar> Steps<'a, T> {
    /// For a power of one factor, or for one copy each of several. None is empty.
    pub(super) fn new(
        factors: &'a [&'a FloatVec<T>],
        copies: u64,
        rule: &'a Rule,
        region: &'a Region,
    ) -> Self {
        let sets: Vec<&PointSet> = factors.iter().map(|factor| &factor.support).collect();
        let steps = match sets[..] {
            [base] => steps_for_power(base, copies, rule),
            _ => steps_for_product(&sets, rule),
        };
        let leaves = factors.iter().map(|factor| Node {
            factors: 1,
            uses: 0,
            log_norm: log_norm(&factor.values),
            extent: region.extent(&factor.support),
        });
        let mut nodes: Vec<Node> = leaves.collect();
        for step in &steps {
            let [a, b] = step.map(|at| &nodes[at]);
            nodes.push(Node {
                factors: a.factors + b.factors,
                uses: 0,
                log_norm: a.log_norm + b.log_norm,
                extent: a.extent.plus(&b.extent),
            });
        }
        nodes[factors.len() + steps.len() - 1].uses = 1;
        for (number, step) in steps.iter().enumerate().rev() {
            let uses = nodes[factors.len() + number].uses;
            step.iter().for_each(|&at| nodes[at].uses += uses);
        }
        let is_positive =
            factors.iter().all(|factor| factor.values.iter().all(|&x| is_positive(x)));
        Self { factors, rule, region, steps, nodes, is_positive }
    }

    fn result(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    pub(super) fn take(
        &self,
        sieve: &mut Sieve,
        context: &mut Context<'_>,
        delivery: Delivery<'_, Vec<T>>,
    ) -> Result<Terms<Vec<T>>> {
        self.check_sum()?;
        let mut last_steps = vec![0; self.nodes.len()];
        for (number, step) in self.steps.iter().enumerate() {
            step.iter().for_each(|&at| last_steps[at] = number);
        }
        let mut held = self.factors.iter().map(|factor| carried_bytes(factor)).sum();
        context.afford(held)?;
        let mut made: Vec<_> = self.factors.iter().map(|factor| carried(factor)).collect();
        let last = self.steps.len() - 1;
        for (number, &step) in self.steps[..last].iter().enumerate() {
            let node = &self.nodes[made.len()];
            let operands = step.map(|at| made[at].operand());
            let product =
                context.holding(held, |context| self.early_step(node, operands, sieve, context))?;
            held += product.bytes();
            made.push(product);
            for at in step.into_iter().filter(|&at| last_steps[at] == number) {
                held -= std::mem::replace(&mut made[at], Terms::empty(1)).bytes();
            }
        }
        let Self { rule, region, .. } = *self;
        let operands = self.steps[last].map(|at| made[at].operand());
        let product = Multiplication { rule, region, operands, rounding: Rounding::Double };
        context.holding(held, |context| {
            sieve.multiply(product, |sum| sum.convert(|part| part), 1, context, delivery)
        })
    }

    /// Makes the product of a step before the last, as far as the result depends on it.
    fn early_step(
        &self,
        node: &Node,
        operands: [Operand<'_, Vec<T::Carried>>; 2],
        sieve: &mut Sieve,
        context: &mut Context<'_>,
    ) -> Result<Terms<Vec<T::Carried>>> {
        let region = &self.region.before(&self.result().extent.minus(&node.extent));
        let rounding = Rounding::Carried { floor: self.floor(node, operands) };
        let product = Multiplication { rule: self.rule, region, operands, rounding };
        let round = |sum: T::Carried| sum.convert(|part| rounding.apply(part));
        let mut terms = sieve.multiply(product, round, node.uses, context, Delivery::Whole)?;
        if !terms.support.is_empty() {
            self.check_growth(node, &terms.values)?;
            tighten(&mut terms.support, context.cpu());
        }
        Ok(terms)
    }

    /// Values up to two to this power are negligible in this node. The other factors magnify them
    /// by at most their norms, and there are fewer steps than factors.
    fn floor(&self, node: &Node, operands: [Operand<'_, Vec<T::Carried>>; 2]) -> i64 {
        let result = self.result();
        let mut gain = result.log_norm - node.log_norm;
        // Where signs cancel, a power's norm can grow far more slowly than that power of the norm.
        // The other factors are then taken as copies of this node, and what is left of the base.
        if self.factors.len() == 1
            && !self.is_positive
            && operands.iter().all(|operand| !operand.values.is_empty())
        {
            let own: f64 = operands.iter().map(|operand| log_norm(operand.values)).sum();
            let bases = result.factors - node.uses * node.factors;
            gain = (node.uses - 1) as f64 * own + bases as f64 * self.nodes[0].log_norm;
        }
        gain += f64::from(result.factors.ilog2() + 1);
        // One more bit covers both components, and the rounding of these logarithms.
        (LEAST_UNIT as f64 - GUARD_BITS - 1.0 - gain).clamp(-MAX_FLOOR, MAX_FLOOR).floor() as i64
    }

    /// Refuses a product of positive factors whose sum is far too large.
    fn check_sum(&self) -> Result<()> {
        let overflows = self.region.is_whole()
            && self.factors.len() > 1
            && self.result().log_norm > HOPELESS_LOG_NORM
            && self.is_positive;
        if overflows { Err(Error::Overflow) } else { Ok(()) }
    }

    /// Refuses a power that a lower one shows to be far too large. The Euclidean norm of a power
    /// is at least that power of the norm.
    fn check_growth(&self, node: &Node, values: &[T::Carried]) -> Result<()> {
        let least_log_norm = (exponents(values)[1] - 1) as f64;
        let growth = self.result().factors as f64 / node.factors as f64;
        let overflows = self.region.is_whole()
            && self.factors.len() == 1
            && least_log_norm * growth > HOPELESS_LOG_NORM;
        if overflows { Err(Error::Overflow) } else { Ok(()) }
    }
}

fn is_positive<T: Scalar>(value: T) -> bool {
    value.component(0) > 0.0 && value.components().skip(1).all(|part| part == 0.0)
}

fn carried<T: Scalar>(factor: &FloatVec<T>) -> Terms<Vec<T::Carried>> {
    let values = factor.values.iter().map(|value| value.convert(|part| part)).collect();
    Terms { support: factor.support.clone(), values }
}

fn carried_bytes<T: Scalar>(factor: &FloatVec<T>) -> f64 {
    factor.support.bytes() as f64 + (factor.len() * size_of::<T::Carried>()) as f64
}
