//! How large a product can be in a region.

use lacunary_transform::Int;
use num_traits::Zero;

use super::region::{Bound, Region};
use crate::counting::{MAX_COUNT, multisets, rounded};
use crate::storage::Axis;

/// Sums crowd the middle of their axis about this many times as much as an even spread would.
const CROWDING: f64 = 3.0;

/// Upper bounds that hold for a job's result, and for what its intermediate products keep.
#[derive(Clone, Debug)]
pub(crate) struct Ceiling {
    /// The last field of each column, where a bound cuts its axis from above.
    pub(crate) last_fields: Vec<Option<Int>>,
    /// The coordinates that each column can take.
    pub(crate) sides: Vec<f64>,
    pub(crate) terms: f64,
    /// The pairs of one product that lead to those terms.
    pub(crate) pairs: f64,
    /// At most about this share of the last product's pairs land between the bounds of each column.
    pub(crate) last_share: f64,
}

impl Ceiling {
    /// For a job whose whole result lies on these axes.
    pub(crate) fn new(region: &Region, axes: &[&Axis]) -> Self {
        let mut ceiling = Self {
            last_fields: vec![None; axes.len()],
            sides: vec![MAX_COUNT; axes.len()],
            terms: MAX_COUNT,
            pairs: MAX_COUNT,
            last_share: last_share(region, axes),
        };
        let variables = axes.iter().filter(|axis| !axis.extent.is_zero()).count();
        for bound in region.ordered_bounds() {
            let room = room(&bound, axes);
            let mut limited = 0;
            let mut degree = 0.0_f64;
            for (at, weight) in &bound.weights {
                let Some(axis) = axes.get(*at).filter(|axis| !axis.extent.is_zero()) else {
                    continue;
                };
                let steps = room.floor(&(&weight.abs() * &axis.stride));
                ceiling.sides[*at] = ceiling.sides[*at].min(rounded(&steps) + 1.0);
                degree = degree.max(rounded(&steps));
                limited += 1;
                let last = &mut ceiling.last_fields[*at];
                if !weight.is_negative() && steps < *last.as_ref().unwrap_or(&axis.extent) {
                    *last = Some(steps);
                }
            }
            if limited == variables {
                let variables = variables as f64;
                ceiling.terms = ceiling.terms.min(multisets(variables + 1.0, degree));
                ceiling.pairs = ceiling.pairs.min(multisets(2.0 * variables + 1.0, degree));
            }
        }
        let sides = ceiling.sides.iter().zip(axes);
        let cells = sides.map(|(side, axis)| side.min(rounded(&axis.extent) + 1.0)).product();
        ceiling.terms = ceiling.terms.min(cells);
        ceiling
    }
}

/// What the bound leaves to spend at the corner of the box that does best under it, or else 0.
fn room(bound: &Bound, axes: &[&Axis]) -> Int {
    let at_the_corner = bound.weights.iter().filter_map(|(at, weight)| {
        let axis = axes.get(*at)?;
        Some(weight * &if weight.is_negative() { axis.last() } else { axis.offset.clone() })
    });
    (&bound.most - &at_the_corner.sum::<Int>()).max(Int::ZERO)
}

fn last_share(region: &Region, axes: &[&Axis]) -> f64 {
    let mut windows: Vec<[Int; 2]> =
        axes.iter().map(|axis| [axis.offset.clone(), axis.last()]).collect();
    for bound in region.ordered_bounds() {
        if let [(at, weight)] = &bound.weights[..]
            && let Some([least, most]) = windows.get_mut(*at)
        {
            let end = bound.most.floor(&weight.abs());
            if weight.is_negative() {
                *least = least.clone().max(-end);
            } else {
                *most = most.clone().min(end);
            }
        }
    }
    let shares = windows.iter().zip(axes).map(|([least, most], axis)| {
        let steps = (most - least).max(Int::ZERO).floor(&axis.stride);
        (CROWDING * (rounded(&steps) + 1.0) / (rounded(&axis.extent) + 1.0)).min(1.0)
    });
    shares.product()
}
