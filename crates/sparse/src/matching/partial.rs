//! Partial matches: the correlation of the two sets, where it reaches a threshold or is highest.

use std::ops::ControlFlow;

use lacunary_reduce::Cpu;
use lacunary_reduce::key::Keys;

use super::absent;
use super::correlation::Correlation;
use super::counts::{Counts, GROWTH};
use super::frame::Framed;
use super::labels::Labels;
use super::probe::Probe;
use super::query::Query;
use super::shortlist::{Criteria, Shortlist};
use crate::error::{Error, Result};
use crate::group::Shift;
use crate::job::Context;
use crate::method::Method;
use crate::storage::SparseVec;

/// Anchors are tried only if they are at most one in this many points of the pattern.
const POINTS_PER_ANCHOR: usize = 4;
/// Dropping the shifts that can no longer match costs about as much as probing them does.
const PASSES_PER_POINT: f64 = 2.0;
/// The search for the best shifts first guesses that they miss few points. Each guess has this
/// many times the anchors of the one before, and the last has one for this many points.
const GUESS_GROWTH: usize = 4;
const POINTS_PER_GUESSED_ANCHOR: usize = 8;
/// The guesses may cost this share of the whole correlation.
const GUESS_SHARE: f64 = 0.5;
/// That search holds this many counts at once, or as many as the text has points.
const LEAST_HELD: usize = 1 << 18;
/// The shifts that wait to be probed may take this share of the budget.
const BATCH_SHARE: f64 = 0.25;

/// Every shift that matches at least `needed` points.
pub(super) fn count_matches<G: Framed>(
    group: G,
    query: Query<'_>,
    needed: usize,
    context: &mut Context<'_>,
) -> Result<SparseVec> {
    let found = search(group, Query { absent: None, ..query }, needed, None, context)?;
    absent::filter(group, query, found, context)
}

/// The best `top` of those shifts, in order of shift.
pub(super) fn best_matches<G: Framed>(
    group: G,
    query: Query<'_>,
    needed: usize,
    top: usize,
    context: &mut Context<'_>,
) -> Result<SparseVec> {
    search(group, query, needed, Some(top), context)
}

fn search<G: Framed>(
    group: G,
    query: Query<'_>,
    needed: usize,
    top: Option<usize>,
    context: &mut Context<'_>,
) -> Result<SparseVec> {
    let inverse = group.inverse(query.pattern);
    let layout = group.product_layout(query.text, &inverse)?;
    let Some(labels) = Labels::new(&layout, query.fixed) else {
        return Ok(SparseVec::empty(query.text.dims()));
    };
    let points = query.text.len() + inverse.len();
    // Each point has a key, and a value of 1.
    let found = context.holding(layout.bytes(points) + 8.0 * points as f64, |context| {
        let [text, inverse] =
            [query.text, &inverse].map(|set| group.factor_keys(set, &layout, context.cpu()));
        let max_held = if top.is_some() { LEAST_HELD.max(text.len()) } else { usize::MAX };
        let correlation =
            Correlation { group, text: text.view(), layout: &layout, labels, max_held };
        let counter = Counter { correlation, inverse: inverse.view() };
        let needed = needed as u64;
        match query.absent {
            Some(points) => {
                absent::with_veto(group, [query.text, points], &layout, context, |veto, context| {
                    counter.find(Criteria { needed, top, veto: Some(veto) }, context)
                })
            }
            None => counter.find(Criteria { needed, top, veto: None }, context),
        }
    })?;
    Ok(found.into_vector(layout))
}

struct Counter<'a, G> {
    correlation: Correlation<'a, G>,
    /// The inverted pattern.
    inverse: Keys<'a>,
}

impl<G: Framed> Counter<'_, G> {
    fn find(&self, criteria: Criteria<'_>, context: &mut Context<'_>) -> Result<Counts> {
        if matches!(context.method, Method::Auto | Method::Direct) {
            match self.by_anchors(criteria, context) {
                Ok(Some(found)) => return Ok(found),
                Err(error) if !error.is_limit() => return Err(error),
                _ => {}
            }
        }
        let mut shortlist = Shortlist::new(criteria, self.inverse.width(), context.budget());
        _ = self.correlation.stream(self.inverse, context, &mut |shift: &[u64], count| {
            shortlist.offer(shift, count).map(ControlFlow::Continue)
        })?;
        shortlist.finish()
    }

    /// A shift that misses few points must match one among any few more than that, the *anchors*.
    fn anchors_for(&self, needed: u64) -> usize {
        self.inverse.len() + 1 - needed as usize
    }

    /// `None` if the whole correlation looks cheaper.
    fn by_anchors(
        &self,
        criteria: Criteria<'_>,
        context: &mut Context<'_>,
    ) -> Result<Option<Counts>> {
        let points = self.inverse.len();
        let anchors = self.anchors_for(criteria.needed);
        let has_few_anchors = POINTS_PER_ANCHOR * anchors <= points;
        let guesses =
            if criteria.top.is_some() { guessed_anchors(points, anchors) } else { vec![] };
        if !has_few_anchors && guesses.is_empty() {
            return Ok(None);
        }
        let mut whole_time = self.correlation.nanoseconds(self.inverse, context)?;
        let probe = Probe::new(self.correlation.text, context.cpu());
        let table_bytes = probe.bytes(self.correlation.group.backward(self.inverse.get(0)));
        context.holding(table_bytes, |context| {
            let mut allowance = GUESS_SHARE * whole_time;
            for guess in guesses {
                allowance -= self.correlation.nanoseconds(self.inverse.slice(0..guess), context)?;
                if allowance < 0.0 {
                    break;
                }
                let guessed = Criteria { needed: (points + 1 - guess) as u64, ..criteria };
                match self.by_pigeonhole(&probe, guessed, &mut allowance, context)? {
                    Some(found) if Some(found.len()) == criteria.top => return Ok(Some(found)),
                    Some(_) => {}
                    None => break,
                }
            }
            if !has_few_anchors {
                return Ok(None);
            }
            self.by_pigeonhole(&probe, criteria, &mut whole_time, context)
        })
    }

    /// Correlates with the anchors, and probes for the other points. `None` once the probes have
    /// used up the allowance, which is in nanoseconds.
    fn by_pigeonhole(
        &self,
        probe: &Probe<'_>,
        criteria: Criteria<'_>,
        allowance: &mut f64,
        context: &mut Context<'_>,
    ) -> Result<Option<Counts>> {
        let anchors = self.anchors_for(criteria.needed);
        let width = self.inverse.width();
        let entry_bytes = GROWTH * Counts::entry_bytes(width);
        let affordable = BATCH_SHARE * context.budget().free() as f64 / entry_bytes;
        let batch_len = (affordable as usize).clamp(1, self.correlation.max_held);
        let mut prober = Prober {
            group: self.correlation.group,
            probe,
            points: self.inverse.slice(anchors..self.inverse.len()),
            batch: Counts::new(width),
            shortlist: Shortlist::new(criteria, width, context.budget()),
            allowance,
            watcher: context.watcher,
        };
        let cpu = context.cpu();
        let anchors = self.inverse.slice(0..anchors);
        let flow = self.correlation.stream(anchors, context, &mut |shift: &[u64], count| {
            prober.batch.push(shift, count);
            if prober.batch.len() < batch_len {
                return Ok(ControlFlow::Continue(()));
            }
            // A sink may run outside the job's pool of threads.
            prober.finish_batch(cpu.single_threaded())
        })?;
        if flow.is_break() || prober.finish_batch(cpu)?.is_break() {
            return Ok(None);
        }
        prober.shortlist.finish().map(Some)
    }
}

/// The increasing numbers of anchors with which to look for the best shifts, all well below the
/// number that the threshold asks for. One anchor would find only full matches.
fn guessed_anchors(points: usize, anchors: usize) -> Vec<usize> {
    let last = (points / POINTS_PER_GUESSED_ANCHOR).min(anchors / GUESS_GROWTH);
    let falling = std::iter::successors(Some(last), |guess| Some(guess / GUESS_GROWTH));
    let mut guesses: Vec<usize> = falling.take_while(|&guess| guess > 1).collect();
    guesses.reverse();
    guesses
}

/// Completes the anchors' counts, a batch of shifts at a time.
struct Prober<'a, 'k, G> {
    group: G,
    probe: &'a Probe<'k>,
    /// Those that are not anchors.
    points: Keys<'a>,
    batch: Counts,
    shortlist: Shortlist<'a>,
    allowance: &'a mut f64,
    watcher: &'a (dyn Fn(f64) -> bool + Sync),
}

impl<G: Shift> Prober<'_, '_, G> {
    /// Offers the batch to the shortlist, and empties it. It breaks if the allowance runs out.
    fn finish_batch(&mut self, cpu: Cpu) -> Result<ControlFlow<()>> {
        for (done, point) in self.points.iter().enumerate() {
            if self.batch.len() == 0 {
                break;
            }
            if !(self.watcher)(done as f64 / self.points.len() as f64) {
                return Err(Error::Cancelled);
            }
            let step = self.group.backward(point);
            *self.allowance -=
                PASSES_PER_POINT * self.batch.len() as f64 * self.probe.nanoseconds(step);
            if *self.allowance < 0.0 {
                return Ok(ControlFlow::Break(()));
            }
            let hits = self.probe.hits_on(self.batch.shifts.view(), step, cpu);
            let counts = self.batch.counts.iter_mut();
            counts.zip(hits).for_each(|(count, hit)| *count += u64::from(hit));
            let left = (self.points.len() - done - 1) as u64;
            self.batch.keep_at_least(self.shortlist.needed().saturating_sub(left));
        }
        self.batch.iter().try_for_each(|(shift, count)| self.shortlist.offer(shift, count))?;
        self.batch.truncate(0);
        Ok(ControlFlow::Continue(()))
    }
}
