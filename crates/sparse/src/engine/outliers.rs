//! A few long values would set the width of every sum. So each factor is split into its ordinary
//! terms and its outliers, the parts are multiplied apart, and the products are merged.

use lacunary_reduce::key::{self, KeyVec, Keys};
use lacunary_transform::{IntVec, limbs};

use super::pipeline::{self, forecast};
use super::sink::{Collector, Expected, Sink};
use crate::error::Result;
use crate::gallop::gallop_keys;
use crate::group::{IndexGroup, Support};
use crate::job::Context;
use crate::plan::{TINY_PAIRS, ordinary_limbs};
use crate::task::Task;
use crate::value::{Integers, Piece, ValueKind, ValueList};

/// Nanoseconds to merge one term, on a Zen 3.
const MERGE_TIME: f64 = 10.0;

/// Sends the product to the sink in increasing order of key.
pub(super) fn multiply<G: IndexGroup, V: ValueKind>(
    task: Task<'_, G, V>,
    context: &mut Context<'_>,
    sink: &mut dyn Sink<V::List>,
) -> Result<()> {
    let Support { keys, .. } = task.support;
    let has_long_values =
        [0, 1].iter().any(|&side| task.values[side].bytes() > 8 * keys[side].len());
    if V::HAS_INTEGERS && has_long_values && task.support.pairs() > TINY_PAIRS {
        let [a, b] = [0, 1].map(|side| task.kind.integers(task.values[side], keys[side].len()));
        let exact = Task {
            group: task.group,
            kind: &Integers,
            support: task.support,
            values: [&*a, &*b],
            wanted: task.wanted,
        };
        let mut finisher = Finisher { kind: task.kind, sink };
        if multiply_in_parts(exact, context, &mut finisher)? {
            return Ok(());
        }
    }
    pipeline::multiply(task, context, sink)
}

/// Gives exact sums their kind's final form, on their way to a sink.
struct Finisher<'a, V: ValueKind> {
    kind: &'a V,
    sink: &'a mut dyn Sink<V::List>,
}

impl<V: ValueKind> Sink<IntVec> for Finisher<'_, V> {
    fn expect(&mut self, expected: Expected) -> Result<()> {
        self.sink.expect(expected)
    }

    fn accept(&mut self, piece: &mut Piece<IntVec>) -> Result<()> {
        self.sink.accept(&mut self.kind.finish(std::mem::take(piece)))
    }
}

/// Some terms of a factor.
#[derive(Clone, Copy)]
struct Terms<'a> {
    keys: Keys<'a>,
    values: &'a IntVec,
}

impl<'a> From<&'a Piece<IntVec>> for Terms<'a> {
    fn from(piece: &'a Piece<IntVec>) -> Self {
        Self { keys: piece.keys.view(), values: &piece.values }
    }
}

impl Terms<'_> {
    /// The ordinary terms and the outliers, if there are any.
    fn split(self) -> Option<[Piece<IntVec>; 2]> {
        let lengths = (0..self.values.len()).map(|at| limbs::trimmed(self.values.limbs(at)).len());
        let ordinary = ordinary_limbs(lengths.clone().collect())?;
        let is_outlier: Vec<bool> = lengths.map(|length| length > ordinary).collect();
        Some([false, true].map(|wanted| {
            let mut keys = self.keys.to_vec();
            keys.retain(&is_outlier, wanted);
            keys.shrink_to_fit();
            Piece {
                keys,
                values: self
                    .values
                    .gather((0..is_outlier.len()).filter(|&at| is_outlier[at] == wanted)),
            }
        }))
    }
}

/// With ordinary terms o and outliers x, a·b = aₒ·bₒ + aₓ·b + aₒ·bₓ. Says whether it made the product:
/// it does not if that would be slower, or if the outliers' products do not fit the budget.
fn multiply_in_parts<G: IndexGroup>(
    task: Task<'_, G, Integers>,
    context: &mut Context<'_>,
    sink: &mut dyn Sink<IntVec>,
) -> Result<bool> {
    let [a, b] =
        [0, 1].map(|side| Terms { keys: task.support.keys[side], values: task.values[side] });
    let [a_parts, b_parts] = [a, b].map(Terms::split);
    let a_ordinary = a_parts.as_ref().map_or(a, |[ordinary, _]| ordinary.into());
    let b_ordinary = b_parts.as_ref().map_or(b, |[ordinary, _]| ordinary.into());
    let mut extras = Vec::new();
    extras.extend(a_parts.iter().map(|[_, outliers]| of_parts(task, outliers.into(), b)));
    extras.extend(b_parts.iter().map(|[_, outliers]| of_parts(task, a_ordinary, outliers.into())));
    let main = of_parts(task, a_ordinary, b_ordinary);
    let part_bytes =
        a_parts.iter().chain(&b_parts).flatten().map(Piece::bytes).sum::<usize>() as f64;
    if extras.is_empty()
        || context.afford(part_bytes).is_err()
        || !is_faster(task, main, &extras, context)?
    {
        return Ok(false);
    }
    context.holding(part_bytes, |context| {
        let extra = match sum_of(&extras, context) {
            Err(error) if error.is_limit() => return Ok(false),
            outcome => outcome?,
        };
        context.holding(extra.bytes() as f64, |context| {
            let mut merger = Merger { extra: &extra, merged: 0, sink };
            pipeline::multiply(main, context, &mut merger)?;
            merger.finish().map(|()| true)
        })
    })
}

fn of_parts<'a, G>(
    task: Task<'a, G, Integers>,
    a: Terms<'a>,
    b: Terms<'a>,
) -> Task<'a, G, Integers> {
    Task {
        support: Support { keys: [a.keys, b.keys], ..task.support },
        values: [a.values, b.values],
        ..task
    }
}

fn is_faster<G: IndexGroup>(
    whole: Task<'_, G, Integers>,
    main: Task<'_, G, Integers>,
    extras: &[Task<'_, G, Integers>],
    context: &mut Context<'_>,
) -> Result<bool> {
    let mut nanoseconds = 0.0;
    for &part in extras.iter().chain([&main]) {
        let plan = forecast(part, context)?;
        nanoseconds += plan.choice.nanoseconds + MERGE_TIME * plan.size.terms;
    }
    Ok(nanoseconds < forecast(whole, context)?.choice.nanoseconds)
}

/// The sum of some products, which may have outliers of their own. It takes at most half the budget.
fn sum_of<G: IndexGroup>(
    tasks: &[Task<'_, G, Integers>],
    context: &mut Context<'_>,
) -> Result<Piece<IntVec>> {
    context.holding(context.budget().free() as f64 / 2.0, |context| {
        let width = tasks[0].support.width();
        let mut sum = Piece { keys: KeyVec::new(width), values: IntVec::new() };
        for &task in tasks {
            let mut collector = Collector::new(context.budget());
            let mut merger = Merger { extra: &sum, merged: 0, sink: &mut collector };
            if !multiply_in_parts(task, context, &mut merger)? {
                pipeline::multiply(task, context, &mut merger)?;
            }
            merger.finish()?;
            sum = collector.finish(width);
        }
        Ok(sum)
    })
}

/// Adds some extra terms to a product, on its way to a sink.
struct Merger<'a> {
    extra: &'a Piece<IntVec>,
    /// How many of them have gone.
    merged: usize,
    sink: &'a mut dyn Sink<IntVec>,
}

impl Merger<'_> {
    /// Sends the extra terms that come after the whole product.
    fn finish(self) -> Result<()> {
        self.sink.accept(&mut self.extra.slice(self.merged..self.extra.keys.len()))
    }
}

impl Sink<IntVec> for Merger<'_> {
    fn expect(&mut self, expected: Expected) -> Result<()> {
        self.sink.expect(expected)
    }

    fn accept(&mut self, piece: &mut Piece<IntVec>) -> Result<()> {
        let ours = piece.keys.view();
        let theirs = self.extra.keys.view();
        let Some(last) = ours.last() else { return Ok(()) };
        let end = gallop_keys(theirs, self.merged, |key| key::compare(key, last).is_le());
        if end == self.merged {
            return self.sink.accept(piece);
        }
        let mut sum = Piece { keys: KeyVec::new(ours.width()), values: IntVec::new() };
        let mut total = Vec::new();
        let mut copied = 0;
        for extra in std::mem::replace(&mut self.merged, end)..end {
            let key = theirs.get(extra);
            let place = gallop_keys(ours, copied, |other| key::compare(other, key).is_lt());
            copy_terms(piece, copied..place, &mut sum);
            copied = place;
            let mut value = self.extra.values.limbs(extra);
            if ours.get(place) == key {
                let other = piece.values.limbs(place);
                total.resize(value.len().max(other.len()) + 1, 0);
                limbs::copy_signed(&mut total, value);
                limbs::add_signed(&mut total, other);
                value = &total;
                copied += 1;
            }
            if !limbs::is_zero(value) {
                sum.keys.push(key);
                sum.values.push_limbs(value);
            }
        }
        copy_terms(piece, copied..ours.len(), &mut sum);
        self.sink.accept(&mut sum)
    }
}

fn copy_terms(source: &Piece<IntVec>, terms: std::ops::Range<usize>, target: &mut Piece<IntVec>) {
    target.keys.append(source.keys.view().slice(terms.clone()));
    terms.for_each(|at| target.values.push_limbs(source.values.limbs(at)));
}
