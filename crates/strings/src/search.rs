use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use lacunary_field::Simd;
use lacunary_transform::internal::{Cpu, Crt, primes_for_bits};
use rayon::prelude::*;

use crate::alphabet::Alphabet;
use crate::compare::Comparer;
use crate::correlator::{MAX_SHORT_BLOCK, SHORT_PRIME, block_len};
use crate::per_symbol::{self, PerSymbol};
use crate::wildcard_sum::{self, WildcardSum};
use crate::{Error, Symbol};

const MAX_PATTERN: usize = 1 << 28;
/// The fewest offsets that a thread takes at once.
const TASK_OFFSETS: usize = 1 << 18;

/// Takes the mismatch counts of consecutive offsets, after the first of them.
pub(crate) type Report<'a> = &'a mut dyn FnMut(usize, &[u32]);

/// A pattern prepared for transforms. The text is no shorter than the pattern.
pub(crate) trait Scanner<S>: Send + Sync {
    fn scan(&self, text: &[S], report: Report<'_>);
}

/// How a search runs. Times are for a text of n symbols and a pattern of m.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// [`Strategy::Direct`] while that is cheap, and then the best of the others.
    #[default]
    Auto,
    /// SIMD comparison with early exit: O(nm) at worst.
    Direct,
    /// One correlation for each of the pattern's σ symbols: O(σ·n log m).
    PerSymbol,
    /// Correlations for the frequent symbols, and counting for the rare: O(n √(m log m)).
    Split,
    /// Clifford and Clifford's three correlations, for exact matches only: O(n log m).
    WildcardSum,
}

/// One place where the pattern fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Match {
    /// Where the pattern starts, counting from 0.
    pub offset: usize,
    /// The positions at which the symbols differ and neither is the wildcard.
    pub mismatches: usize,
}

/// A pattern and how to look for it. Every setting but the wildcard and the limit leaves the
/// result the same, and each thread's working memory is O(m).
///
/// A text shorter than the pattern has no offsets. Every call fails on an empty pattern.
///
/// ```
/// use lacunary_strings::Search;
///
/// assert_eq!(Search::new(b"CGT").wildcard(b'?').find(b"AC?TA")?[0].offset, 1);
/// assert_eq!(Search::new(&['é', 'a']).mismatch_counts(&['é', 'é', 'a'])?, [1, 0]);
/// # Ok::<(), lacunary_strings::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Search<'a, S> {
    pattern: &'a [S],
    wildcard: Option<S>,
    max_mismatches: usize,
    strategy: Strategy,
    cpu: Cpu,
}

impl<'a, S: Symbol> Search<'a, S> {
    /// For exact matches, with no wildcard.
    pub fn new(pattern: &'a [S]) -> Self {
        Self {
            pattern,
            wildcard: None,
            max_mismatches: 0,
            strategy: Strategy::Auto,
            cpu: Cpu::default(),
        }
    }

    /// Makes one symbol agree with every other, in the pattern and in the text.
    pub fn wildcard(self, wildcard: S) -> Self {
        Self { wildcard: Some(wildcard), ..self }
    }

    /// Accepts up to this many mismatches.
    pub fn max_mismatches(self, max_mismatches: usize) -> Self {
        Self { max_mismatches, ..self }
    }

    /// Forces a strategy, which then runs however small the inputs are, or refuses.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Sets the instruction set.
    pub fn simd(self, simd: Simd) -> Self {
        Self { cpu: Cpu { simd, ..self.cpu }, ..self }
    }

    /// Whether long texts use the current rayon pool, or stay on the calling thread.
    pub fn threaded(self, threaded: bool) -> Self {
        Self { cpu: Cpu { threaded, ..self.cpu }, ..self }
    }

    /// Every offset within the limit, in increasing order.
    pub fn find(&self, text: &[S]) -> Result<Vec<Match>, Error> {
        let mut all = Vec::new();
        let keep = |_, matches: &[Match]| {
            all.extend_from_slice(matches);
            Ok::<(), Error>(())
        };
        self.stream(text, keep).map(|_| all)
    }

    /// As [`Search::find`], one range of offsets and its matches at a time. Says which strategy
    /// ran: the transform one, if any part of the text needed it.
    ///
    /// ```
    /// # use lacunary_strings::{Error, Search, Strategy};
    /// let mut count = 0;
    /// let ran = Search::new(b"aa").stream(b"aaaa", |_, found| Ok::<_, Error>(count += found.len()))?;
    /// assert_eq!((count, ran), (3, Strategy::Direct));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn stream<E: From<Error>>(
        &self,
        text: &[S],
        mut consume: impl FnMut(Range<usize>, &[Match]) -> Result<(), E>,
    ) -> Result<Strategy, E> {
        let job = Job::new(self, text, self.max_mismatches)?;
        let matches_from = |start: &usize| {
            let mut found = Vec::new();
            job.scan(*start, &mut |first, counts| {
                let within =
                    (start + first..).zip(counts).filter(|(_, count)| **count <= job.limit);
                found.extend(
                    within.map(|(offset, &count)| Match { offset, mismatches: count as usize }),
                );
            });
            (*start..job.offsets().min(start + job.task_offsets), found)
        };
        let mut consume = |(offsets, found): (_, Vec<Match>)| consume(offsets, &found);
        let starts: Vec<usize> = (0..job.offsets()).step_by(job.task_offsets).collect();
        if starts.len() > 1 && self.cpu.forks(text.len()) {
            for batch in starts.chunks(4 * rayon::current_num_threads()) {
                batch
                    .par_iter()
                    .map(matches_from)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .try_for_each(&mut consume)?;
            }
        } else {
            starts.iter().try_for_each(|start| consume(matches_from(start)))?;
        }
        Ok(job.ran())
    }

    /// The number of mismatches at each of the n − m + 1 offsets, whatever the limit.
    pub fn mismatch_counts(&self, text: &[S]) -> Result<Vec<u32>, Error> {
        let job = Job::new(self, text, usize::MAX)?;
        let mut all = lacunary_field::internal::zeroed_vec(job.offsets());
        self.cpu.for_chunks(&mut all, job.task_offsets, |task, out| {
            job.scan(task * job.task_offsets, &mut |first, counts| {
                out[first..][..counts.len()].copy_from_slice(counts)
            });
        });
        Ok(all)
    }
}

/// A search of one text.
struct Job<'a, S> {
    search: &'a Search<'a, S>,
    text: &'a [S],
    limit: u32,
    block_len: usize,
    task_offsets: usize,
    comparer: Comparer<S>,
    /// The strategy for whatever the comparer does not do.
    fallback: Strategy,
    /// The comparisons for each offset that cost as much as the fallback.
    allowance: f64,
    scanner: OnceLock<Box<dyn Scanner<S> + 'a>>,
    fell_back: AtomicBool,
}

impl<'a, S: Symbol> Job<'a, S> {
    fn new(search: &'a Search<'a, S>, text: &'a [S], limit: usize) -> Result<Self, Error> {
        let Search { pattern, wildcard, strategy, cpu, .. } = *search;
        match pattern.len() {
            0 => return Err(Error::EmptyPattern),
            1..=MAX_PATTERN if limit > 0 && strategy == Strategy::WildcardSum => {
                return Err(Error::ExactOnly);
            }
            1..=MAX_PATTERN => {}
            _ => return Err(Error::PatternTooLong),
        }
        let (comparer, limit) =
            (Comparer::new(pattern, wildcard, cpu.simd), limit.min(pattern.len()));
        let block_len = block_len(pattern.len(), text.len().max(pattern.len()));
        let step = block_len + 1 - pattern.len();
        let (fallback, allowance) = match strategy {
            Strategy::Direct => (strategy, f64::INFINITY),
            Strategy::Auto if pattern.len() as f64 * comparer.nanoseconds() < 2.0 => {
                (Strategy::Direct, f64::INFINITY)
            }
            Strategy::Auto => {
                let split = per_symbol::nanoseconds(pattern, wildcard, block_len);
                let sum = if limit == 0 {
                    (2.0 + 0.5 * f64::from(block_len.ilog2())) * block_len as f64 / step as f64
                } else {
                    split
                };
                // A short text does not spread the cost of the pattern's own transforms.
                let setup = 1.0 + block_len as f64 / text.len().max(1) as f64;
                let allowance = split.min(sum) * setup / comparer.nanoseconds();
                (
                    if sum < split { Strategy::WildcardSum } else { Strategy::Split },
                    if allowance < limit as f64 { 0.0 } else { allowance },
                )
            }
            forced => (forced, 0.0),
        };
        let (scanner, fell_back) = (OnceLock::new(), AtomicBool::new(allowance == 0.0));
        let task_offsets = TASK_OFFSETS.next_multiple_of(step);
        Ok(Self {
            search,
            text,
            limit: limit as u32,
            block_len,
            task_offsets,
            comparer,
            fallback,
            allowance,
            scanner,
            fell_back,
        })
    }

    fn offsets(&self) -> usize {
        (self.text.len() + 1).saturating_sub(self.search.pattern.len())
    }

    fn ran(&self) -> Strategy {
        if self.fell_back.load(Ordering::Relaxed) { self.fallback } else { Strategy::Direct }
    }

    /// One task's offsets, counted from `start`.
    fn scan(&self, start: usize, report: Report<'_>) {
        let offsets = self.task_offsets.min(self.offsets() - start);
        let text = &self.text[start..][..offsets + self.search.pattern.len() - 1];
        let done = if self.allowance == 0.0 {
            0
        } else {
            self.comparer.scan(text, self.limit, self.allowance, report)
        };
        if done < offsets {
            self.fell_back.store(true, Ordering::Relaxed);
            let scanner = self.scanner.get_or_init(|| self.prepare());
            scanner.scan(&text[done..], &mut |first, counts| report(done + first, counts));
        }
    }

    fn prepare(&self) -> Box<dyn Scanner<S> + 'a> {
        let (Search { pattern, wildcard, .. }, len) = (*self.search, self.block_len);
        // Threads share the text. One that forked while others wait for this would deadlock.
        let cpu = Cpu { threaded: false, ..self.search.cpu };
        let long_primes = |count| {
            Crt::standard(count, cpu)
                .rings()
                .iter()
                .map(|ring| ring.modulus().get())
                .collect::<Vec<_>>()
        };
        if self.fallback == Strategy::WildcardSum {
            let alphabet = Alphabet::new(pattern, wildcard);
            return match wildcard_sum::bits(&alphabet, pattern.len()) {
                ..30 if len <= MAX_SHORT_BLOCK => Box::new(WildcardSum::<S, u32>::new(
                    pattern,
                    alphabet,
                    &[SHORT_PRIME],
                    len,
                    cpu,
                )),
                bits => Box::new(WildcardSum::<S, u64>::new(
                    pattern,
                    alphabet,
                    &long_primes(primes_for_bits(bits)),
                    len,
                    cpu,
                )),
            };
        }
        let splits = self.fallback == Strategy::Split;
        if len <= MAX_SHORT_BLOCK {
            Box::new(PerSymbol::<S, u32>::new(pattern, wildcard, (SHORT_PRIME, len), splits, cpu))
        } else {
            Box::new(PerSymbol::<S, u64>::new(
                pattern,
                wildcard,
                (long_primes(1)[0], len),
                splits,
                cpu,
            ))
        }
    }
}
