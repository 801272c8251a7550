//! Probes that are found one at a time, as a [`Search`](crate::Search) finds its pattern.

use std::ops::Range;

use lacunary_sparse::Options;
use lacunary_transform::kernel::Cpu;

use super::gather::Gathered;
use super::probe::{Probe, Site};
use crate::error::Error;
use crate::scanner::{Agreement, Pattern};
use crate::search::PIECE;
use crate::strategy::Strategy;
use crate::sweep::{Hit, Prepared, Sweep};
use crate::watch::Watch;

/// Each way of sweeping says whether it transformed any part of the text.
pub(super) struct Sweeper<'a> {
    pub(super) agreement: Agreement<'a>,
    pub(super) cpu: Cpu,
    pub(super) options: Options,
}

impl Sweeper<'_> {
    /// Hands over the sites of a panel's only probe. They come in order, so none need be kept.
    pub(super) fn stream<E: From<Error>>(
        &self,
        probe: &Probe<'_>,
        text: &[u8],
        mut consume: impl FnMut(&[Site]) -> Result<(), E>,
    ) -> Result<bool, E> {
        debug_assert!(probe.exact.is_empty());
        let offsets = probe.offsets(text.len());
        let watch = Watch::start(&self.options, offsets as u64)?;
        let mut sites = Vec::new();
        let has_transformed = offsets > 0
            && self.sweep(&probe.symbols, probe.limit, text, &watch, |start, hits| {
                hits.chunks(PIECE).try_for_each(|piece| {
                    sites.clear();
                    sites.extend(
                        piece.iter().map(|hit| probe.site(start, hit.offset, hit.mismatches)),
                    );
                    consume(&sites)
                })
            })?;
        watch.finish()?;
        Ok(has_transformed)
    }

    /// Adds the hits of the probe with this number.
    pub(super) fn gather(
        &self,
        probe: &Probe<'_>,
        number: u32,
        text: &[u8],
        gathered: &mut Gathered,
        watch: &Watch<'_>,
    ) -> Result<bool, Error> {
        let offsets = gathered.end.min(probe.offsets(text.len()));
        if offsets == 0 {
            return Ok(false);
        }
        // Comparing the exact end at each hit could take O(nm) time, so it has a sweep of its own.
        let Range { start, end } = probe.exact;
        let mut end_fits = Vec::new();
        let mut has_transformed = false;
        if start < end {
            end_fits.resize(offsets.div_ceil(8), 0_u8);
            let under_end = &text[start..offsets + end - 1];
            has_transformed |=
                self.sweep(&probe.symbols[start..end], 0, under_end, watch, |first, hits| {
                    for offset in hits.iter().map(|hit| first + hit.offset as usize) {
                        end_fits[offset / 8] |= 1 << (offset % 8);
                    }
                    Ok::<(), Error>(())
                })?;
        }
        let text = &text[..offsets + probe.symbols.len() - 1];
        has_transformed |=
            self.sweep(&probe.symbols, probe.limit, text, watch, |first, hits| {
                for hit in hits {
                    let offset = first + hit.offset as usize;
                    if start == end || end_fits[offset / 8] >> (offset % 8) & 1 == 1 {
                        gathered.push(offset, number, hit.mismatches);
                    }
                }
                Ok::<(), Error>(())
            })?;
        Ok(has_transformed)
    }

    /// Gives `consume` each task's first offset and its hits.
    fn sweep<E: From<Error>>(
        &self,
        symbols: &[u8],
        limit: usize,
        text: &[u8],
        watch: &Watch<'_>,
        mut consume: impl FnMut(usize, &[Hit]) -> Result<(), E>,
    ) -> Result<bool, E> {
        let Agreement { wildcard, classes } = self.agreement;
        let method = self.options.chosen_method();
        let strategy = Strategy::Auto.under(method, limit, classes.is_some())?;
        let pattern = Pattern { symbols, wildcard, classes };
        let prepared = Prepared::new(pattern, limit, strategy, self.cpu, &self.options)?;
        prepared.afford(text.len())?;
        let sweep = Sweep::new(&prepared, text, watch);
        Ok(sweep.find(|offsets, hits| consume(offsets.start, hits))? != Strategy::Direct)
    }
}
