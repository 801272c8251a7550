//! From coordinates to pixels. This is the one place where coordinates become floats.

use lacunary_sparse::{Int, Point, PointSet};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::error::{Error, Result};

pub(super) const WIDTH: f64 = 1600.0;
pub(super) const MARGIN: f64 = 24.0;
const MAX_STRIPS: f64 = 24.0;
/// A text with this many times more columns than rows wraps into strips.
const WRAPPING_RATIO: f64 = 3.0;
/// The pixels that a wrapped text is given for each column and row, and for a strip's height.
const COLUMN_PIXELS: f64 = 4.0;
const ROW_PIXELS: f64 = 3.0;
const STRIP_PIXELS: [f64; 2] = [24.0, 400.0];
/// An image whose width over its height is in this range keeps its shape.
const TRUE_SHAPES: std::ops::Range<f64> = 0.2..5.0;
/// The least and the greatest side of a point's mark.
const MARK_PIXELS: [f64; 2] = [1.2, 40.0];
/// Distances up to this leave room for scaling in an `f64`.
const MAX_DISTANCE: f64 = 1e300;

/// Distances from the text's first point, which keep their digits however far out the text lies.
pub(super) type Spot = [f64; 2];

/// A mark's corner, in half pixels.
pub(super) type Cell = [i32; 2];

/// One column of the text.
#[derive(Clone, Copy, Debug)]
struct Axis {
    least: f64,
    /// From the least value to one step past the greatest.
    range: f64,
    /// The median gap between neighbouring values.
    step: f64,
}

impl Axis {
    fn new(mut values: Vec<f64>) -> Result<Self> {
        if values.iter().any(|value| value.abs() > MAX_DISTANCE) {
            return Err(Error::limit("the text spans more than 10^300, which cannot be drawn"));
        }
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let least = values.first().copied().unwrap_or(0.0);
        let most = values.last().copied().unwrap_or(0.0);
        // The gaps take the values' place, to spare a second vector.
        let mut gaps = values;
        for at in 1..gaps.len() {
            gaps[at - 1] = gaps[at] - gaps[at - 1];
        }
        gaps.pop();
        gaps.sort_unstable_by(f64::total_cmp);
        let step = gaps.get(gaps.len() / 2).copied().unwrap_or(1.0);
        Ok(Self { least, range: most - least + step, step })
    }

    fn steps(self) -> f64 {
        self.range / self.step
    }
}

/// Where a point goes. A text far longer than it is high wraps, as a score does.
#[derive(Clone, Debug)]
pub(super) struct Canvas {
    origin: Vec<Int>,
    axes: [Axis; 2],
    /// Pixels for each unit.
    pub(super) scale: [f64; 2],
    /// The size of one point's mark.
    pub(super) mark: [f64; 2],
    pub(super) strips: f64,
    /// A wrapped text has its second column upwards.
    pub(super) wraps: bool,
}

impl Canvas {
    pub(super) fn new(text: &PointSet) -> Result<Self> {
        let first = text.iter().next();
        let origin: Vec<Int> = first.into_iter().flat_map(Point::coordinates).collect();
        let x = Axis::new(distances(text, &origin, 0))?;
        let y = Axis::new(distances(text, &origin, 1))?;
        let wraps = x.steps() > WRAPPING_RATIO * y.steps();
        let mut strips = 1.0;
        let scale = if wraps {
            strips = (COLUMN_PIXELS * x.steps() / WIDTH).ceil().min(MAX_STRIPS);
            let height = (ROW_PIXELS * y.steps()).clamp(STRIP_PIXELS[0], STRIP_PIXELS[1]);
            [strips * WIDTH / x.range, height / y.range]
        } else if TRUE_SHAPES.contains(&(x.range / y.range)) {
            [WIDTH / x.range.max(y.range); 2]
        } else {
            [WIDTH / x.range, WIDTH / y.range]
        };
        let mark = [x.step * scale[0], y.step * scale[1]]
            .map(|side| side.clamp(MARK_PIXELS[0], MARK_PIXELS[1]));
        Ok(Self { origin, axes: [x, y], scale, mark, strips, wraps })
    }

    /// With the margin below it.
    pub(super) fn strip_height(&self) -> f64 {
        self.axes[1].range * self.scale[1] + MARGIN
    }

    /// `coordinate` gives the point's value in each column that it has.
    pub(super) fn spot(&self, coordinate: impl Fn(usize) -> Option<Int>) -> Spot {
        [0, 1].map(|column| distance(coordinate(column), self.origin.get(column)))
    }

    pub(super) fn pixel(&self, [x, y]: Spot) -> [f64; 2] {
        let along = (x - self.axes[0].least) * self.scale[0];
        let mut down = (y - self.axes[1].least) * self.scale[1];
        if self.wraps {
            down = self.axes[1].range * self.scale[1] - down - self.mark[1];
        }
        let strip = (along / WIDTH).floor().clamp(0.0, self.strips - 1.0);
        [MARGIN + along - strip * WIDTH, 2.0 * MARGIN + strip * self.strip_height() + down]
    }

    pub(super) fn cell(&self, point: Point<'_>) -> Cell {
        self.pixel(self.spot(|column| point.get(column))).map(|value| (2.0 * value).round() as i32)
    }
}

fn distances(text: &PointSet, origin: &[Int], column: usize) -> Vec<f64> {
    text.iter().map(|point| distance(point.get(column), origin.get(column))).collect()
}

/// Zero in a column that the text does not have.
fn distance(coordinate: Option<Int>, origin: Option<&Int>) -> f64 {
    let (Some(coordinate), Some(origin)) = (coordinate, origin) else { return 0.0 };
    let difference = &coordinate - origin;
    match i64::try_from(&difference) {
        Ok(small) => small as f64,
        Err(_) => BigInt::from(difference).to_f64().unwrap_or(f64::INFINITY),
    }
}
