//! The papers' methods for keys of any width.

use lacunary_reduce::key::Keys;
use lacunary_reduce::singleton::SingletonTable;
use lacunary_reduce::{Forecast, verify};

use super::index::TextIndex;
use super::shortening::Shortened;
use crate::error::Result;
use crate::job::Context;
use crate::method::Method;

pub(super) fn forecast(group: impl Shortened, text: Keys<'_>) -> Option<Forecast> {
    SingletonTable::forecast(group, text.len(), text.last()?[0])
}

/// For each candidate, whether it matches on the short keys.
pub(super) fn certify(
    group: impl Shortened,
    [text, offsets, candidates]: [Keys<'_>; 3],
    method: Method,
    index: Option<&TextIndex>,
    context: &mut Context<'_>,
) -> Result<Vec<bool>> {
    let separator = match index {
        Some(index) => index.separator,
        None => group.separator(text, context)?,
    };
    let shortening = group.shortening(text, separator);
    let fresh;
    let table = match (method, index) {
        (Method::Deterministic, Some(index)) => {
            index.table(group, || shortening.text(text), context)?
        }
        _ => {
            let table = match method {
                Method::Deterministic => {
                    SingletonTable::deterministic(group, shortening.text(text), &context.run)
                }
                _ => SingletonTable::las_vegas(group, shortening.text(text), &mut context.run),
            };
            fresh = table.map_err(|stop| context.explain(stop))?;
            &fresh
        }
    };
    // Under XOR an offset can be wider than every text key, though it fits their columns.
    if offsets.last_bits() > text.last_bits() {
        return Ok(vec![false; candidates.len()]);
    }
    verify::are_matches(
        table,
        &shortening.set(offsets),
        &shortening.apply(candidates),
        &mut context.run,
    )
    .map_err(|stop| context.explain(stop))
}
