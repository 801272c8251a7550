//! The least concave function above the exponents of a factor, or of the pairs of a product.

use std::ops::Range;

/// A cell, and the exponent of its value. Both are integers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Peak {
    pub(super) cell: f64,
    pub(super) height: f64,
}

impl Peak {
    fn slope_to(self, later: Self) -> f64 {
        (later.height - self.height) / (later.cell - self.cell)
    }

    /// The height, once each cell has lowered it by `slope`.
    #[inline(always)]
    pub(super) fn tilted(self, slope: f64) -> f64 {
        self.height - slope * self.cell
    }
}

pub(super) struct Hull {
    /// At least one, in order of cell.
    corners: Vec<Peak>,
    /// From each corner to the next. They decrease.
    slopes: Vec<f64>,
}

impl Hull {
    fn from_corners(corners: Vec<Peak>) -> Self {
        let slopes = corners.windows(2).map(|edge| edge[0].slope_to(edge[1])).collect();
        Self { corners, slopes }
    }

    /// Of some peaks, in order of cell.
    pub(super) fn new(peaks: &[Peak]) -> Self {
        let mut corners: Vec<Peak> = Vec::new();
        for &peak in peaks {
            while let [.., earlier, last] = corners[..]
                && (last.height - earlier.height) * (peak.cell - last.cell)
                    <= (peak.height - last.height) * (last.cell - earlier.cell)
            {
                corners.pop();
            }
            corners.push(peak);
        }
        Self::from_corners(corners)
    }

    /// Of every sum of a peak under this hull and one under the other.
    pub(super) fn sum(&self, other: &Self) -> Self {
        let mut corners = Vec::new();
        let mut ours = 0;
        let mut theirs = 0;
        while let (Some(a), Some(b)) = (self.corners.get(ours), other.corners.get(theirs)) {
            corners.push(Peak { cell: a.cell + b.cell, height: a.height + b.height });
            // `None` is below every slope.
            if self.slopes.get(ours) > other.slopes.get(theirs) {
                ours += 1;
            } else {
                theirs += 1;
            }
        }
        Self::from_corners(corners)
    }

    /// The point of the hull at a cell that it spans.
    fn at(&self, cell: u64) -> Peak {
        let cell = cell as f64;
        let edge = self.corners.partition_point(|corner| corner.cell <= cell) - 1;
        let corner = self.corners[edge];
        let rise = self.slopes.get(edge).map_or(0.0, |slope| slope * (cell - corner.cell));
        Peak { cell, height: corner.height + rise }
    }

    /// The corner that is highest under a tilt.
    pub(super) fn summit(&self, slope: f64) -> Peak {
        self.corners[self.slopes.partition_point(|&own| own > slope)]
    }

    /// The cells where the hull is above a height.
    pub(super) fn above(&self, height: f64) -> Range<u64> {
        let [first, last] = [0, self.slopes.len()].map(|end| self.corners[end].cell as u64);
        let summit = self.summit(0.0).cell as u64;
        let start = first_failure(first..summit, |cell| self.at(cell).height <= height);
        start..first_failure(start.max(summit)..last + 1, |cell| self.at(cell).height > height)
    }

    /// The end of the longest run of these cells, from their start, over which the hull rises no
    /// more than `depth` above its chord; and that chord's slope.
    pub(super) fn chord(&self, cells: Range<u64>, depth: f64) -> (u64, f64) {
        let first = self.at(cells.start);
        let end = first_failure(cells.start + 1..cells.end, |cell| {
            let slope = first.slope_to(self.at(cell));
            self.summit(slope).tilted(slope) - first.tilted(slope) <= depth
        });
        // A single cell takes the slope of the edge that leads to it.
        let edge = self.corners.partition_point(|corner| corner.cell < first.cell).max(1) - 1;
        let own = self.slopes.get(edge).copied().unwrap_or(0.0);
        (end, if end == cells.start + 1 { own } else { first.slope_to(self.at(end - 1)) })
    }
}

/// The first cell that fails a test which all earlier ones pass, or else the end.
fn first_failure(mut cells: Range<u64>, passes: impl Fn(u64) -> bool) -> u64 {
    while !cells.is_empty() {
        let middle = cells.start.midpoint(cells.end);
        if passes(middle) { cells.start = middle + 1 } else { cells.end = middle }
    }
    cells.start
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hull(heights: &[i32]) -> Hull {
        let peaks = (0..).zip(heights).map(|(cell, &height)| [cell, height].map(f64::from));
        Hull::new(&peaks.map(|[cell, height]| Peak { cell, height }).collect::<Vec<_>>())
    }

    #[test]
    fn the_sum_of_two_hulls_bounds_every_pair() {
        let sum = hull(&[0, 10, -50, 12, 0]).sum(&hull(&[5, 7, -3]));
        let heights: Vec<f64> = (0..7).map(|cell| sum.at(cell).height).collect();
        assert_eq!(heights, [5.0, 15.0, 17.0, 18.0, 19.0, 9.0, -3.0]);
        assert_eq!(sum.above(9.0), 1..5);
        assert!(sum.above(19.0).is_empty());
        assert_eq!(sum.chord(1..7, 1.0), (5, 4.0 / 3.0));
    }
}
