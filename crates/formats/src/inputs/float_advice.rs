//! When to point from exact fractions to doubles.

use lacunary_sparse::{Hint, Int, PointSet, Setting};
use num_traits::{ToPrimitive, Zero};

use super::setup::Setup;
use crate::error::{Error, ErrorKind};
use crate::selection::Limits;

/// With a shorter denominator, an exact value takes about as much memory as a double's product.
const LEAST_LARGER_BITS: u64 = 128;
/// With a shorter one, the exact job is not many times slower than the same in doubles.
const LEAST_SLOWER_BITS: u64 = 512;
/// A result with fewer bits in all is computed and printed before anyone could read a warning.
const LEAST_NOTICED_BITS: f64 = 5e7;

/// The way out of a refusal, if the result's values have this denominator.
pub(super) fn hint(denominator: &Int) -> Option<Hint> {
    (denominator.bits() >= LEAST_LARGER_BITS).then(or_floats)
}

/// Adds that way out to a refusal that doubles would cure.
pub(super) fn cured(error: Error) -> Error {
    if error.kind() != ErrorKind::Limit {
        return error;
    }
    if error.hint().is_some_and(|hint| hint.settings() == [Setting::named("max_memory")]) {
        let advice = "raise that with {}, or round the values to doubles with {}";
        return error.suggesting(advice, ["max_memory", "float"]);
    }
    error.with_hint(or_floats())
}

fn or_floats() -> Hint {
    Hint::new("or round the values to doubles with {}", [Setting::named("float")])
}

/// A doubt about the product of so many copies of each factor, if doubles would be far quicker.
pub(super) fn doubt(
    factors: &[(&PointSet, u64)],
    denominator: &Int,
    setup: &Setup,
    limits: &Limits,
) -> Option<Error> {
    let bits = denominator.bits();
    if bits < LEAST_SLOWER_BITS || factors.iter().any(|(points, _)| points.is_empty()) {
        return None;
    }
    let choices: f64 = factors.iter().map(|&(points, copies)| multisets(points, copies)).product();
    let terms = choices.min(box_size(factors, setup, limits));
    (terms * bits as f64 >= LEAST_NOTICED_BITS).then(|| {
        let digits = (bits as f64 * std::f64::consts::LOG10_2) as u64;
        let cause =
            format!("the exact values will have about {digits} digits or more, which is slow");
        Error::invalid(cause).suggesting("if doubles are enough, pass {}", ["float"])
    })
}

/// The ways to choose so many of the points, with repeats.
fn multisets(points: &PointSet, copies: u64) -> f64 {
    let others = points.len() as u64 - 1;
    let larger = others.max(copies) as f64;
    (1..=others.min(copies)).map(|step| (larger + step as f64) / step as f64).product()
}

/// About how many indices the wanted part of the result could have.
fn box_size(factors: &[(&PointSet, u64)], setup: &Setup, limits: &Limits) -> f64 {
    let mut room = limits.clone();
    for &(points, copies) in factors.iter().filter(|_| setup.is_additive()) {
        room = room.beside(limits.least(points).iter().map(|least| least * &Int::from(copies)));
    }
    let mut size = 1.0;
    for column in 0..setup.denominators.len() {
        let mut stride = Int::ZERO;
        let mut extent = Int::ZERO;
        for &(points, copies) in factors {
            let coordinates = points.column(column).unwrap_or_default();
            let least = coordinates.iter().min().unwrap_or_default();
            let most = coordinates.iter().max().unwrap_or_default();
            extent += &(&most - &least) * &Int::from(if setup.xor { 1 } else { copies });
            for coordinate in &coordinates {
                stride = stride.gcd(&(&coordinate - &least));
            }
        }
        let bounds = room.extents(column).chain(setup.periods.get(column).cloned());
        let extent = bounds.fold(extent, Int::min).max(Int::ZERO);
        if !stride.is_zero() {
            size *= extent.floor(&stride).to_f64().unwrap_or(f64::INFINITY) + 1.0;
        }
    }
    size
}
