//! What is drawn for each match, besides the points that it covers.

use lacunary_sparse::{Int, Options, Point, PointSet};
use num_bigint::BigInt;

use super::canvas::{Origin, Spot};
use crate::error::Result;

/// More matches than this get no frames or marks of their own, which would hide the points.
const MAX_MATCHES: usize = 2000;
/// Nor are more of the matches' points than this looked up in the text.
const MAX_POINTS: usize = 1 << 18;

/// The box around one match.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub(super) corners: [Spot; 2],
    /// How many points it matches, if it is known to lack some.
    pub(super) partial_count: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Overlay {
    pub(super) frames: Vec<Frame>,
    /// Where a pattern point lands, and the text has none.
    pub(super) missing: Vec<Spot>,
    /// Where an absent point lands.
    pub(super) absent: Vec<Spot>,
    /// Whether there were too many of those two kinds to look for.
    pub(super) is_cut: bool,
}

impl Overlay {
    pub(super) fn new(
        [text, pattern, shifts]: [&PointSet; 3],
        absent: Option<&PointSet>,
        xor: bool,
        options: &Options,
    ) -> Result<Self> {
        let points_per_match = pattern.len() + absent.map_or(0, PointSet::len);
        let is_cut = shifts.len() > MAX_MATCHES || shifts.len() * points_per_match > MAX_POINTS;
        let mut overlay = Self { is_cut, ..Self::default() };
        if shifts.len() > MAX_MATCHES {
            return Ok(overlay);
        }
        let origin = Origin::of(text);
        let bounds = bounds(pattern);
        for (done, shift) in shifts.iter().enumerate() {
            options.checkpoint(done as f64 / shifts.len() as f64)?;
            let mut count = pattern.len();
            for point in pattern.iter().filter(|_| !is_cut) {
                let landing = landing(point, shift, xor);
                let spot = origin.spot(|column| landing.get(column).cloned());
                if !text.contains(landing) {
                    overlay.missing.push(spot);
                    count -= 1;
                }
            }
            for point in absent.filter(|_| !is_cut).into_iter().flatten() {
                let landing = landing(point, shift, xor);
                overlay.absent.push(origin.spot(|column| landing.get(column).cloned()));
            }
            // Under XOR a match is scattered, and no box holds it closely.
            if !xor {
                let corners = [0, 1].map(|end| {
                    origin.spot(|column| Some(&shift.get(column)? + &bounds.get(column)?[end]))
                });
                let partial_count = (count < pattern.len()).then_some(count);
                overlay.frames.push(Frame { corners, partial_count });
            }
        }
        Ok(overlay)
    }

    pub(super) fn bytes(&self) -> u64 {
        (size_of_val(&self.frames[..])
            + size_of_val(&self.missing[..])
            + size_of_val(&self.absent[..])) as u64
    }
}

/// The least and the greatest coordinate in each column.
pub(super) fn bounds(set: &PointSet) -> Vec<[Int; 2]> {
    let columns = (0..set.dims()).map(|at| set.iter().filter_map(move |point| point.get(at)));
    columns.filter_map(|column| Some([column.clone().min()?, column.max()?])).collect()
}

fn landing(point: Point<'_>, shift: Point<'_>, xor: bool) -> Vec<Int> {
    let pairs = point.coordinates().zip(shift.coordinates());
    pairs.map(|(x, by)| if xor { exclusive_or(x, by) } else { x + by }).collect()
}

pub(super) fn exclusive_or(a: Int, b: Int) -> Int {
    (BigInt::from(a) ^ BigInt::from(b)).into()
}
