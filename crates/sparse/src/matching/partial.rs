//! Partial matches: the correlation of the two sets, where it reaches a threshold.

use std::collections::BTreeMap;

use lacunary_reduce::key::{KeyVec, Keys};
use lacunary_transform::{Int, IntVec};

use super::probe::Probe;
use super::query::Query;
use crate::engine;
use crate::error::Result;
use crate::group::{Shift, Support};
use crate::job::Context;
use crate::method::Method;
use crate::part::Wanted;
use crate::storage::{Layout, RowOrder, SparseVec};
use crate::task::Task;
use crate::value::{Integers, Piece};

/// Anchors are tried only if they are at most one in this many points of the pattern.
const POINTS_PER_ANCHOR: usize = 4;
/// Dropping the shifts that can no longer match costs about as much as probing them does.
const PASSES_PER_POINT: f64 = 2.0;
/// A list that grows by doubling may hold this many times its contents.
const GROWTH: f64 = 2.0;
/// Sorting takes this much for each shift, besides a copy of it.
const SORT_BYTES: f64 = 36.0;
/// What a label's two lists take before they hold a key.
const BYTES_PER_LABEL: f64 = 250.0;

/// Shifts, each with its number of matches.
struct Counts {
    shifts: KeyVec,
    counts: Vec<u64>,
}

impl Counts {
    fn bytes(&self) -> f64 {
        8.0 * (self.counts.len() * (self.shifts.width() + 1)) as f64
    }

    fn keep_at_least(&mut self, needed: u64) {
        let is_kept: Vec<bool> = self.counts.iter().map(|&count| count >= needed).collect();
        self.shifts.retain(&is_kept, true);
        self.counts.retain(|&count| count >= needed);
    }
}

pub(super) fn count_matches<G: Shift>(
    group: G,
    query: Query<'_>,
    needed: usize,
    context: &mut Context<'_>,
) -> Result<SparseVec> {
    let inverse = group.inverse(query.pattern);
    let layout = group.product_layout(query.text, &inverse)?;
    let Some(labels) = Labels::new(&layout, query.fixed) else {
        return Ok(SparseVec::empty(query.text.dims()));
    };
    let points = query.text.len() + inverse.len();
    // Each point has a key, and a value of 1.
    let Counts { mut shifts, mut counts } =
        context.holding(layout.bytes(points) + 8.0 * points as f64, |context| {
            let [text, inverse] =
                [query.text, &inverse].map(|set| group.factor_keys(set, &layout, context.cpu()));
            Counter { group, text: text.view(), layout: &layout, labels }.at_least(
                inverse.view(),
                needed as u64,
                context,
            )
        })?;
    shifts.shrink_to_fit();
    counts.shrink_to_fit();
    Ok(SparseVec::from_piece(layout, Piece { keys: shifts, values: IntVec::from_limbs(1, counts) }))
}

/// The fixed columns, whose fields in a key are its *label*.
struct Labels {
    mask: Vec<u64>,
    /// The label of a shift that is zero in those columns.
    unshifted: Vec<u64>,
}

impl Labels {
    /// `None` if no shift is zero in some fixed column.
    fn new(layout: &Layout, fixed: &[usize]) -> Option<Self> {
        let mut labels = Self { mask: vec![0; layout.width()], unshifted: vec![0; layout.width()] };
        for column in fixed.iter().map(|&at| &layout.columns[at]) {
            column.fill(&mut labels.mask);
            column.place(&column.axis.field(&Int::ZERO)?, &mut labels.unshifted);
        }
        Some(labels)
    }

    fn write(&self, key: &[u64], label: &mut [u64]) {
        label
            .iter_mut()
            .zip(key)
            .zip(&self.mask)
            .for_each(|((label, limb), mask)| *label = limb & mask);
    }
}

struct Counter<'a, G> {
    group: G,
    text: Keys<'a>,
    layout: &'a Layout,
    labels: Labels,
}

impl<G: Shift> Counter<'_, G> {
    fn at_least(
        &self,
        inverse: Keys<'_>,
        needed: u64,
        context: &mut Context<'_>,
    ) -> Result<Counts> {
        // A shift that misses few points must match one among any few more than that.
        let anchors = inverse.len() + 1 - needed as usize;
        if POINTS_PER_ANCHOR * anchors <= inverse.len()
            && matches!(context.method, Method::Auto | Method::Direct)
        {
            let plan =
                self.with_task([self.text, inverse], |task| engine::forecast(task, context))?;
            match self.by_pigeonhole(inverse, anchors, needed, plan.choice.nanoseconds, context) {
                Ok(Some(counts)) => return Ok(counts),
                Err(error) if !error.is_limit() => return Err(error),
                _ => {}
            }
        }
        self.correlate(inverse, needed, context)
    }

    /// Correlates with the first few points, and probes for the rest. `None` once the probes have
    /// cost `allowance` nanoseconds.
    fn by_pigeonhole(
        &self,
        inverse: Keys<'_>,
        anchors: usize,
        needed: u64,
        mut allowance: f64,
        context: &mut Context<'_>,
    ) -> Result<Option<Counts>> {
        let probe = Probe::new(self.text, context.cpu());
        let rest = inverse.slice(anchors..inverse.len());
        let mut found = self.correlate(inverse.slice(0..anchors), 1, context)?;
        context.afford(found.bytes() + probe.bytes(self.group.backward(inverse.get(0))))?;
        for (done, point) in rest.iter().enumerate() {
            context.report(done as f64 / rest.len() as f64)?;
            let step = self.group.backward(point);
            allowance -= PASSES_PER_POINT * found.counts.len() as f64 * probe.nanoseconds(step);
            if allowance < 0.0 {
                return Ok(None);
            }
            let hits = probe.hits(found.shifts.view(), step);
            found.counts.iter_mut().zip(hits).for_each(|(count, hit)| *count += u64::from(hit));
            found.keep_at_least(needed.saturating_sub((rest.len() - done - 1) as u64));
        }
        Ok(Some(found))
    }

    /// Only points with the same label can meet, so each label has a correlation of its own.
    fn correlate(
        &self,
        inverse: Keys<'_>,
        needed: u64,
        context: &mut Context<'_>,
    ) -> Result<Counts> {
        let mut found = Counts { shifts: KeyVec::new(self.text.width()), counts: Vec::new() };
        if self.labels.mask.iter().all(|&limb| limb == 0) {
            self.append([self.text, inverse], needed, &mut found, context)?;
            return Ok(found);
        }
        let copy_bytes = GROWTH * self.layout.bytes(self.text.len() + inverse.len());
        let classes = self.by_label(inverse, context.budget().free() as f64 - copy_bytes);
        context.holding(copy_bytes + BYTES_PER_LABEL * classes.len() as f64, |context| {
            let mut classes = classes.values().filter(|[text, _]| !text.is_empty());
            classes.try_for_each(|[text, inverse]| {
                self.append([text.view(), inverse.view()], 1, &mut found, context)
            })
        })?;
        drop(classes);
        context.afford(2.0 * found.bytes() + SORT_BYTES * found.counts.len() as f64)?;
        if let Some(order) = RowOrder::sort(&mut found.shifts, context.cpu()) {
            let sums = order.sums(&IntVec::from_limbs(1, found.counts));
            found.counts = (0..sums.len()).map(|at| sums.limbs(at)[0]).collect();
        }
        found.keep_at_least(needed);
        Ok(found)
    }

    /// For each label of the text that the pattern can meet, the points of both. It stops early,
    /// with more labels than `max_bytes` allow, if they do not fit.
    fn by_label(&self, inverse: Keys<'_>, max_bytes: f64) -> BTreeMap<Vec<u64>, [KeyVec; 2]> {
        let width = self.text.width();
        let mut classes = BTreeMap::new();
        let mut label = vec![0; width];
        for key in inverse.iter() {
            if BYTES_PER_LABEL * classes.len() as f64 > max_bytes {
                return classes;
            }
            self.labels.write(key, &mut label);
            let partner =
                self.group.backward(&label).apply(Keys::from_limbs(width, &self.labels.unshifted));
            classes
                .entry(partner.into_limbs())
                .or_insert_with(|| [(); 2].map(|()| KeyVec::new(width)))[1]
                .push(key);
        }
        for key in self.text.iter() {
            self.labels.write(key, &mut label);
            if let Some([text, _]) = classes.get_mut(&label) {
                text.push(key);
            }
        }
        classes
    }

    fn append(
        &self,
        sets: [Keys<'_>; 2],
        needed: u64,
        found: &mut Counts,
        context: &mut Context<'_>,
    ) -> Result<()> {
        let budget = context.budget();
        let mut sink = |piece: &mut Piece<IntVec>| {
            for (at, shift) in piece.keys.view().iter().enumerate() {
                let count = piece.values.limbs(at)[0];
                if count >= needed {
                    found.shifts.push(shift);
                    found.counts.push(count);
                    budget.afford(GROWTH * found.bytes())?;
                }
            }
            Ok(())
        };
        self.with_task(sets, |task| engine::multiply(task, context, &mut sink))
    }

    /// Calls `work` with the product of two sets, every value 1.
    fn with_task<R>(
        &self,
        keys: [Keys<'_>; 2],
        work: impl FnOnce(Task<'_, G, Integers>) -> R,
    ) -> R {
        let ones = keys.map(|keys| IntVec::from_limbs(1, vec![1; keys.len()]));
        let support = Support { keys, columns: &self.layout.columns };
        work(Task {
            group: &self.group,
            kind: &Integers,
            support,
            values: ones.each_ref(),
            wanted: Wanted::WHOLE,
        })
    }
}
