//! Products of packed keys: plan, then run the direct, dense or reduce engine.

pub(crate) mod dense;
pub(crate) mod direct;
mod sink;
mod span;

use crate::plan::Plan;
use lacunary_reduce::internal::{Group, Job, Key, Sorted, Stop, Terms};
use lacunary_transform::internal::product_bits;
pub(crate) use sink::{Collector, Sink};
use span::Span;

use crate::error::Result;
use crate::job::context::Context;
use crate::storage::{Axis, Column, Stored};
use crate::{IntVec, Method};

/// Two non-empty factors whose product's keys fit `K`.
pub(crate) struct Task<'a, K> {
    pub(crate) factors: [Terms<'a, K>; 2],
    /// Fields that add without carrying into one another. With none, a key is one field.
    pub(crate) columns: &'a [Column],
    /// All values are positive and only the keys are wanted, so pieces may come without values.
    pub(crate) support_only: bool,
}

impl<K> Clone for Task<'_, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for Task<'_, K> {}

impl<K: Key> Task<'_, K> {
    pub(crate) fn pairs(&self) -> f64 {
        self.factors[0].keys.len() as f64 * self.factors[1].keys.len() as f64
    }

    pub(crate) fn input_terms(&self) -> f64 {
        (self.factors[0].keys.len() + self.factors[1].keys.len()) as f64
    }

    pub(crate) fn value_bits(&self) -> u64 {
        product_bits(self.factors[0].values, self.factors[1].values)
    }

    /// No key of the factors or the product is larger.
    pub(crate) fn largest_key<G: Group>(&self) -> K {
        let [a, b] = self.factors.map(|factor| &factor.keys[factor.keys.len() - 1]);
        if G::XOR {
            Axis::plain(a.max(b).bits()).extent.with_limbs(K::from_limbs)
        } else {
            a.plus(b)
        }
    }

    pub(crate) fn job<G: Group>(&self, value_bits: u64, expected: f64) -> Job<'_, K> {
        let largest_key = self.largest_key::<G>();
        let field_bits = self.columns.iter().rev().map(|column| column.bits).collect();
        Job {
            factors: self.factors,
            largest_key,
            field_bits,
            value_bits,
            expected,
            bucket_budget: f64::INFINITY,
        }
    }
}

/// Calls `work` with a task on two sets of keys, every value 1.
pub(crate) fn with_sets<K, R>(
    sets: [&[K]; 2],
    columns: &[Column],
    support_only: bool,
    work: impl FnOnce(Task<'_, K>) -> R,
) -> R {
    let ones = sets.map(|keys| IntVec::from_limbs(1, vec![1; keys.len()]));
    let factors = [0, 1].map(|side| Terms { keys: sets[side], values: &ones[side] });
    work(Task { factors, columns, support_only })
}

/// The predicted time on one thread, in nanoseconds.
pub(crate) fn forecast<G: Group, K: Stored>(
    task: Task<'_, K>,
    context: &mut Context<'_>,
) -> Result<f64> {
    in_span::<G, K, _>(task, context, |task, _, context| {
        Plan::new::<G, K>(task, context).map(|plan| plan.nanoseconds)
    })
}

/// Sends the product to the sink in increasing order of key, and says which engine made it.
pub(crate) fn multiply<G: Group, K: Stored>(
    task: Task<'_, K>,
    context: &mut Context<'_>,
    sink: &mut dyn Sink<K>,
) -> Result<Method> {
    Ok(multiply_within::<G, K>(task, f64::INFINITY, context, sink)?.unwrap_or(Method::Direct))
}

/// As [`multiply`], but does nothing if that is predicted to take more nanoseconds than allowed.
pub(crate) fn multiply_within<G: Group, K: Stored>(
    task: Task<'_, K>,
    allowance: f64,
    context: &mut Context<'_>,
    sink: &mut dyn Sink<K>,
) -> Result<Option<Method>> {
    in_span::<G, K, _>(task, context, |task, span, context| {
        let plan = Plan::new::<G, K>(task, context)?;
        if plan.nanoseconds > allowance {
            return Ok(None);
        }
        context.afford(plan.missing_bytes().unwrap_or(0.0))?;
        let restore = |keys: &mut [K]| span.iter().for_each(|span| span.restore(keys));
        let whole = match plan.method {
            Method::Dense => Some(dense::multiply::<G, K>(task, plan.grid.as_ref(), context)?),
            Method::Reduce => reduce::<G, K>(task, &plan, context)?,
            _ => None,
        };
        let Some(mut product) = whole else {
            direct::multiply::<G, K>(task, &plan, context, &restore, sink)?;
            return Ok(Some(Method::Direct));
        };
        context.run.cpu.for_chunks(&mut product.0, 1 << 14, |_, keys| restore(keys));
        sink.accept(&mut product)?;
        Ok(Some(plan.method))
    })
}

/// `None` if the planner chose this engine and it should give way to the direct one.
fn reduce<G: Group, K: Stored>(
    task: Task<'_, K>,
    plan: &Plan,
    context: &mut Context<'_>,
) -> Result<Option<Sorted<K>>> {
    let job = Job {
        bucket_budget: plan.bucket_budget,
        ..task.job::<G>(plan.value_bits, plan.expected_by_reduce)
    };
    match G::reduce(&job, &mut context.run) {
        Ok(product) => Ok(Some(product)),
        Err(stop) if stop == Stop::Cancelled || context.method == Method::Reduce => {
            Err(context.explain(stop))
        }
        Err(_) => Ok(None),
    }
}

/// Under XOR, rewrites the task in a basis of its keys' span, if that has fewer bits.
fn in_span<G: Group, K: Stored, R>(
    task: Task<'_, K>,
    context: &mut Context<'_>,
    work: impl FnOnce(Task<'_, K>, Option<&Span<K>>, &mut Context<'_>) -> R,
) -> R {
    let is_tiny = task.pairs() <= crate::plan::TINY_PAIRS
        && matches!(context.method, Method::Auto | Method::Direct);
    let span =
        if G::XOR && !is_tiny { Span::new(task.factors.map(|factor| factor.keys)) } else { None };
    let Some(span) = span else { return work(task, None, context) };
    let keys = task.factors.map(|factor| span.coordinates(factor.keys));
    let factors = [0, 1].map(|side| Terms { keys: &keys[side], ..task.factors[side] });
    work(Task { factors, ..task }, Some(&span), context)
}
