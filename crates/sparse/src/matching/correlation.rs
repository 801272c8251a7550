//! The count of every shift that matches a point, as a stream in order of shift.

use std::ops::ControlFlow;

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, Keys};
use lacunary_transform::IntVec;

use super::counts::{Counts, GROWTH};
use super::labels::{BYTES_PER_LABEL, Classes, Labels};
use crate::engine;
use crate::error::{Error, Result};
use crate::group::{Shift, Support};
use crate::job::Context;
use crate::part::{KeyRange, Wanted};
use crate::storage::Layout;
use crate::task::Task;
use crate::value::{Integers, Piece};

/// Sorting takes this much for each shift, besides a copy of it.
const SORT_BYTES: f64 = 36.0;
/// A slice may take this share of the budget, and has room for at least this many counts.
const SLICE_SHARE: f64 = 0.5;
const LEAST_SLICE: usize = 256;
/// A slice is far from full if it has room for this many times its counts.
const LEAST_FILL: usize = 4;

/// Takes each shift with its count, and says whether it wants more.
pub(super) trait Visit: FnMut(&[u64], u64) -> Result<ControlFlow<()>> + Send {}

impl<F: FnMut(&[u64], u64) -> Result<ControlFlow<()>> + Send> Visit for F {}

/// A text, ready to be correlated with some points of the inverted pattern.
pub(super) struct Correlation<'a, G> {
    pub(super) group: G,
    pub(super) text: Keys<'a>,
    pub(super) layout: &'a Layout,
    pub(super) labels: Labels,
    /// The most counts to hold at once, where those of several labels must be added up.
    pub(super) max_held: usize,
}

impl<G: Shift> Correlation<'_, G> {
    /// The predicted time, if the labels are ignored.
    pub(super) fn nanoseconds(&self, inverse: Keys<'_>, context: &mut Context<'_>) -> Result<f64> {
        let plan = self.with_task([self.text, inverse], Wanted::WHOLE, |task| {
            engine::forecast(task, context)
        })?;
        Ok(plan.choice.nanoseconds)
    }

    /// Visits the shifts in increasing order, and says whether the visitor stopped it.
    pub(super) fn stream(
        &self,
        inverse: Keys<'_>,
        context: &mut Context<'_>,
        visit: &mut impl Visit,
    ) -> Result<ControlFlow<()>> {
        let sets = [self.text, inverse];
        if self.labels.are_trivial() {
            return self.stream_product(sets, Wanted::WHOLE, context, visit);
        }
        let copy_bytes = GROWTH * self.layout.bytes(self.text.len() + inverse.len());
        let classes =
            self.labels.classes(self.group, sets, context.budget().free() as f64 - copy_bytes);
        context.holding(copy_bytes + BYTES_PER_LABEL * classes.len() as f64, |context| {
            let mut start = vec![0; self.text.width()];
            let mut likely_end = None;
            loop {
                let slice = self.slice_between(&start, likely_end, &classes, context)?;
                for (shift, count) in slice.found.iter() {
                    if visit(shift, count)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
                likely_end = slice.likely_next_end(&start, self.layout);
                let Some(end) = slice.end else { return Ok(ControlFlow::Continue(())) };
                start = end;
            }
        })
    }

    /// Each label has a correlation of its own. This adds them up, from `start` until `end`, or
    /// for as far as there is room.
    fn slice_between(
        &self,
        start: &[u64],
        end: Option<Vec<u64>>,
        classes: &Classes,
        context: &mut Context<'_>,
    ) -> Result<Slice> {
        let width = self.text.width();
        let entry_bytes = (GROWTH + 1.0) * Counts::entry_bytes(width) + SORT_BYTES;
        context.afford(LEAST_SLICE as f64 * entry_bytes)?;
        let affordable = SLICE_SHARE * context.budget().free() as f64 / entry_bytes;
        let mut slice = Slice {
            found: Counts::new(width),
            end,
            room: (affordable as usize).min(self.max_held).max(LEAST_SLICE),
            cpu: context.cpu().single_threaded(),
        };
        let last_key = self.layout.last_key(width);
        for [text, inverse] in classes.values().filter(|[text, _]| !text.is_empty()) {
            let end = slice.end.clone();
            let range = (key::bits(start) > 0 || end.is_some())
                .then(|| KeyRange { least: start, most: end.as_deref().unwrap_or(&last_key) });
            let wanted = Wanted { range, ..Wanted::WHOLE };
            let sets = [text.view(), inverse.view()];
            _ = self.stream_product(sets, wanted, context, &mut |shift: &[u64], count| {
                Ok(slice.add(shift, count))
            })?;
        }
        slice.found.merge(context.cpu());
        Ok(slice)
    }

    fn stream_product(
        &self,
        sets: [Keys<'_>; 2],
        wanted: Wanted<'_>,
        context: &mut Context<'_>,
        visit: &mut impl Visit,
    ) -> Result<ControlFlow<()>> {
        let mut flow = ControlFlow::Continue(());
        let mut sink = |piece: &mut Piece<IntVec>| {
            for (at, shift) in piece.keys.view().iter().enumerate() {
                if visit(shift, piece.values.limbs(at)[0])?.is_break() {
                    flow = ControlFlow::Break(());
                    // Only an error stops an engine.
                    return Err(Error::Cancelled);
                }
            }
            Ok(())
        };
        match self.with_task(sets, wanted, |task| engine::multiply(task, context, &mut sink)) {
            Err(error) if flow.is_continue() => Err(error),
            _ => Ok(flow),
        }
    }

    /// Calls `work` with the product of two sets, every value 1.
    fn with_task<R>(
        &self,
        keys: [Keys<'_>; 2],
        wanted: Wanted<'_>,
        work: impl FnOnce(Task<'_, G, Integers>) -> R,
    ) -> R {
        let ones = keys.map(|keys| IntVec::from_limbs(1, vec![1; keys.len()]));
        let support = Support { keys, columns: &self.layout.columns };
        work(Task { group: &self.group, kind: &Integers, support, values: ones.each_ref(), wanted })
    }
}

/// The counts of a range of shifts. The range shrinks whenever they would outgrow their room.
struct Slice {
    found: Counts,
    /// The first shift past the range, once it has an end.
    end: Option<Vec<u64>>,
    room: usize,
    cpu: Cpu,
}

impl Slice {
    /// Breaks at a shift past the range.
    #[inline]
    fn add(&mut self, shift: &[u64], count: u64) -> ControlFlow<()> {
        if self.end.as_ref().is_some_and(|end| key::compare(shift, end).is_ge()) {
            return ControlFlow::Break(());
        }
        self.found.push(shift, count);
        if self.found.len() >= self.room {
            self.free_half();
        }
        ControlFlow::Continue(())
    }

    /// Where the next slice would end if it were as long as this one, which spares it the work of
    /// shrinking. `None` if that is past the layout, or if this slice was far from full.
    fn likely_next_end(&self, start: &[u64], layout: &Layout) -> Option<Vec<u64>> {
        let end = self.end.as_deref().filter(|_| self.found.len() * LEAST_FILL >= self.room)?;
        let mut length = vec![0; end.len()];
        let mut next_end = vec![0; end.len()];
        key::subtract(end, start, &mut length);
        let has_wrapped = key::add(end, &length, &mut next_end);
        let is_inside = key::compare(&next_end, &layout.last_key(end.len())).is_le();
        (is_inside && !has_wrapped).then_some(next_end)
    }

    #[cold]
    fn free_half(&mut self) {
        let half = self.room / 2;
        self.found.merge(self.cpu);
        if self.found.len() > half {
            self.end = Some(self.found.shifts.get(half).to_vec());
            self.found.truncate(half);
        }
    }
}
