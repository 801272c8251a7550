//! Full matches: early exit while that is cheap, then convolution.

use lacunary_reduce::key::{KeyVec, Keys};
use rand::seq::SliceRandom;

use super::frame::Framed;
use super::index::TextIndex;
use super::papers;
use super::probe::Probe;
use super::shortening::{Shortened, is_exact};
use crate::engine::{self, Collector};
use crate::error::Result;
use crate::group::{Step, Support};
use crate::job::Context;
use crate::method::Method;
use crate::task::Task;

/// Convolution is first considered after this many probes for each point.
const SPOT_CHECKS: usize = 10;
/// Early exit may yet finish at any pass, so it goes on until it has cost this share of the rival.
const PATIENCE: f64 = 1.0 / 40.0;
/// No way of convolving takes less than this many nanoseconds for each point, on a Zen 3.
const LEAST_RIVAL_TIME: f64 = 100.0;

/// The candidates c with c ∘ d in the text for every offset d.
pub(super) fn filter<G: Framed + Shortened>(
    group: G,
    text: Keys<'_>,
    offsets: Keys<'_>,
    candidates: KeyVec,
    index: Option<&TextIndex>,
    context: &mut Context<'_>,
) -> Result<KeyVec> {
    let sieve = Sieve { group, text, offsets, index, probe: Probe::new(text, context.cpu()) };
    context.holding(sieve.probe.bytes(group.forward(offsets.get(0))), |context| {
        match context.method {
            method @ (Method::Polynomial | Method::Deterministic) => {
                sieve.by_papers(candidates, method, context)
            }
            Method::Reduce => sieve.by_spot_checks_and_sumsets(candidates, context),
            _ => sieve.by_early_exit(candidates, context),
        }
    })
}

struct Sieve<'a, G> {
    group: G,
    text: Keys<'a>,
    offsets: Keys<'a>,
    index: Option<&'a TextIndex>,
    probe: Probe<'a>,
}

impl<'a, G: Framed + Shortened> Sieve<'a, G> {
    /// In random order, a candidate that lacks many points soon meets one of them.
    fn shuffled_offsets(&self, context: &mut Context<'_>) -> Vec<&'a [u64]> {
        let mut order: Vec<_> = self.offsets.iter().skip(1).collect();
        order.shuffle(&mut context.rng);
        order
    }

    /// Under `auto`, it hands the survivors to a rival once that looks faster.
    fn by_early_exit(&self, mut candidates: KeyVec, context: &mut Context<'_>) -> Result<KeyVec> {
        let order = self.shuffled_offsets(context);
        let mut probes = 0.0;
        let mut checkpoint = (SPOT_CHECKS * (self.text.len() + self.offsets.len())) as f64;
        for (done, offset) in order.iter().enumerate() {
            if candidates.is_empty() {
                break;
            }
            context.report(done as f64 / order.len() as f64)?;
            let step = self.group.forward(offset);
            if probes >= checkpoint && context.method == Method::Auto {
                let spent = probes * self.probe.nanoseconds(step);
                let left = candidates.len() as f64
                    * (order.len() - done) as f64
                    * self.probe.nanoseconds(step);
                if let Some(matches) =
                    self.by_rival(&candidates, (left / 2.0).min(spent / PATIENCE), context)?
                {
                    return Ok(matches);
                }
                checkpoint *= 2.0;
            }
            probes += candidates.len() as f64;
            candidates.retain(&self.probe.hits(candidates.view(), step), true);
        }
        Ok(candidates)
    }

    fn by_spot_checks_and_sumsets(
        &self,
        mut candidates: KeyVec,
        context: &mut Context<'_>,
    ) -> Result<KeyVec> {
        for offset in self.shuffled_offsets(context).into_iter().take(SPOT_CHECKS) {
            let hits = self.probe.hits(candidates.view(), self.group.forward(offset));
            // A forced engine is left something to decide.
            if !hits.contains(&true) {
                break;
            }
            candidates.retain(&hits, true);
        }
        if candidates.is_empty() {
            return Ok(candidates);
        }
        Ok(self.by_missing_points(&candidates, f64::INFINITY, context)?.unwrap_or_default())
    }

    /// The matches, if some way of convolving is predicted to take less than `allowance`.
    fn by_rival(
        &self,
        candidates: &KeyVec,
        allowance: f64,
        context: &mut Context<'_>,
    ) -> Result<Option<KeyVec>> {
        if allowance < LEAST_RIVAL_TIME * (candidates.len() + self.offsets.len()) as f64 {
            return Ok(None);
        }
        // With wide keys, the papers' methods would still need every probe afterwards.
        let papers = papers::forecast(self.group, self.text)
            .filter(|forecast| is_exact(self.text) && context.afford(forecast.bytes).is_ok())
            .map_or(f64::INFINITY, |forecast| forecast.nanoseconds);
        if let Some(matches) = self.by_missing_points(candidates, allowance.min(papers), context)? {
            return Ok(Some(matches));
        }
        if papers >= allowance {
            return Ok(None);
        }
        let method = if self.index.is_some() { Method::Deterministic } else { Method::Polynomial };
        self.by_papers(candidates.clone(), method, context).map(Some)
    }

    /// The points that some candidate needs and the text lacks are H = (C + D) \ T, and the matches
    /// are C \ (H − D). `None` if either sumset would take longer than `allowance`.
    fn by_missing_points(
        &self,
        candidates: &KeyVec,
        allowance: f64,
        context: &mut Context<'_>,
    ) -> Result<Option<KeyVec>> {
        let Some((mut missing, method)) =
            self.sumset(candidates.view(), self.offsets, allowance, context)?
        else {
            return Ok(None);
        };
        missing.retain(&self.probe.hits(missing.view(), Step::Stay), false);
        missing.shrink_to_fit();
        let mut matches = candidates.clone();
        if !missing.is_empty() {
            let (inverses, lift) = self.group.inverses(self.offsets);
            let Some((spoiled, _)) =
                self.sumset(missing.view(), inverses.view(), allowance, context)?
            else {
                return Ok(None);
            };
            matches.retain(
                &Probe::new(spoiled.view(), context.cpu()).hits(matches.view(), Step::Add(&lift)),
                false,
            );
        }
        context.ran = method;
        Ok(Some(matches))
    }

    fn by_papers(
        &self,
        mut candidates: KeyVec,
        method: Method,
        context: &mut Context<'_>,
    ) -> Result<KeyVec> {
        context.ran = method;
        let keys = [self.text, self.offsets, candidates.view()];
        candidates.retain(&papers::certify(self.group, keys, method, self.index, context)?, true);
        if is_exact(self.text) {
            return Ok(candidates);
        }
        // A missing point can share its short key with a text point.
        for (done, offset) in self.offsets.iter().enumerate().skip(1) {
            context.report(done as f64 / self.offsets.len() as f64)?;
            candidates
                .retain(&self.probe.hits(candidates.view(), self.group.forward(offset)), true);
        }
        Ok(candidates)
    }

    /// `None` if the allowance is finite and the sumset would pass it, or the memory budget.
    fn sumset(
        &self,
        a: Keys<'_>,
        b: Keys<'_>,
        allowance: f64,
        context: &mut Context<'_>,
    ) -> Result<Option<(KeyVec, Method)>> {
        let outcome = context.holding(8.0 * a.limbs().len() as f64, |context| {
            let mut collector = Collector::new(context.budget());
            let task = Task::sumset(&self.group, Support::plain(a, b));
            let method = engine::multiply_within(task, allowance, context, &mut collector)?;
            Ok(method.map(|method| (collector.finish(a.width()).keys, method)))
        });
        match outcome {
            Err(error) if error.is_limit() && allowance.is_finite() => Ok(None),
            outcome => outcome,
        }
    }
}
