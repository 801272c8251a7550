//! A search from its settings to its sites and warnings.

use lacunary_sparse::{Method, Options};
use lacunary_strings::{Classes, Panel};

use super::doubts::{Doubts, Rules};
use super::found::{Found, Style};
use super::pass::{Feed, Pass};
use super::patterns::Patterns;
use super::stream::{Body, Layout, TextStream};
use crate::error::{Error, Warning};

/// A search for [`Patterns`] in a [`TextStream`], in one pass. A site never spans two records.
///
/// The settings mean what those of a [`Panel`] do. Memory follows the patterns, and not the
/// records, which are read a few megabytes at a time and shared among the threads.
///
/// ```
/// use lacunary_formats::{Error, Patterns, TextSearch, TextStream};
/// use lacunary_sparse::Options;
///
/// let text = TextStream::open("dna", &b">one\nCCTGTA\nATCGG\n"[..], 1 << 20)?;
/// let primer = Patterns::one(&text, b"GAYTACA");
/// let search = TextSearch::new(&primer).iupac(true).both_strands(true);
/// let mut rows = Vec::new();
/// search.run(text, &Options::new(), |warning| eprintln!("{warning}"), |found| {
///     found.write(&mut rows).expect("a vector takes any bytes");
///     Ok::<(), Error>(())
/// })?;
/// assert_eq!(rows, b"one,2,0,-\n");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TextSearch<'p> {
    patterns: &'p Patterns,
    rules: Rules,
    is_bed: bool,
}

impl<'p> TextSearch<'p> {
    /// For exact matches on the forward strand, with each letter standing for itself.
    pub fn new(patterns: &'p Patterns) -> Self {
        Self { patterns, rules: Rules::default(), is_bed: false }
    }

    /// Makes one symbol agree with every other, in the patterns and in the text. For sequences, its
    /// case does not matter.
    pub fn wildcard(mut self, wildcard: u8) -> Self {
        let is_folded = self.patterns.are_sequences;
        self.rules.wildcard =
            Some(if is_folded { wildcard.to_ascii_uppercase() } else { wildcard });
        self
    }

    /// Accepts up to this many mismatches in each site.
    pub fn max_mismatches(mut self, most: usize) -> Self {
        self.rules.max_mismatches = most;
        self
    }

    /// Accepts no mismatch in this many letters at the end of each pattern, on either strand.
    pub fn exact_end(mut self, letters: usize) -> Self {
        self.rules.exact_end = letters;
        self
    }

    /// Whether letters match as [`Classes::nucleotides`] says.
    pub fn iupac(mut self, is_on: bool) -> Self {
        self.rules.is_iupac = is_on;
        self
    }

    /// Whether each pattern's reverse complement is sought too.
    pub fn both_strands(mut self, is_on: bool) -> Self {
        self.rules.has_both_strands = is_on;
        self
    }

    /// Whether [`Found::write`] writes BED6: the id, the start, the end, the pattern's name, the
    /// mismatches and the strand. The text must then have records.
    pub fn bed(self, is_on: bool) -> Self {
        Self { is_bed: is_on, ..self }
    }

    /// Gives `consume` the sites by record, then by offset, then by pattern, and with the forward
    /// strand first. It may be called on any thread of the pool. Says which method ran, as
    /// [`Panel::run`] does. An empty list of patterns has no sites.
    ///
    /// `warn` is told of doubts about the file, and of patterns that seem to be meant another way.
    /// Two of those are a degenerate code for nucleotides and a T that meets a U, without
    /// [`TextSearch::iupac`].
    ///
    /// # Errors
    ///
    /// Before any site: if the patterns were made for another kind of text, if BED is asked of
    /// bytes, or if a pattern is empty or has more symbols that cannot match than it may have
    /// mismatches. Those are symbols that no sequence holds, and with nucleotide settings the
    /// letters that are no codes. At any time: if the file is damaged or malformed, as
    /// [`Panel::stream_with`], or the first error of `consume`.
    pub fn run<E: From<Error> + Send>(
        &self,
        text: TextStream<'_>,
        options: &Options,
        mut warn: impl FnMut(&Warning),
        mut consume: impl FnMut(Found<'_>) -> Result<(), E> + Send,
    ) -> Result<Method, E> {
        text.warnings.iter().for_each(&mut warn);
        self.check_kind(&text)?;
        let mut doubts = Doubts::new(self.patterns, self.rules, text.layout, &mut warn)?;
        let codes = Classes::nucleotides();
        let shows_strand = self.rules.has_both_strands;
        let style = Style { patterns: self.patterns, shows_strand, is_bed: self.is_bed };
        let pass = Pass { panel: self.panel(&codes), style, options };

        let TextStream { name, body, file_len, .. } = text;
        let mut examine = |letters: &[u8]| doubts.examine(letters, &mut warn);
        let method = match body {
            Body::Bytes(bytes) => {
                examine(&bytes);
                pass.over_bytes(&bytes, &mut consume)?
            }
            Body::Listed(mut listed) => {
                pass.over_records(Feed::Listed(&mut listed), &mut examine, &mut consume)?
            }
            Body::File(mut reader) => {
                let feed = Feed::File { reader: &mut reader, name: &name, len: file_len };
                let method = pass.over_records(feed, &mut examine, &mut consume)?;
                reader.stream().warnings(&name).iter().for_each(&mut warn);
                method
            }
        };
        doubts.finish(&mut warn);
        Ok(method)
    }

    fn check_kind(&self, text: &TextStream<'_>) -> Result<(), Error> {
        if self.patterns.are_sequences != text.has_records() {
            return Err(Error::invalid("the patterns were made for another kind of text"));
        }
        // A filter that kept no record leaves an empty file, which has no rows in any format.
        let is_empty = matches!(&text.body, Body::Bytes(bytes) if bytes.is_empty());
        if !self.is_bed || text.has_records() || is_empty {
            return Ok(());
        }
        let fault = Error::invalid("a row of BED names a record, and the text is taken as bytes");
        Err(match text.layout {
            Layout::Raw => fault.suggesting("leave out {} or {}", ["bed", "bytes"]),
            _ => fault.suggesting("search FASTA or FASTQ, or leave out {}", ["bed"]),
        })
    }

    fn panel<'a>(&'a self, codes: &'a Classes) -> Panel<'a> {
        let Rules { wildcard, max_mismatches, exact_end, is_iupac, has_both_strands } = self.rules;
        let symbols = self.patterns.iter().map(|(_, symbols)| symbols);
        let mut panel = Panel::new(symbols).max_mismatches(max_mismatches).exact_end(exact_end);
        if let Some(wildcard) = wildcard {
            panel = panel.wildcard(wildcard);
        }
        if is_iupac {
            panel = panel.classes(codes);
        }
        if has_both_strands { panel.both_strands() } else { panel }
    }
}
