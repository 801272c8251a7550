use lacunary_sparse::{Method, Options};

use super::probe::{Complements, Probe, Site};
use super::rounds;
use crate::classes::Classes;
use crate::error::Error;
use crate::scanner::Agreement;
use crate::strategy::Strategy;
use crate::sweep::check_len;

const MAX_PATTERNS: usize = 1 << 30;
/// Probes of this size are part of the program, and not of the budget.
const FREE_BYTES: usize = 1 << 20;
/// What the allocator adds to a reverse complement.
const ALLOCATION_BYTES: usize = 24;

/// Any number of patterns of bytes, such as primers, that are sought together in one text.
///
/// Short patterns share bit planes of the text, on which one instruction compares a position at
/// hundreds of offsets. Long ones, and all under [`Method::Dense`], are each found as
/// [`Search`](crate::Search) finds them. A panel with no patterns has no sites.
///
/// ```
/// use lacunary_sparse::Options;
/// use lacunary_strings::{Classes, Panel};
///
/// let codes = Classes::nucleotides();
/// let primers = Panel::new(["GAYTA", "CCGG"]).classes(&codes).both_strands();
/// let (sites, _) = primers.run(b"TAATCCGG", &Options::new())?;
/// let sites: Vec<_> = sites.iter().map(|site| (site.offset, site.pattern, site.is_reverse)).collect();
/// assert_eq!(sites, [(0, 0, true), (4, 1, false), (4, 1, true)]);
/// # Ok::<(), lacunary_strings::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Panel<'a> {
    patterns: Vec<&'a [u8]>,
    agreement: Agreement<'a>,
    max_mismatches: usize,
    exact_end: usize,
    has_both_strands: bool,
}

impl<'a> Panel<'a> {
    /// For exact matches on the forward strand, with no wildcard and no classes.
    pub fn new<P: AsRef<[u8]> + ?Sized + 'a>(patterns: impl IntoIterator<Item = &'a P>) -> Self {
        Self {
            patterns: patterns.into_iter().map(P::as_ref).collect(),
            agreement: Agreement::default(),
            max_mismatches: 0,
            exact_end: 0,
            has_both_strands: false,
        }
    }

    /// Matches symbols by their classes.
    pub fn classes(mut self, classes: &'a Classes) -> Self {
        self.agreement.classes = Some(classes);
        self
    }

    /// Makes one symbol agree with every other, in the patterns and in the text.
    pub fn wildcard(mut self, wildcard: u8) -> Self {
        self.agreement.wildcard = Some(wildcard);
        self
    }

    /// Accepts up to this many mismatches in each site.
    pub fn max_mismatches(self, max_mismatches: usize) -> Self {
        Self { max_mismatches, ..self }
    }

    /// Accepts no mismatch in this many symbols at the end of each pattern, or in all of a shorter
    /// one. On the reverse strand, they are the leftmost of the site.
    pub fn exact_end(self, exact_end: usize) -> Self {
        Self { exact_end, ..self }
    }

    /// Also seeks each pattern's reverse complement, so a palindrome has two sites at each offset.
    ///
    /// Nucleotide codes are complemented in their own case, and the wildcard and other bytes stay
    /// as they are. A becomes U if the pattern has U and no T, and otherwise T.
    pub fn both_strands(self) -> Self {
        Self { has_both_strands: true, ..self }
    }

    /// Every site, by offset, then by pattern, and with the forward strand first. Also gives the
    /// method that ran: [`Method::Dense`] if it was forced or any part of the text was transformed,
    /// and otherwise [`Method::Direct`].
    ///
    /// # Errors
    ///
    /// If a pattern is empty or has over 2^28 symbols, [`Error::TooManyPatterns`],
    /// [`Error::WildcardIsComplement`], [`Error::SparseMethod`], or [`Error::Stopped`] if the work
    /// and the sites pass the budget or the job is cancelled.
    pub fn run(&self, text: &[u8], options: &Options) -> Result<(Vec<Site>, Method), Error> {
        let mut all = Vec::new();
        let method = self.stream_with(text, options, |sites| {
            options.afford((size_of::<Site>() * (all.len() + sites.len())) as u64)?;
            all.extend_from_slice(sites);
            Ok::<(), Error>(())
        })?;
        Ok((all, method))
    }

    /// As [`Panel::run`], but `consume` gets the sites in order and in non-empty pieces, so that
    /// they need not fit the budget.
    ///
    /// # Errors
    ///
    /// As [`Panel::run`], or the first error of `consume`.
    pub fn stream_with<E: From<Error> + Send>(
        &self,
        text: &[u8],
        options: &Options,
        consume: impl FnMut(&[Site]) -> Result<(), E> + Send,
    ) -> Result<Method, E> {
        let first = Strategy::Auto.under(options.chosen_method(), 0, false)?.method();
        let held = self.probe_bytes().saturating_sub(FREE_BYTES) as u64;
        options.afford(held).map_err(Error::from)?;
        let probes = self.probes()?;
        let rest = options.holding(held);
        let outcome =
            options.install(|| rounds::find(&probes, self.agreement, text, rest, consume));
        let has_transformed = outcome.map_err(Error::from)??;
        Ok(if has_transformed { Method::Dense } else { first })
    }

    fn probe_count(&self) -> usize {
        self.patterns.len() * if self.has_both_strands { 2 } else { 1 }
    }

    fn probe_bytes(&self) -> usize {
        let reversed = self.patterns.iter().filter(|_| self.has_both_strands);
        let copies: usize = reversed.map(|pattern| pattern.len() + ALLOCATION_BYTES).sum();
        copies + size_of::<Probe<'_>>() * self.probe_count()
    }

    /// In the order of their sites at one offset.
    fn probes(&self) -> Result<Vec<Probe<'a>>, Error> {
        if self.patterns.len() > MAX_PATTERNS {
            return Err(Error::TooManyPatterns);
        }
        let complements = self.has_both_strands.then(|| Complements::new(self.agreement.wildcard));
        let mut probes = Vec::with_capacity(self.probe_count());
        for (number, &symbols) in self.patterns.iter().enumerate() {
            check_len(symbols.len())?;
            let forward = Probe::new(number, symbols, self.max_mismatches, self.exact_end);
            let reverse = complements.as_ref().map(|table| forward.reversed(table)).transpose()?;
            probes.push(forward);
            probes.extend(reverse);
        }
        Ok(probes)
    }
}
