//! Under addition, a term may be too high or too low to reach the wanted part with any partner.
//! Such terms are dropped before anything else looks at the factors.

use std::ops::Range;

use lacunary_reduce::key::{self, Keys};

use super::outliers;
use super::sink::Sink;
use crate::error::Result;
use crate::group::{CellLaw, IndexGroup, Support};
use crate::job::Context;
use crate::part::{Grading, KeyRange, positions_of};
use crate::task::Task;
use crate::value::{Piece, ValueKind, ValueList};

/// A term's grade, its flag and its position.
const BYTES_PER_TERM: f64 = 13.0;
/// Factors that keep this share of their terms and of their span are not worth copying.
const NEARLY_ALL: f64 = 0.9;

/// Sends the wanted part of the product to the sink, in increasing order of key.
pub(crate) fn multiply<G: IndexGroup, V: ValueKind>(
    task: Task<'_, G, V>,
    context: &mut Context<'_>,
    sink: &mut dyn Sink<V::List>,
) -> Result<()> {
    if G::LAW != CellLaw::Sum || task.wanted.is_whole() {
        return outliers::multiply(task, context, sink);
    }
    let Support { keys, .. } = task.support;
    let runs = [0, 1].map(|side| match task.wanted.range {
        Some(range) => run_in_reach(keys[side], keys[1 - side], range),
        None => 0..keys[side].len(),
    });
    if task.wanted.tests.is_empty()
        && [0, 1].iter().all(|&side| is_nearly_all(&runs[side], keys[side]))
    {
        return outliers::multiply(task, context, sink);
    }
    context.afford(BYTES_PER_TERM * task.support.input_terms() as f64)?;
    let mut flags = keys.map(|keys| vec![false; keys.len()]);
    flags.iter_mut().zip(runs).for_each(|(flags, run)| flags[run].fill(true));
    for test in task.wanted.tests {
        let grading = Grading::of_test(G::LAW, task.support, test, context.cpu());
        grading.mark_hopeless(&mut flags, context.cpu());
    }
    if flags.iter().any(|flags| !flags.contains(&true)) {
        return Ok(());
    }
    let is_square = task.is_square();
    let first = kept(keys[0], task.values[0], &flags[0], context)?;
    let second = if is_square { None } else { kept(keys[1], task.values[1], &flags[1], context)? };
    drop(flags);
    let bytes = first.iter().chain(&second).map(Piece::bytes).sum::<usize>();
    let mut trimmed = task;
    for (side, kept) in [&first, if is_square { &first } else { &second }].into_iter().enumerate() {
        if let Some(Piece { keys, values }) = kept {
            trimmed.support.keys[side] = keys.view();
            trimmed.values[side] = values;
        }
    }
    context.holding(bytes as f64, |context| outliers::multiply(trimmed, context, sink))
}

/// The positions of our keys that some key of theirs may bring into the range.
fn run_in_reach(ours: Keys<'_>, theirs: Keys<'_>, range: KeyRange<'_>) -> Range<usize> {
    let order = |key: &[u64], partner: usize, end: &[u64]| {
        let mut sum = end.to_vec();
        key::add(key, theirs.get(partner), &mut sum);
        key::compare(&sum, end)
    };
    let start = ours.partition_point(|key| order(key, theirs.len() - 1, range.least).is_lt());
    let end = ours.partition_point(|key| order(key, 0, range.most).is_le());
    start..end
}

/// Whether a run of some keys leaves out too few of them, and too little of their span, to repay a copy.
fn is_nearly_all(run: &Range<usize>, keys: Keys<'_>) -> bool {
    let shift = keys.last_bits().saturating_sub(64);
    let span = |run: &Range<usize>| {
        (key::window(keys.get(run.end - 1), shift) - key::window(keys.get(run.start), shift)) as f64
    };
    run.len() as f64 >= NEARLY_ALL * keys.len() as f64
        && span(run) >= NEARLY_ALL * span(&(0..keys.len()))
}

/// The terms whose flags are set, unless all are.
fn kept<L: ValueList>(
    keys: Keys<'_>,
    values: &L,
    flags: &[bool],
    context: &Context<'_>,
) -> Result<Option<Piece<L>>> {
    if !flags.contains(&false) {
        return Ok(None);
    }
    context.afford((8 * keys.limbs().len() + values.bytes()) as f64)?;
    Ok(Some(Piece::gathered(keys, values, &positions_of(flags))))
}
