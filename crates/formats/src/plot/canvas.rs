//! From coordinates to pixels. This is the one place where coordinates become floats.

use lacunary_sparse::{Int, Point, PointSet};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::error::{Error, Result};

const MAX_WIDTH: f64 = 1600.0;
const MAX_STRIPS: f64 = 24.0;
/// The room under each strip, for its ticks and their labels.
pub(super) const STRIP_GAP: f64 = 48.0;
/// A text with this many times more columns than rows wraps into strips.
const WRAPPING_RATIO: f64 = 3.0;
/// The least pixels that a wrapped text is given for each column, while there are strips to spare.
const COLUMN_PIXELS: f64 = 4.0;
/// Its strips share this height, within these bounds on a row's height and on a strip's.
const SHARED_HEIGHT: f64 = 800.0;
const ROW_PIXELS: [f64; 2] = [3.0, 24.0];
const STRIP_PIXELS: [f64; 2] = [24.0, 400.0];
/// A row of a wrapped text that is named by a word has room for its label.
const WORD_ROW_PIXELS: f64 = 18.0;
/// A small text is drawn no larger than this for each step between its points.
const MAX_STEP_PIXELS: f64 = 48.0;
/// An image whose width over its height is in this range keeps its shape.
const TRUE_SHAPES: std::ops::Range<f64> = 0.2..5.0;
/// The least and the greatest side of a point's mark.
const MARK_PIXELS: [f64; 2] = [1.2, 28.0];
/// Distances up to this leave room for scaling in an `f64`.
const MAX_DISTANCE: f64 = 1e300;

/// Distances from the text's first point, which keep their digits however far out the text lies.
pub(super) type Spot = [f64; 2];

/// A mark's corner, in half pixels.
pub(super) type Cell = [i32; 2];

/// The text's first point.
#[derive(Clone, Debug)]
pub(super) struct Origin(pub(super) Vec<Int>);

impl Origin {
    pub(super) fn of(text: &PointSet) -> Self {
        Self(text.iter().take(1).flat_map(Point::coordinates).collect())
    }

    /// `coordinate` gives the point's value in each column that it has.
    pub(super) fn spot(&self, coordinate: impl Fn(usize) -> Option<Int>) -> Spot {
        [0, 1].map(|column| self.distance(column, coordinate(column)))
    }

    /// Zero in a column that the text does not have.
    pub(super) fn distance(&self, column: usize, coordinate: Option<Int>) -> f64 {
        let (Some(coordinate), Some(origin)) = (coordinate, self.0.get(column)) else { return 0.0 };
        let difference = &coordinate - origin;
        match i64::try_from(&difference) {
            Ok(small) => small as f64,
            Err(_) => BigInt::from(difference).to_f64().unwrap_or(f64::INFINITY),
        }
    }
}

/// The distances that are shown in one column.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub(super) least: f64,
    pub(super) most: f64,
    /// The median gap between neighbouring values.
    step: f64,
}

impl Axis {
    /// For the text's values, and for those of the other marks that would not dwarf the text.
    fn new(mut values: Vec<f64>, others: impl Iterator<Item = f64>) -> Result<Self> {
        if values.iter().any(|value| value.abs() > MAX_DISTANCE) {
            return Err(Error::limit("the text spans more than 10^300, which cannot be drawn"));
        }
        /// Other marks may lie as far outside as the text is wide, and always this many units.
        const LEAST_REACH: f64 = 16.0;
        let least = values.iter().copied().fold(0.0, f64::min);
        let most = values.iter().copied().fold(0.0, f64::max);
        let reach = (most - least).max(LEAST_REACH);
        values.extend(others.filter(|value| (least - reach..=most + reach).contains(value)));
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
        Ok(Self { least, most, step })
    }

    /// With half a step to spare at each end.
    fn range(self) -> f64 {
        self.most - self.least + self.step
    }

    fn steps(self) -> f64 {
        self.range() / self.step
    }

    /// The pixels for each unit that fill a length, unless that would spread a few points too far.
    fn scale_for(self, pixels: f64) -> f64 {
        (pixels / self.range()).min(MAX_STEP_PIXELS / self.step)
    }
}

/// What the second column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rows {
    Numbers,
    Pitches,
    Words,
}

/// Where a point goes. A text far longer than it is high wraps, as a score does.
#[derive(Clone, Debug)]
pub(super) struct Canvas {
    pub(super) origin: Origin,
    pub(super) axes: [Axis; 2],
    /// Pixels for each unit.
    pub(super) scale: [f64; 2],
    /// The size of one point's mark.
    pub(super) mark: [f64; 2],
    pub(super) strips: usize,
    /// Whether the second column increases upwards.
    rises: bool,
}

impl Canvas {
    /// With room for `others`, which are marks that lie on no point of the text.
    pub(super) fn new(text: &PointSet, others: [&[Spot]; 2], rows: Rows) -> Result<Self> {
        let origin = Origin::of(text);
        let [x, y] = [0, 1].map(|column| {
            let mut values = Vec::with_capacity(text.len() + others[0].len() + others[1].len());
            values.extend(text.iter().map(|point| origin.distance(column, point.get(column))));
            Axis::new(values, others.into_iter().flatten().map(|spot| spot[column]))
        });
        let x = x?;
        let y = y?;
        let wraps = x.steps() > WRAPPING_RATIO * y.steps();
        let mut strips = 1.0;
        let scale = if wraps {
            strips = (COLUMN_PIXELS * x.steps() / MAX_WIDTH).ceil().min(MAX_STRIPS);
            let least_row = if rows == Rows::Words { WORD_ROW_PIXELS } else { ROW_PIXELS[0] };
            let row = (SHARED_HEIGHT / strips / y.steps()).clamp(least_row, ROW_PIXELS[1]);
            let height = (row * y.steps()).clamp(STRIP_PIXELS[0], STRIP_PIXELS[1]);
            [x.scale_for(strips * MAX_WIDTH), height / y.range()]
        } else if rows == Rows::Numbers && TRUE_SHAPES.contains(&(x.range() / y.range())) {
            let widest = MAX_WIDTH / x.range().max(y.range());
            [widest.min(MAX_STEP_PIXELS / x.step.min(y.step)); 2]
        } else {
            [x.scale_for(MAX_WIDTH), y.scale_for(MAX_WIDTH)]
        };
        let mark = [x.step * scale[0], y.step * scale[1]]
            .map(|side| side.clamp(MARK_PIXELS[0], MARK_PIXELS[1]));
        let rises = rows == Rows::Pitches || wraps && rows == Rows::Numbers;
        Ok(Self { origin, axes: [x, y], scale, mark, strips: strips as usize, rises })
    }

    /// The width and the height of one strip.
    pub(super) fn strip_size(&self) -> [f64; 2] {
        let [x, y] = self.axes;
        [x.range() * self.scale[0] / self.strips as f64, y.range() * self.scale[1]]
    }

    pub(super) fn strip_top(&self, strip: usize) -> f64 {
        strip as f64 * (self.strip_size()[1] + STRIP_GAP)
    }

    pub(super) fn shows(&self, spot: Spot) -> bool {
        self.axes.iter().zip(spot).all(|(axis, value)| (axis.least..=axis.most).contains(&value))
    }

    /// The pixels from the left or from the top, were the strips joined end to end.
    pub(super) fn unwrapped(&self, column: usize, distance: f64) -> f64 {
        let Axis { least, most, step } = self.axes[column];
        let inward = if column == 1 && self.rises { most - distance } else { distance - least };
        (inward + step / 2.0) * self.scale[column]
    }

    /// The strip at an unwrapped position, and the position in it.
    pub(super) fn wrapped(&self, along: f64) -> (usize, f64) {
        let width = self.strip_size()[0];
        let strip = ((along / width) as usize).min(self.strips - 1);
        (strip, along - strip as f64 * width)
    }

    pub(super) fn centre(&self, [x, y]: Spot) -> [f64; 2] {
        let (strip, left) = self.wrapped(self.unwrapped(0, x));
        [left, self.strip_top(strip) + self.unwrapped(1, y)]
    }

    pub(super) fn cell(&self, point: Point<'_>) -> Cell {
        let centre = self.centre(self.origin.spot(|column| point.get(column)));
        [0, 1].map(|axis| (2.0 * centre[axis] - self.mark[axis]).round() as i32)
    }
}
