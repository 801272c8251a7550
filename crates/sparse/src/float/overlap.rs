//! About how many pairs of a product share each key, which decides among its routes.

use lacunary_reduce::key::KeyVec;
use lacunary_transform::{Int, IntVec};
use rand::RngExt;

use super::multiplication::{directly, multiply_integers};
use crate::counting::{MAX_COUNT, rounded};
use crate::error::Result;
use crate::job::Context;
use crate::part::Region;
use crate::product::delivery::Delivery;
use crate::product::operand::Terms;
use crate::product::rule::Rule;
use crate::storage::{Axis, PointSet};

/// The sample has this many times the square root of the pairs. With p pairs to a key, about
/// 8(p − 1) of its pairs then meet, whatever the product's size.
const SAMPLE_FACTOR: f64 = 4.0;
/// With this many pairs to a cell of the box, the box says enough.
const CROWDED_PAIRS: f64 = 16.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Overlap {
    /// The keys of the whole product.
    pub(super) keys: f64,
    /// The cells of its bounding box.
    pub(super) cells: f64,
    /// The share of its pairs that land in the region.
    pub(super) wanted_share: f64,
}

impl Overlap {
    /// For two non-empty sets.
    pub(super) fn estimate(
        rule: &Rule,
        sets: [&PointSet; 2],
        region: &Region,
        context: &mut Context<'_>,
    ) -> Result<Self> {
        let [fewer, more] = if sets[0].len() < sets[1].len() { sets } else { [sets[1], sets[0]] };
        let pairs = fewer.len() as f64 * more.len() as f64;
        let cells = cells(rule, sets);
        if region.is_whole() && (pairs >= CROWDED_PAIRS * cells || fewer.len() == 1) {
            return Ok(Self { keys: cells.min(pairs), cells, wanted_share: 1.0 });
        }
        let wanted_pairs = SAMPLE_FACTOR * pairs.sqrt();
        let rows = sample(fewer, wanted_pairs.sqrt(), context);
        let columns = sample(more, wanted_pairs / rows.support.len() as f64, context);
        // So that no pair is wanted only by chance, each count starts at 1.
        let mut landed = 1.0;
        let mut meetings = 0.0;
        let count = &mut |piece: Terms<IntVec>| {
            for at in 0..piece.values.len() {
                let sharers = piece.values.limbs(at)[0] as f64;
                landed += sharers;
                meetings += sharers * (sharers - 1.0);
            }
            Ok(())
        };
        directly(context, |context| {
            let operands = [rows.operand(), columns.operand()];
            multiply_integers(rule, operands, region, context, Delivery::Pieces(count))
        })?;
        let drawn = rows.support.len() as f64 * columns.support.len() as f64;
        // A drawn pair meets each other pair of its key with the chance that that one was drawn.
        let pairs_per_key = 1.0 + meetings / landed * pairs / drawn;
        let wanted_share = (landed / drawn).min(1.0);
        Ok(Self { keys: (pairs / pairs_per_key).min(cells), cells, wanted_share })
    }
}

/// Ones at about `len` points of a set, one from each of as many stretches.
fn sample(set: &PointSet, len: f64, context: &mut Context<'_>) -> Terms<IntVec> {
    let len = (len.ceil() as u64).min(set.len() as u64);
    let mut keys = KeyVec::new(set.keys.width());
    for stretch in 0..len {
        let [start, end] = [stretch, stretch + 1].map(|at| at * set.len() as u64 / len);
        keys.push(set.keys.get(context.rng.random_range(start..end) as usize));
    }
    let support = PointSet { layout: set.layout.clone(), keys };
    Terms { support, values: IntVec::from_limbs(1, vec![1; len as usize]) }
}

fn cells(rule: &Rule, [a, b]: [&PointSet; 2]) -> f64 {
    let columns = a.layout.axes().zip(b.layout.axes()).enumerate();
    let sides = columns.map(|(column, (ours, theirs))| side(rule, column, [ours, theirs]));
    sides.product::<f64>().min(MAX_COUNT)
}

fn side(rule: &Rule, column: usize, [ours, theirs]: [&Axis; 2]) -> f64 {
    let plain = rounded(&(ours.sum(theirs).extent + Int::ONE));
    match rule {
        Rule::Xor => (ours.last().bits().max(theirs.last().bits()) as f64).exp2(),
        Rule::Cyclic(periods) => {
            plain.min(periods.get(column).or(periods.first()).map_or(plain, rounded))
        }
        _ => plain,
    }
}
