//! Direct comparison, at many offsets at once.

use lacunary_field::Simd;

use crate::alphabet::Symbol;
use crate::error::Error;
use crate::scanner::{Pattern, Report};
use crate::watch::{REPORT_EVERY, Watch};

/// Offsets that are compared together, in byte counters.
const WIDTH: usize = 128;
/// Pattern symbols between two looks at whether any offset can still match.
const STRIDE: usize = 8;
/// The most whole strides that a byte counter can take.
const RUN: usize = u8::MAX as usize / STRIDE * STRIDE;
/// Whole comparisons that are given on credit, so that one match does not end a scan.
const CREDIT: f64 = 2.0;

pub(crate) struct Comparer<S> {
    /// Each symbol that is not the wildcard, with its position.
    solid: Vec<(u32, S)>,
    len: usize,
    wildcard: Option<S>,
    simd: Simd,
}

impl<S: Symbol> Comparer<S> {
    pub(crate) fn new(pattern: Pattern<'_, S>, simd: Simd) -> Self {
        let Pattern { symbols, wildcard } = pattern;
        debug_assert!(!symbols.is_empty() && u32::try_from(symbols.len()).is_ok());
        let mut solid: Vec<_> = (0..).zip(symbols.iter().copied()).collect();
        solid.retain(|&(_, symbol)| Some(symbol) != wildcard);
        Self { solid, len: symbols.len(), wildcard, simd }
    }

    /// Reports every offset with at most `limit` mismatches, and perhaps others. Gives up once it
    /// has made `allowance` comparisons for each offset so far, and says how many offsets it did.
    pub(crate) fn scan(
        &self,
        text: &[S],
        limit: u32,
        allowance: f64,
        watch: &Watch<'_>,
        report: Report<'_>,
    ) -> Result<usize, Error> {
        debug_assert!(text.len() >= self.len);
        let offsets = text.len() + 1 - self.len;
        let window_len = self.len - 1 + WIDTH;
        let mut steps = 0;
        let mut steps_told = 0;
        let mut padded = Vec::new();
        for first in (0..offsets).step_by(WIDTH) {
            if steps as f64 > allowance * (first / WIDTH) as f64 + CREDIT * self.len as f64 {
                return Ok(first);
            }
            if (steps - steps_told) as u64 >= REPORT_EVERY {
                watch.spend(steps - steps_told)?;
                steps_told = steps;
            }
            let window = text.get(first..first + window_len).unwrap_or_else(|| {
                padded.reserve_exact(window_len);
                padded.extend_from_slice(&text[first..]);
                padded.resize(window_len, text[0]);
                &padded
            });
            let mut counts = [0; WIDTH];
            let (taken, is_alive) = self.simd.vectorize(
                #[inline(always)]
                || match self.wildcard {
                    Some(wild) => self.count(window, limit, &mut counts, |ours, theirs| {
                        (ours != theirs) & (theirs != wild)
                    }),
                    None => self.count(window, limit, &mut counts, |ours, theirs| ours != theirs),
                },
            );
            steps += taken;
            if is_alive {
                report(first, &counts[..WIDTH.min(offsets - first)]);
            }
        }
        watch.spend(steps - steps_told)?;
        Ok(offsets)
    }

    /// How many symbols it compared, and whether any offset is within the limit.
    #[inline(always)]
    fn count(
        &self,
        window: &[S],
        limit: u32,
        counts: &mut [u32; WIDTH],
        differ: impl Fn(S, S) -> bool,
    ) -> (usize, bool) {
        debug_assert_eq!(window.len(), self.len - 1 + WIDTH);
        let mut taken = 0;
        let mut least = 0;
        for run in self.solid.chunks(RUN) {
            debug_assert!(least <= limit);
            let mut recent = [0_u8; WIDTH];
            for symbols in run.chunks(STRIDE) {
                for &(at, symbol) in symbols {
                    for (count, &theirs) in recent.iter_mut().zip(&window[at as usize..][..WIDTH]) {
                        *count += u8::from(differ(symbol, theirs));
                    }
                }
                taken += symbols.len();
                if let Ok(room) = u8::try_from(limit - least)
                    && !recent.iter().fold(false, |alive, &count| alive | (count <= room))
                {
                    return (taken, false);
                }
            }
            counts.iter_mut().zip(recent).for_each(|(count, recent)| *count += u32::from(recent));
            least = counts.iter().fold(u32::MAX, |least, &count| least.min(count));
            if least > limit {
                return (taken, false);
            }
        }
        (taken, true)
    }
}
