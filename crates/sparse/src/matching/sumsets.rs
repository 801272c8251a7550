//! The sumsets that stand in for probing. Each gives `None` if its allowance, in nanoseconds, is
//! finite and it would pass that or the memory budget.

use lacunary_reduce::key::{KeyVec, Keys};

use super::frame::Framed;
use super::probe::Probe;
use crate::engine::{self, Collector};
use crate::error::Result;
use crate::group::{Step, Support};
use crate::job::Context;
use crate::method::Method;
use crate::task::Task;

/// The sumset, and the engine that made it.
pub(super) fn sumset(
    group: impl Framed,
    [a, b]: [Keys<'_>; 2],
    allowance: f64,
    context: &mut Context<'_>,
) -> Result<Option<(KeyVec, Method)>> {
    let outcome = context.holding(8.0 * a.limbs().len() as f64, |context| {
        let mut collector = Collector::new(context.budget());
        let task = Task::sumset(&group, Support::plain(a, b));
        let method = engine::multiply_within(task, allowance, context, &mut collector)?;
        Ok(method.map(|method| (collector.finish(a.width()).keys, method)))
    });
    match outcome {
        Err(error) if error.is_limit() && allowance.is_finite() => Ok(None),
        outcome => outcome,
    }
}

/// The candidates that no offset takes to a forbidden key: C \ (F − D).
pub(super) fn avoiding(
    group: impl Framed,
    candidates: &KeyVec,
    offsets: Keys<'_>,
    forbidden: Keys<'_>,
    allowance: f64,
    context: &mut Context<'_>,
) -> Result<Option<KeyVec>> {
    let mut passed = candidates.clone();
    if forbidden.is_empty() {
        return Ok(Some(passed));
    }
    let (inverses, lift) = group.inverses(offsets);
    let Some((spoiled, engine)) = sumset(group, [forbidden, inverses.view()], allowance, context)?
    else {
        return Ok(None);
    };
    context.note_engine(engine);
    let probe = Probe::new(spoiled.view(), context.cpu());
    passed.retain(&probe.hits(candidates.view(), Step::Add(&lift)), false);
    Ok(Some(passed))
}
