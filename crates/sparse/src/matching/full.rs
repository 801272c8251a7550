//! Full matches: early exit while that is cheap, then convolution.

use lacunary_reduce::internal::{Group, keep};
use rand::seq::SliceRandom;

use super::{TextIndex, papers};
use crate::Method;
use crate::engine::{self, Collector};
use crate::error::Result;
use crate::job::context::Context;
use crate::matching::probe::Probe;
use crate::storage::Stored;

/// Convolution is first considered after this many probes for each point.
const SPOT_CHECKS: f64 = 10.0;
/// Early exit may yet finish at any pass, so it goes on until it has cost this share of the rival.
const PATIENCE: f64 = 1.0 / 40.0;

/// The candidates c with c ∘ d in the text for every offset d.
pub(super) fn filter<G: Group, K: Stored>(
    text: &[K],
    offsets: &[K],
    mut candidates: Vec<K>,
    index: Option<&TextIndex>,
    context: &mut Context<'_>,
) -> Result<Vec<K>> {
    let search = Search { text, offsets, index, probe: Probe::new(text, !G::XOR, context.run.cpu) };
    let forced = context.method;
    if matches!(forced, Method::Polynomial | Method::Deterministic) {
        return search.by_papers::<G>(candidates, forced, context);
    }
    // In random order, a candidate that lacks many points soon meets one of them.
    let mut order: Vec<&K> = offsets[1..].iter().collect();
    order.shuffle(&mut context.run.rng);
    let (mut probes, mut checkpoint) = (0.0, SPOT_CHECKS * (text.len() + offsets.len()) as f64);
    for (done, offset) in order.iter().enumerate() {
        if candidates.is_empty() {
            break;
        }
        context.report(done as f64 / order.len() as f64)?;
        if probes >= checkpoint && forced == Method::Auto {
            let spent = probes * search.probe.nanoseconds();
            let left =
                candidates.len() as f64 * (order.len() - done) as f64 * search.probe.nanoseconds();
            if let Some(matches) =
                search.by_rival::<G>(&candidates, (left / 2.0).min(spent / PATIENCE), context)?
            {
                return Ok(matches);
            }
            checkpoint *= 2.0;
        }
        let hits = search.probe.hits(&candidates, |candidate| Some(G::combine(candidate, offset)));
        // A forced engine is left something to decide.
        if forced == Method::Reduce && (done as f64 >= SPOT_CHECKS || !hits.contains(&true)) {
            break;
        }
        probes += candidates.len() as f64;
        keep(&mut candidates, &hits, true);
    }
    if forced == Method::Reduce && !candidates.is_empty() {
        return Ok(search
            .by_missing_points::<G>(&candidates, f64::INFINITY, context)?
            .unwrap_or_default());
    }
    Ok(candidates)
}

struct Search<'a, K> {
    text: &'a [K],
    offsets: &'a [K],
    index: Option<&'a TextIndex>,
    probe: Probe<'a, K>,
}

impl<K: Stored> Search<'_, K> {
    /// The matches, if some way of convolving is predicted to take less than `allowance`.
    fn by_rival<G: Group>(
        &self,
        candidates: &[K],
        allowance: f64,
        context: &mut Context<'_>,
    ) -> Result<Option<Vec<K>>> {
        if allowance < 100.0 * (candidates.len() + self.offsets.len()) as f64 {
            return Ok(None);
        }
        let papers = papers::forecast::<G, K>(self.text)
            .filter(|forecast| context.run.afford(forecast.bytes).is_ok());
        let papers = papers.map_or(f64::INFINITY, |forecast| forecast.nanoseconds);
        if let Some(matches) =
            self.by_missing_points::<G>(candidates, allowance.min(papers), context)?
        {
            return Ok(Some(matches));
        }
        let method = if self.index.is_some() { Method::Deterministic } else { Method::Polynomial };
        // Wide keys would still need every probe afterwards.
        if papers < allowance && papers::is_exact(self.text) {
            return self.by_papers::<G>(candidates.to_vec(), method, context).map(Some);
        }
        Ok(None)
    }

    /// The points that some candidate needs and the text lacks are H = (C + D) \ T, and the matches
    /// are C \ (H − D). `None` if either sumset would take longer than `allowance`.
    fn by_missing_points<G: Group>(
        &self,
        candidates: &[K],
        allowance: f64,
        context: &mut Context<'_>,
    ) -> Result<Option<Vec<K>>> {
        let Some((mut missing, method)) =
            sumset::<G, K>([candidates, self.offsets], allowance, context)?
        else {
            return Ok(None);
        };
        let present = self.probe.hits(&missing, |key| Some(key.clone()));
        keep(&mut missing, &present, false);
        let mut matches = candidates.to_vec();
        if !missing.is_empty() {
            // Keys cannot be negative, so under addition the whole of H − D is raised by `reach`.
            let reach =
                if G::XOR { K::default() } else { self.offsets[self.offsets.len() - 1].clone() };
            let reflected: Vec<K> =
                self.offsets.iter().rev().filter_map(|offset| reach.minus(offset)).collect();
            let inverses = if G::XOR { self.offsets } else { &reflected };
            let Some((spoiled, _)) = sumset::<G, K>([&missing, inverses], allowance, context)?
            else {
                return Ok(None);
            };
            let hits = Probe::new(&spoiled, true, context.run.cpu)
                .hits(&matches, |key| Some(key.plus(&reach)));
            keep(&mut matches, &hits, false);
        }
        context.ran = method;
        Ok(Some(matches))
    }

    fn by_papers<G: Group>(
        &self,
        mut candidates: Vec<K>,
        method: Method,
        context: &mut Context<'_>,
    ) -> Result<Vec<K>> {
        context.ran = method;
        let passed = papers::certify::<G, K>(
            self.text,
            self.offsets,
            &candidates,
            method,
            self.index,
            context,
        )?;
        keep(&mut candidates, &passed, true);
        // A missing point can share its short key with a text point.
        for offset in self.offsets[1..].iter().filter(|_| !papers::is_exact(self.text)) {
            context.report(1.0)?;
            let hits =
                self.probe.hits(&candidates, |candidate| Some(G::combine(candidate, offset)));
            keep(&mut candidates, &hits, true);
        }
        Ok(candidates)
    }
}

/// `None` if the allowance is finite and the sumset would pass it, or the memory budget.
fn sumset<G: Group, K: Stored>(
    sets: [&[K]; 2],
    allowance: f64,
    context: &mut Context<'_>,
) -> Result<Option<(Vec<K>, Method)>> {
    engine::with_sets(sets, &[], true, |task| {
        let key_bits = sets[0][sets[0].len() - 1].bits() + 1;
        let mut collector = Collector::new(key_bits, context.run.max_bytes / 2);
        match engine::multiply_within::<G, K>(task, allowance, context, &mut collector) {
            Err(error) if error.is_limit() && allowance.is_finite() => Ok(None),
            outcome => Ok(outcome?.map(|method| (collector.finish().0, method))),
        }
    })
}
