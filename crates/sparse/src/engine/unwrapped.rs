//! A cyclic product has two routes. The direct and dense engines can work in the group itself. Or
//! any engine computes the plain sums, which are then wrapped: no hash respects every cyclic group,
//! so that is the reduce engine's only way.

use lacunary_transform::{Int, IntVec};

use super::outliers::multiply;
use super::pipeline::{deliver, forecast};
use super::sink::{Collector, Sink};
use crate::error::Result;
use crate::group::{Addition, Cyclic, Group, Support};
use crate::job::Context;
use crate::part::Wanted;
use crate::plan::{Plan, Unwrapped, is_bearable, may_gain_by_unwrapping, wrapping_bytes};
use crate::storage::{Column, RowOrder};
use crate::task::Task;
use crate::value::{Integers, Piece, ValueKind};

/// A factor's widest gap in each column is looked for among this many of its terms.
const GAP_SAMPLE: usize = 256;
/// A gap of less than one part in this many of the period is not worth turning to.
const LEAST_GAP_PARTS: u32 = 8;

/// As [`multiply`], by the faster route.
pub(crate) fn multiply_cyclic<V: ValueKind>(
    task: Task<'_, Cyclic, V>,
    context: &mut Context<'_>,
    sink: &mut dyn Sink<V::List>,
) -> Result<()> {
    let in_group = forecast(task, context)?;
    if V::HAS_INTEGERS
        && may_gain_by_unwrapping(
            in_group.choice,
            task.support.input_terms(),
            context.budget().free() as f64,
        )
    {
        match unwrapped_sums(task, &in_group, context) {
            Ok(Some(sums)) => return deliver(task, sums, None, &in_group.values, context, sink),
            Ok(None) => {}
            // The direct engine can still stream, unless that would take too long.
            Err(error) if error.is_limit() && is_bearable(in_group.choice) => {}
            Err(error) => return Err(error),
        }
    }
    multiply(task, context, sink)
}

/// The exact sums, or `None` if the product is better made in the group.
fn unwrapped_sums<V: ValueKind>(
    task: Task<'_, Cyclic, V>,
    in_group: &Plan,
    context: &mut Context<'_>,
) -> Result<Option<Piece<IntVec>>> {
    let group = task.group;
    let is_square = task.is_square();
    let first = Turned::new(task, 0, context)?;
    let second = if is_square { None } else { Some(Turned::new(task, 1, context)?) };
    let factors = [&first, second.as_ref().unwrap_or(&first)];
    let linear = Task {
        group: &Addition,
        kind: &Integers,
        support: Support { keys: factors.map(|factor| factor.terms.keys.view()), ..task.support },
        values: factors.map(|factor| &factor.terms.values),
        wanted: Wanted::WHOLE,
    };
    context.holding(factors.iter().map(|factor| factor.terms.bytes() as f64).sum(), |context| {
        let Plan { choice, size, values, .. } = forecast(linear, context)?;
        let route = Unwrapped {
            choice,
            terms: size.terms,
            key_width: task.support.width(),
            value_limbs: values.exact_limbs,
        };
        if !route.is_better_than(in_group.choice, context.budget().free() as f64) {
            return Ok(None);
        }
        let mut collector = Collector::new(context.budget());
        multiply(linear, context, &mut collector)?;
        let mut sums = collector.finish(task.support.width());
        context.afford(wrapping_bytes(sums.keys.len() as f64, sums.bytes() as f64))?;
        let mut start = vec![0; task.support.width()];
        group.combine(&factors[0].start, &factors[1].start, &mut start);
        sums.keys.iter_mut().for_each(|key| group.wrap(key));
        Ok(Some(moved(group, sums, &start, context)))
    })
}

/// A factor, turned so that in each column the period ends in its widest gap. Points on both sides
/// of zero then lie together, where their plain sums would fall in up to three places a column.
struct Turned {
    terms: Piece<IntVec>,
    /// The key that is now zero.
    start: Vec<u64>,
}

impl Turned {
    fn new<V: ValueKind>(
        task: Task<'_, Cyclic, V>,
        side: usize,
        context: &Context<'_>,
    ) -> Result<Self> {
        let keys = task.support.keys[side];
        let values = task.kind.integers(task.values[side], keys.len());
        let bytes = 8.0 * (keys.limbs().len() + values.limb_count()) as f64;
        context.afford(wrapping_bytes(keys.len() as f64, bytes))?;
        let mut start = vec![0; keys.width()];
        for column in task.group.wrapping_columns() {
            let sample = keys.iter().step_by(keys.len().div_ceil(GAP_SAMPLE));
            column.place(
                &gap_middle(column, sample.map(|key| column.field(key)).collect()),
                &mut start,
            );
        }
        let mut inverse = start.clone();
        task.group.invert(&start, &mut inverse);
        let terms = Piece { keys: keys.to_vec(), values: values.into_owned() };
        Ok(Self { terms: moved(task.group, terms, &inverse, context), start })
    }
}

/// The middle of the widest gap between some fields, or zero if the period ends in a wide one.
fn gap_middle(column: &Column, mut fields: Vec<Int>) -> Int {
    let period = &column.axis.extent + &Int::ONE;
    fields.sort_unstable();
    let end_gap = &period - &fields[fields.len() - 1] + fields[0].clone();
    let gaps = fields.windows(2).map(|pair| (&pair[1] - &pair[0], &pair[1]));
    match gaps.max() {
        Some((gap, end)) if gap > end_gap && gap > period / LEAST_GAP_PARTS => {
            end - &((gap - Int::ONE) >> 1_u32)
        }
        _ => Int::ZERO,
    }
}

/// The terms with `shift` added to each key, in order, and with equal keys summed.
fn moved(
    group: &Cyclic,
    terms: Piece<IntVec>,
    shift: &[u64],
    context: &Context<'_>,
) -> Piece<IntVec> {
    let Piece { mut keys, values } = terms;
    let mut old = shift.to_vec();
    for key in keys.iter_mut() {
        old.copy_from_slice(key);
        group.combine(&old, shift, key);
    }
    let values =
        RowOrder::sort(&mut keys, context.cpu()).map(|order| order.sums(&values)).unwrap_or(values);
    let mut moved = Piece { keys, values };
    moved.drop_zeros();
    moved
}
