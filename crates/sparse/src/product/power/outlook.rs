//! What can be known of a power, or of a part of it, before any step is taken.

use lacunary_transform::IntVec;

use super::face::Face;
use super::growth::Growth;
use crate::error::Result;
use crate::job::Context;
use crate::product::algebra::Algebra;
use crate::product::rule::Rule;
use crate::storage::SparseVec;

/// The sizes of the powers on the way, unless their values are hopelessly long.
pub(super) fn growth(
    algebra: &Algebra,
    base: &SparseVec,
    exponent: u64,
    face: Option<Face>,
    context: &mut Context<'_>,
) -> Result<Growth> {
    let whole_exponent = whole_exponent(algebra, base, exponent);
    if algebra.modulus.is_none() {
        // The Euclidean norm grows at least as its own power, and the values hold its bits.
        context.afford(least_log_norm(&base.values) * whole_exponent as f64 / 8.0)?;
        if let Some(face) = &face {
            context.afford(least_log_norm(&face.values) * (exponent as f64 - face.free) / 8.0)?;
        }
    }
    let growth = match whole_exponent {
        0 | 1 => Growth::bounded(algebra, base),
        _ => Growth::measured(algebra, base, whole_exponent, context),
    };
    Ok(growth.near(face))
}

/// The highest power on the way to this one of which every term is needed.
fn whole_exponent(algebra: &Algebra, base: &SparseVec, exponent: u64) -> u64 {
    let region = &algebra.region;
    if region.is_whole() {
        return exponent;
    }
    if !matches!(algebra.rule, Rule::Sum) {
        return exponent / 2;
    }
    let extent = region.extent(&base.support);
    let mut whole = 0;
    for step in (0..=exponent.ilog2()).rev().map(|bit| 1 << bit) {
        let higher = whole + step;
        if higher < exponent
            && region.before(&extent.times(exponent - higher)).holds(&extent.times(higher))
        {
            whole = higher;
        }
    }
    whole
}

/// A lower bound on log₂ of the Euclidean norm.
fn least_log_norm(values: &IntVec) -> f64 {
    (values.bits() as f64 - 1.0).max((values.len() as f64).log2() / 2.0)
}
