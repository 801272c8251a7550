//! Direct comparison, at many offsets at once.

use lacunary_field::Simd;

use crate::alphabet::Symbol;
use crate::error::Error;
use crate::refusals::{Refusals, Test};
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

/// The positions of a pattern that are not the wildcard.
enum Solid<S> {
    /// Each position, with its symbol.
    Symbols(Vec<(u32, S)>),
    Classes(Refusals),
}

pub(crate) struct Comparer<S> {
    solid: Solid<S>,
    len: usize,
    wildcard: Option<S>,
    simd: Simd,
}

impl<S: Symbol> Comparer<S> {
    pub(crate) fn new(pattern: Pattern<'_, S>, simd: Simd) -> Self {
        let Pattern { symbols, wildcard, classes } = pattern;
        debug_assert!(!symbols.is_empty() && u32::try_from(symbols.len()).is_ok());
        let solid = if classes.is_some() {
            Solid::Classes(Refusals::new(pattern))
        } else {
            let mut solid: Vec<_> = (0..).zip(symbols.iter().copied()).collect();
            solid.retain(|&(_, symbol)| Some(symbol) != wildcard);
            Solid::Symbols(solid)
        };
        Self { solid, len: symbols.len(), wildcard, simd }
    }

    /// The copies of its text that a scan makes. With classes it is at least 1.
    pub(crate) fn class_rows(&self) -> usize {
        match &self.solid {
            Solid::Symbols(_) => 0,
            Solid::Classes(refusals) => refusals.row_count().max(1),
        }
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
        let rows = match &self.solid {
            Solid::Symbols(_) => Vec::new(),
            Solid::Classes(refusals) => refusals.rows(text, WIDTH),
        };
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
            let mut counts = [0; WIDTH];
            let (taken, is_alive) = match &self.solid {
                Solid::Symbols(solid) => {
                    let window = self.window(&text[first..], &mut padded);
                    self.count_symbols(solid, window, limit, &mut counts)
                }
                Solid::Classes(refusals) => {
                    self.count_classes(&refusals.tests, &rows, first, limit, &mut counts)
                }
            };
            steps += taken;
            if is_alive {
                report(first, &counts[..WIDTH.min(offsets - first)]);
            }
        }
        watch.spend(steps - steps_told)?;
        Ok(offsets)
    }

    /// The symbols under the next offsets. Only the last window of a text needs padding.
    #[inline]
    fn window<'t>(&self, rest: &'t [S], padded: &'t mut Vec<S>) -> &'t [S] {
        let len = self.len - 1 + WIDTH;
        rest.get(..len).unwrap_or_else(|| {
            padded.reserve_exact(len);
            padded.extend_from_slice(rest);
            padded.resize(len, rest[0]);
            padded
        })
    }

    #[inline]
    fn count_symbols(
        &self,
        solid: &[(u32, S)],
        window: &[S],
        limit: u32,
        counts: &mut [u32; WIDTH],
    ) -> (usize, bool) {
        debug_assert_eq!(window.len(), self.len - 1 + WIDTH);
        let locate = |(at, symbol): (u32, S)| (symbol, &window[at as usize..]);
        self.simd.vectorize(
            #[inline(always)]
            || match self.wildcard {
                Some(wild) => count(solid, limit, counts, locate, |ours, theirs| {
                    (ours != theirs) & (theirs != wild)
                }),
                None => count(solid, limit, counts, locate, |ours, theirs| ours != theirs),
            },
        )
    }

    #[inline]
    fn count_classes(
        &self,
        tests: &[Test],
        rows: &[Vec<u8>],
        first: usize,
        limit: u32,
        counts: &mut [u32; WIDTH],
    ) -> (usize, bool) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                count(
                    tests,
                    limit,
                    counts,
                    |test| (test.flag, &rows[usize::from(test.row)][first + test.at as usize..]),
                    |flag, flags| flag & flags != 0,
                )
            },
        )
    }
}

/// How many positions it compared, and whether any offset is within the limit. `locate` gives a
/// position's own value, and the values that it meets at each offset.
#[inline(always)]
fn count<'t, P: Copy, T: Copy + 't>(
    positions: &[P],
    limit: u32,
    counts: &mut [u32; WIDTH],
    locate: impl Fn(P) -> (T, &'t [T]),
    differ: impl Fn(T, T) -> bool,
) -> (usize, bool) {
    let mut taken = 0;
    let mut least = 0;
    for run in positions.chunks(RUN) {
        debug_assert!(least <= limit);
        let mut recent = [0_u8; WIDTH];
        for stride in run.chunks(STRIDE) {
            for &position in stride {
                let (ours, met) = locate(position);
                for (count, &theirs) in recent.iter_mut().zip(&met[..WIDTH]) {
                    *count += u8::from(differ(ours, theirs));
                }
            }
            taken += stride.len();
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
