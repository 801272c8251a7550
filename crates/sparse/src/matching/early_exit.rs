//! Probing candidates with one offset after another, for as long as that is the cheapest way.

use lacunary_reduce::key::KeyVec;

use super::probe::Probe;
use crate::error::Result;
use crate::group::Shift;
use crate::job::Context;
use crate::method::Method;

/// Convolution is first considered after this many probes for each point.
pub(super) const SPOT_CHECKS: usize = 10;
/// Early exit may yet finish at any pass, so it goes on until it has cost this share of the rival.
const PATIENCE: f64 = 1.0 / 40.0;
/// No way of convolving takes less than this many nanoseconds for each point, on a Zen 3.
const LEAST_RIVAL_TIME: f64 = 100.0;

pub(super) struct EarlyExit<'a, 'k, G> {
    pub(super) group: G,
    pub(super) probe: &'a Probe<'k>,
    pub(super) offsets: &'a [&'a [u64]],
    /// Whether a candidate must land on the text with every offset, or with none.
    pub(super) must_hit: bool,
}

impl<G: Shift> EarlyExit<'_, '_, G> {
    /// The candidates that pass. Under `auto`, `rival` is offered the survivors from time to time,
    /// with the nanoseconds in which it would have to finish the job.
    pub(super) fn run(
        &self,
        mut candidates: KeyVec,
        context: &mut Context<'_>,
        rival: impl Fn(&KeyVec, f64, &mut Context<'_>) -> Result<Option<KeyVec>>,
    ) -> Result<KeyVec> {
        let Self { group, probe, offsets, must_hit } = *self;
        let mut probes = 0.0;
        let mut checkpoint = (SPOT_CHECKS * (probe.set_len() + offsets.len())) as f64;
        for (done, offset) in offsets.iter().enumerate() {
            if candidates.is_empty() {
                break;
            }
            context.report(done as f64 / offsets.len() as f64)?;
            let step = group.forward(offset);
            if probes >= checkpoint && context.method == Method::Auto {
                let spent = probes * probe.nanoseconds(step);
                let probes_left = candidates.len() as f64 * (offsets.len() - done) as f64;
                let allowance = (probes_left * probe.nanoseconds(step) / 2.0).min(spent / PATIENCE);
                if allowance >= LEAST_RIVAL_TIME * (candidates.len() + offsets.len()) as f64
                    && let Some(passed) = rival(&candidates, allowance, context)?
                {
                    return Ok(passed);
                }
                checkpoint *= 2.0;
            }
            probes += candidates.len() as f64;
            candidates.retain(&probe.hits(candidates.view(), step), must_hit);
        }
        Ok(candidates)
    }
}
