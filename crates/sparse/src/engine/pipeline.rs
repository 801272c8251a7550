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
use crate::part::Wanted;
use crate::plan::{Plan, TINY_PAIRS};
use crate::task::Task;
use crate::value::{Piece, Profile, ValueKind, ValueList};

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
pub(super) fn multiply<G: IndexGroup, V: ValueKind>(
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
            Some(sums) => deliver(self.task, sums, self.span, &plan.values, context, sink)
                .map(|()| plan.choice.method),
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
        let Task { group, kind, values, wanted, .. } = self.task;
        let cpu = context.cpu().single_threaded();
        let finish = |piece: &mut Piece<V::List>| {
            kind.settle(piece);
            restore(piece, self.span, wanted, cpu);
        };
        let direct = Direct {
            group,
            support: self.support,
            values,
            // The part's bounds are true keys, which the engine does not see through a span.
            wanted: if self.span.is_some() { Wanted::WHOLE } else { wanted },
            plan: &self.plan,
            expected: Expected {
                terms: self.plan.size.terms,
                is_estimate: self.plan.is_estimated,
                key_width: self.task.support.width(),
                value_limbs: self.plan.values.output_limbs,
            },
            finish: &finish,
            context,
            sink,
        };
        kind.sum_with(values, self.plan.values.bits, direct)
    }
}

/// Finishes the exact sums of a transform engine, and hands them on.
pub(super) fn deliver<G, V: ValueKind>(
    task: Task<'_, G, V>,
    sums: Piece<IntVec>,
    span: Option<&Span>,
    values: &Profile,
    context: &mut Context<'_>,
    sink: &mut dyn Sink<V::List>,
) -> Result<()> {
    let len = sums.keys.len();
    let key_width = task.support.width();
    if values.output_limbs <= values.exact_limbs && key_width == sums.keys.width() {
        let mut product = task.kind.finish(sums);
        restore(&mut product, span, task.wanted, context.cpu());
        return sink.accept(&mut product);
    }
    // The terms grow as they are finished, so they go a run at a time.
    sink.expect(Expected {
        terms: len as f64,
        is_estimate: true,
        key_width,
        value_limbs: values.output_limbs,
    })?;
    let run = RUN_LIMBS.div_ceil(key_width + values.output_limbs);
    for start in (0..len).step_by(run) {
        context.report(start as f64 / len as f64)?;
        let mut piece = task.kind.finish(sums.slice(start..len.min(start + run)));
        restore(&mut piece, span, task.wanted, context.cpu());
        sink.accept(&mut piece)?;
    }
    Ok(())
}

/// Gives a piece its true keys, and cuts it to the wanted part.
fn restore<L: ValueList>(piece: &mut Piece<L>, span: Option<&Span>, wanted: Wanted<'_>, cpu: Cpu) {
    if let Some(span) = span {
        piece.keys = span.restore(std::mem::take(&mut piece.keys), cpu);
    }
    wanted.cut(piece, cpu);
}
