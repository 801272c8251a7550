//! The covered points, found from the text's side. Where partial matches far outnumber the text's
//! points, each point is soon found under some match, while the sumset would be huge.

use lacunary_sparse::{Int, Options, Point, PointSet};

use super::overlay::exclusive_or;
use crate::error::Result;

/// Probing gives up after this many look-ups for each shift. The sumset needs at least one.
const PROBES_PER_SHIFT: usize = 8;
/// The job can be stopped after this many.
const PROBES_PER_CHECKPOINT: usize = 1 << 14;

pub(super) struct Probe<'a> {
    pub(super) pattern: &'a PointSet,
    pub(super) shifts: &'a PointSet,
    pub(super) xor: bool,
}

impl Probe<'_> {
    /// Visits covered points of the text, and says whether it found them all.
    pub(super) fn visit_covered(
        &self,
        text: &PointSet,
        options: &Options,
        visit: &mut impl FnMut(Point<'_>),
    ) -> Result<bool> {
        if self.shifts.len() <= text.len() {
            return Ok(false);
        }
        let mut probes = 0;
        for (done, point) in text.iter().enumerate() {
            for offset in self.pattern {
                probes += 1;
                if probes > PROBES_PER_SHIFT * self.shifts.len() {
                    return Ok(false);
                }
                if probes % PROBES_PER_CHECKPOINT == 0 {
                    options.checkpoint(done as f64 / text.len() as f64)?;
                }
                if self.shifts.contains(self.shift_between(offset, point)) {
                    visit(point);
                    break;
                }
            }
        }
        Ok(true)
    }

    fn shift_between(&self, from: Point<'_>, to: Point<'_>) -> Vec<Int> {
        let pairs = from.coordinates().zip(to.coordinates());
        pairs.map(|(from, to)| if self.xor { exclusive_or(from, to) } else { to - from }).collect()
    }
}
