//! One product, from its task to its sink.

use std::borrow::Cow;

use lacunary_reduce::Cpu;
use lacunary_transform::IntVec;

use super::dense;
use super::direct::Direct;
use super::sink::{Expected, Sink};
use crate::error::Result;
use crate::group::{IndexGroup, Span, Support};
use crate::job::Context;
use crate::method::Method;
use crate::plan::{Plan, TINY_PAIRS};
use crate::task::{Part, Task};
use crate::value::{Piece, ValueKind, ValueList};

/// Values that grow as they are finished are finished in runs of about this many limbs.
const RUN_LIMBS: usize = 1 << 16;

/// The plan, and so the predicted time and size.
pub(crate) fn forecast<G: IndexGroup, V: ValueKind>(
    task: Task<'_, G, V>,
    context: &mut Context<'_>,
) -> Result<Plan> {
    planned(task, context, |planned, _| Ok(planned.plan))
}

/// Sends the product to the sink in increasing order of key.
pub(crate) fn multiply<G: IndexGroup, V: ValueKind>(
    task: Task<'_, G, V>,
    context: &mut Context<'_>,
    sink: &mut dyn Sink<V::List>,
) -> Result<()> {
    if let Some(engine) = multiply_within(task, f64::INFINITY, context, sink)? {
        context.note_engine(engine);
    }
    Ok(())
}

/// As [`multiply`], but says which engine ran. It does nothing, and gives `None`, if the product is
/// predicted to take more nanoseconds than allowed.
pub(crate) fn multiply_within<G: IndexGroup, V: ValueKind>(
    task: Task<'_, G, V>,
    allowance: f64,
    context: &mut Context<'_>,
    sink: &mut dyn Sink<V::List>,
) -> Result<Option<Method>> {
    planned(task, context, |planned, context| {
        if planned.plan.choice.nanoseconds > allowance {
            return Ok(None);
        }
        planned.run(context, sink).map(Some)
    })
}

struct Planned<'a, G, V: ValueKind> {
    task: Task<'a, G, V>,
    /// The keys that the engines see, which are the span's coordinates if there is one.
    support: Support<'a>,
    span: Option<&'a Span>,
    integers: [&'a IntVec; 2],
    plan: Plan,
}

/// Shortens the keys if the group can, plans the product, and calls `work`.
fn planned<G: IndexGroup, V: ValueKind, R>(
    task: Task<'_, G, V>,
    context: &mut Context<'_>,
    work: impl FnOnce(Planned<'_, G, V>, &mut Context<'_>) -> Result<R>,
) -> Result<R> {
    context.require_product_method()?;
    let keys = task.support.keys;
    let is_tiny = task.support.pairs() <= TINY_PAIRS
        && matches!(context.method, Method::Auto | Method::Direct);
    let span = if is_tiny { None } else { task.group.span(keys, context.budget().free() / 4) };
    let coordinates = span.as_ref().map(|span| keys.map(|keys| span.coordinates(keys)));
    let support = match &coordinates {
        Some([a, b]) => Support::plain(a.view(), b.view()),
        None => task.support,
    };
    let first = task.kind.integers(task.values[0], keys[0].len());
    let second = if task.support.is_doubled() && std::ptr::eq(task.values[0], task.values[1]) {
        Cow::Borrowed(&*first)
    } else {
        task.kind.integers(task.values[1], keys[1].len())
    };
    let integers = [&*first, &*second];
    let plan = Plan::new(task.group, support, integers, task.kind.profile(integers), context);
    work(Planned { task, support, span: span.as_ref(), integers, plan }, context)
}

impl<G: IndexGroup, V: ValueKind> Planned<'_, G, V> {
    fn run(&self, context: &mut Context<'_>, sink: &mut dyn Sink<V::List>) -> Result<Method> {
        let plan = &self.plan;
        context.afford(plan.choice.missing_bytes.unwrap_or(0.0))?;
        let sums = match plan.choice.method {
            Method::Dense => Some(dense::multiply(self.support, self.integers, plan, context)?),
            Method::Reduce => self.by_reduction(context)?,
            _ => None,
        };
        match sums {
            Some(sums) => self.deliver(sums, context, sink).map(|()| plan.choice.method),
            None => self.by_pairs(context, sink).map(|()| Method::Direct),
        }
    }

    /// `None` if the planner chose this engine and it should give way to the direct one.
    fn by_reduction(&self, context: &mut Context<'_>) -> Result<Option<Piece<IntVec>>> {
        use lacunary_reduce::Error::{Cancelled, TooLarge};
        let outcome = match self.task.group.reduction(self.support, self.integers) {
            Some(reduction) => {
                reduction.run(self.plan.size, self.plan.bucket_budget, &mut context.run)
            }
            None => Err(TooLarge),
        };
        match outcome {
            Ok((keys, values)) => Ok(Some(Piece { keys, values })),
            Err(stop) if stop == Cancelled || context.method == Method::Reduce => {
                Err(context.explain(stop))
            }
            Err(_) => Ok(None),
        }
    }

    fn by_pairs(&self, context: &mut Context<'_>, sink: &mut dyn Sink<V::List>) -> Result<()> {
        let Task { group, kind, values, part, .. } = self.task;
        let cpu = context.cpu().single_threaded();
        let finish = |piece: &mut Piece<V::List>| {
            kind.settle(piece);
            self.restore(piece, cpu);
        };
        let direct = Direct {
            group,
            support: self.support,
            values,
            // The part's bounds are true keys, which the engine does not see through a span.
            part: if self.span.is_some() { Part::Whole } else { part },
            plan: &self.plan,
            expected: self.expected(self.plan.size.terms, self.plan.is_estimated),
            finish: &finish,
            context,
            sink,
        };
        kind.sum_with(values, self.plan.values.bits, direct)
    }

    /// Finishes the exact sums of a transform engine, and hands them on.
    fn deliver(
        &self,
        sums: Piece<IntVec>,
        context: &mut Context<'_>,
        sink: &mut dyn Sink<V::List>,
    ) -> Result<()> {
        let len = sums.keys.len();
        let expected = self.expected(len as f64, true);
        let grows = expected.value_limbs > self.plan.values.exact_limbs
            || expected.key_width > sums.keys.width();
        if !grows {
            let mut product = self.task.kind.finish(sums);
            self.restore(&mut product, context.cpu());
            return sink.accept(&mut product);
        }
        sink.expect(expected)?;
        let run = RUN_LIMBS.div_ceil(expected.key_width + expected.value_limbs);
        for start in (0..len).step_by(run) {
            context.report(start as f64 / len as f64)?;
            let mut piece = self.task.kind.finish(sums.slice(start..len.min(start + run)));
            self.restore(&mut piece, context.cpu());
            sink.accept(&mut piece)?;
        }
        Ok(())
    }

    /// Gives a piece its true keys, and cuts it to the wanted part.
    fn restore<L: ValueList>(&self, piece: &mut Piece<L>, cpu: Cpu) {
        if let Some(span) = self.span {
            piece.keys = span.restore(std::mem::take(&mut piece.keys), cpu);
        }
        self.task.part.cut(piece);
    }

    fn expected(&self, terms: f64, is_estimate: bool) -> Expected {
        let key_width = self.task.support.width();
        Expected { terms, is_estimate, key_width, value_limbs: self.plan.values.output_limbs }
    }
}
