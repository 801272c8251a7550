//! Direct comparison, at many offsets at once.

use lacunary_field::Simd;

use crate::Symbol;
use crate::search::Report;

/// Offsets that are compared together, in byte counters.
const WIDTH: usize = 128;
/// Pattern symbols between two looks at whether any offset can still match.
const STRIDE: usize = 8;

pub(crate) struct Comparer<S> {
    /// Each symbol that is not the wildcard, with its position.
    solid: Vec<(u32, S)>,
    len: usize,
    wildcard: Option<S>,
    simd: Simd,
}

impl<S: Symbol> Comparer<S> {
    pub(crate) fn new(pattern: &[S], wildcard: Option<S>, simd: Simd) -> Self {
        let solid = (0..)
            .zip(pattern.iter().copied())
            .filter(|&(_, symbol)| Some(symbol) != wildcard)
            .collect();
        Self { solid, len: pattern.len(), wildcard, simd }
    }

    /// The predicted time of one comparison at one offset.
    pub(crate) fn nanoseconds(&self) -> f64 {
        let lanes = match self.simd.instruction_set() {
            lacunary_field::InstructionSet::Scalar => 16.0,
            lacunary_field::InstructionSet::Avx2 => 32.0,
            _ => 64.0,
        };
        0.2 * size_of::<S>() as f64 / lanes * if self.wildcard.is_some() { 1.5 } else { 1.0 }
    }

    /// Reports every offset with at most `limit` mismatches, and perhaps others. Gives up once it
    /// has made `allowance` comparisons for each offset so far, and says how many offsets it did.
    pub(crate) fn scan(&self, text: &[S], limit: u32, allowance: f64, report: Report<'_>) -> usize {
        let (offsets, mut steps) = (text.len() + 1 - self.len, 0);
        let mut padded = Vec::new();
        for first in (0..offsets).step_by(WIDTH) {
            // A few whole comparisons on credit, so that one match does not end the scan.
            if steps as f64 > allowance * (first / WIDTH) as f64 + 2.0 * self.len as f64 {
                return first;
            }
            let window = text.get(first..first + self.len - 1 + WIDTH).unwrap_or_else(|| {
                padded = text[first..].to_vec();
                padded.resize(self.len - 1 + WIDTH, text[0]);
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
        offsets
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
        let (mut taken, mut least) = (0, 0);
        for run in self.solid.chunks(255 / STRIDE * STRIDE) {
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
