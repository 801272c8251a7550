use std::ops::Range;

use lacunary_field::Simd;
use lacunary_sparse::{Method, Options};
use lacunary_transform::kernel::Cpu;

use crate::alphabet::Symbol;
use crate::classes::Classes;
use crate::error::Error;
use crate::scanner::Pattern;
use crate::strategy::Strategy;
use crate::sweep::{Hit, Prepared, Sweep};
use crate::watch::Watch;

/// The most matches that a search under options hands over at once.
pub(crate) const PIECE: usize = 1 << 12;

/// One place where the pattern fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Match {
    /// Where the pattern starts, counting from 0.
    pub offset: usize,
    /// The positions at which the symbols do not match and neither is the wildcard.
    pub mismatches: usize,
}

impl Match {
    /// From a hit of the task that begins at `start`.
    fn new(start: usize, hit: Hit) -> Self {
        Self { offset: start + hit.offset as usize, mismatches: hit.mismatches as usize }
    }
}

/// A pattern and how to look for it. Every setting but the wildcard, the classes and the limit
/// leaves the result the same, and each thread's working memory is O(m).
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
    pattern: Pattern<'a, S>,
    max_mismatches: usize,
    strategy: Strategy,
    cpu: Cpu,
}

impl<'a> Search<'a, u8> {
    /// Matches symbols by their classes. The wildcard, if there is one, still matches everything.
    pub fn classes(self, classes: &'a Classes) -> Self {
        Self { pattern: Pattern { classes: Some(classes), ..self.pattern }, ..self }
    }
}

impl<'a, S: Symbol> Search<'a, S> {
    /// For exact matches, with no wildcard.
    pub fn new(pattern: &'a [S]) -> Self {
        Self {
            pattern: Pattern { symbols: pattern, wildcard: None, classes: None },
            max_mismatches: 0,
            strategy: Strategy::Auto,
            cpu: Cpu::default(),
        }
    }

    /// Makes one symbol agree with every other, in the pattern and in the text.
    pub fn wildcard(self, wildcard: S) -> Self {
        Self { pattern: Pattern { wildcard: Some(wildcard), ..self.pattern }, ..self }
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
        Self { cpu: Cpu::new(simd, self.cpu.threaded), ..self }
    }

    /// Whether long texts use the current rayon pool, or stay on the calling thread.
    pub fn threaded(self, threaded: bool) -> Self {
        Self { cpu: Cpu::new(self.cpu.simd, threaded), ..self }
    }

    /// Every offset within the limit, in increasing order. It has no memory budget.
    ///
    /// # Errors
    ///
    /// If the pattern is empty or has over 2^28 symbols, [`Error::ExactOnly`] or
    /// [`Error::SumWithClasses`].
    pub fn find(&self, text: &[S]) -> Result<Vec<Match>, Error> {
        let mut all = Vec::new();
        self.sweep_freely(text, self.max_mismatches, |sweep| {
            sweep.find(|offsets, hits| {
                all.extend(hits.iter().map(|&hit| Match::new(offsets.start, hit)));
                Ok::<(), Error>(())
            })
        })?;
        Ok(all)
    }

    /// As [`Search::find`], one range of offsets and its matches at a time. Says which strategy
    /// ran: the transform one, if any part of the text needed it.
    ///
    /// # Errors
    ///
    /// As [`Search::find`], or the first error of `consume`.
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
        self.sweep_freely(text, self.max_mismatches, |sweep| {
            sweep.find(|offsets, hits| {
                let found: Vec<_> =
                    hits.iter().map(|&hit| Match::new(offsets.start, hit)).collect();
                consume(offsets, &found)
            })
        })
    }

    /// The number of mismatches at each of the n − m + 1 offsets, whatever the limit.
    ///
    /// # Errors
    ///
    /// As [`Search::find`].
    pub fn mismatch_counts(&self, text: &[S]) -> Result<Vec<u32>, Error> {
        self.sweep_freely(text, usize::MAX, |sweep| sweep.count_all())
    }

    /// As [`Search::find`], under `options`, with the method that ran: [`Method::Dense`] if any
    /// part of the text was transformed, and otherwise [`Method::Direct`].
    ///
    /// The threads and the instruction set are those of `options`. A forced method replaces a
    /// strategy that is not of its kind. Under a tight budget the search uses fewer threads, and
    /// [`Method::Auto`] compares for up to 50 times as long before it turns to transforms.
    ///
    /// # Errors
    ///
    /// As [`Search::find`], [`Error::SparseMethod`], or [`Error::Stopped`] if the work and the
    /// matches pass the budget or the job is cancelled.
    ///
    /// ```
    /// use lacunary_sparse::{Method, Options};
    /// use lacunary_strings::Search;
    ///
    /// let (found, ran) = Search::new(b"GT").run(b"ACGT", &Options::new().method(Method::Dense))?;
    /// assert_eq!((found[0].offset, ran), (2, Method::Dense));
    /// # Ok::<(), lacunary_strings::Error>(())
    /// ```
    pub fn run(&self, text: &[S], options: &Options) -> Result<(Vec<Match>, Method), Error> {
        let mut all = Vec::new();
        let method = self.stream_with([((), text)], options, |(), found| {
            options.afford((size_of::<Match>() * (all.len() + found.len())) as u64)?;
            all.extend_from_slice(found);
            Ok::<(), Error>(())
        })?;
        Ok((all, method))
    }

    /// As [`Search::run`], over any number of labelled texts, such as a file's records. `consume`
    /// gets each text's label and its matches, in order and in non-empty pieces, so that they need
    /// not fit the budget. Progress runs once from 0 to 1 over all the texts.
    ///
    /// # Errors
    ///
    /// As [`Search::run`], or the first error of `consume`.
    ///
    /// ```
    /// # use lacunary_sparse::Options;
    /// # use lacunary_strings::{Error, Search};
    /// let reads = [("first", &b"ACGT"[..]), ("second", b"GT")];
    /// let mut rows = Vec::new();
    /// Search::new(b"GT").stream_with(reads, &Options::new(), |&id, found| {
    ///     rows.extend(found.iter().map(|hit| (id, hit.offset)));
    ///     Ok::<(), Error>(())
    /// })?;
    /// assert_eq!(rows, [("first", 2), ("second", 0)]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn stream_with<'t, L, E: From<Error> + Send>(
        &self,
        texts: impl IntoIterator<Item = (L, &'t [S]), IntoIter: Clone + Send>,
        options: &Options,
        consume: impl FnMut(&L, &[Match]) -> Result<(), E> + Send,
    ) -> Result<Method, E>
    where
        S: 't,
    {
        let texts = texts.into_iter();
        options.install(|| self.sweep_each(texts, options, consume)).map_err(Error::from)?
    }

    fn sweep_each<'t, L, E: From<Error>>(
        &self,
        texts: impl Iterator<Item = (L, &'t [S])> + Clone,
        options: &Options,
        mut consume: impl FnMut(&L, &[Match]) -> Result<(), E>,
    ) -> Result<Method, E>
    where
        S: 't,
    {
        let has_classes = self.pattern.classes.is_some();
        let strategy =
            self.strategy.under(options.chosen_method(), self.max_mismatches, has_classes)?;
        let cpu = Cpu::new(options.instruction_set(), options.thread_count() > 1);
        let prepared = Prepared::new(self.pattern, self.max_mismatches, strategy, cpu, options)?;
        let texts = texts.filter(|(_, text)| prepared.offsets(text.len()) > 0);
        let mut total = 0;
        let mut longest = 0;
        for (_, text) in texts.clone() {
            total += prepared.offsets(text.len()) as u64;
            longest = longest.max(text.len());
        }
        if total > 0 {
            prepared.afford(longest)?;
        }

        let watch = Watch::start(options, total)?;
        let mut method = strategy.method();
        let mut found = Vec::new();
        for (label, text) in texts {
            let ran = Sweep::new(&prepared, text, &watch).find(|offsets, hits| {
                hits.chunks(PIECE).try_for_each(|piece| {
                    found.clear();
                    found.extend(piece.iter().map(|&hit| Match::new(offsets.start, hit)));
                    consume(&label, &found)
                })
            })?;
            if ran != Strategy::Direct {
                method = Method::Dense;
            }
        }
        watch.finish()?;
        Ok(method)
    }

    /// Runs `work` with this search's own settings, and no budget.
    fn sweep_freely<T, E: From<Error>>(
        &self,
        text: &[S],
        limit: usize,
        work: impl FnOnce(&Sweep<'_, S>) -> Result<T, E>,
    ) -> Result<T, E> {
        let options = Options::new().max_memory(u64::MAX);
        let prepared = Prepared::new(self.pattern, limit, self.strategy, self.cpu, &options)?;
        let watch = Watch::start(&options, text.len() as u64)?;
        work(&Sweep::new(&prepared, text, &watch))
    }
}
