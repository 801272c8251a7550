//! The patterns of a search, with their names.

use super::checks::Sought;
use super::letters::remove_padding;
use super::pattern_file::{read_line, read_list, read_sequence};
use super::stream::TextStream;
use crate::error::{Error, Result};
use crate::source::Source;

/// A lone pattern is its own name up to this length, which is the most that a name has in BED.
const LONGEST_NAME: usize = 255;
/// What a pattern takes beside its name and symbols: its ends here, and its place in the lists
/// that a search makes.
const PATTERN_BYTES: usize = size_of::<Ends>() + size_of::<&[u8]>() + size_of::<usize>();

/// Where a pattern's name and symbols end.
#[derive(Clone, Copy, Debug, Default)]
struct Ends {
    name: usize,
    symbols: usize,
}

/// One pattern or a list of named ones, made ready for a [`TextStream`].
///
/// For sequences, patterns are put in upper case and lose their blanks and line breaks, as the
/// records do. For bytes, they stay as they are. The search refuses an empty pattern.
///
/// ```
/// use lacunary_formats::{Patterns, Source, TextStream};
///
/// let text = TextStream::of_records([("one", &b"GATTACA"[..])]);
/// let file = Source::from_bytes("primers", b">left primer\ngat\nt\n>right\nTGT\n".to_vec())?;
/// let patterns = Patterns::read(&text, &file)?;
/// assert!(patterns.iter().eq([("left", &b"GATT"[..]), ("right", b"TGT")]));
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Patterns {
    names: String,
    symbols: Vec<u8>,
    ends: Vec<Ends>,
    /// The file of a list, for messages.
    file: Option<String>,
    pub(super) is_list: bool,
    pub(super) are_sequences: bool,
}

impl Patterns {
    /// One pattern as it was typed. Only BED rows show its name, which is the pattern itself, or
    /// `.` if that has over 255 symbols.
    pub fn one(text: &TextStream<'_>, typed: &[u8]) -> Self {
        Self::lone(text, "", typed.to_vec())
    }

    /// Any number of patterns, each after its name. A pattern with an empty name is its own name.
    pub fn named<N: AsRef<str>, P: AsRef<[u8]>>(
        text: &TextStream<'_>,
        patterns: impl IntoIterator<Item = (N, P)>,
    ) -> Self {
        let mut list = Self::empty(text);
        for (name, symbols) in patterns {
            list.push(name.as_ref(), symbols.as_ref());
        }
        list
    }

    /// One pattern from a file, as [`SearchPattern::read`](crate::SearchPattern::read) reads it.
    /// If the file is a record, its id is the pattern's name.
    ///
    /// # Errors
    ///
    /// As [`SearchPattern::read`](crate::SearchPattern::read).
    pub fn read_one(text: &TextStream<'_>, source: &Source) -> Result<Self> {
        let pattern = if text.has_records() {
            read_sequence(source).map(|(id, letters)| Self::lone(text, &id, letters))
        } else {
            read_line(source).map(|line| Self::lone(text, "", line))
        };
        pattern.map_err(|error| error.in_file(source.name()))
    }

    /// The records of a FASTA or FASTQ file, named by their ids, or else the lines of a file, each
    /// of which is its own name. Empty lines are skipped. For sequences, so are lines that start
    /// with `#` or `;`.
    ///
    /// # Errors
    ///
    /// If the file has no pattern or a malformed record, or passes the source's budget together
    /// with its patterns. For sequences, also if it is not text, or a line has more than a pattern.
    pub fn read(text: &TextStream<'_>, source: &Source) -> Result<Self> {
        let mut list = Self { file: Some(source.name().to_owned()), ..Self::empty(text) };
        let outcome = read_list(source, text.has_records(), &mut |name, symbols| {
            // The file is held with a copy of the pattern, and the lists may double as they grow.
            let added = name.len() + 2 * symbols.len();
            let needed = 2 * (list.held_bytes() + added as u64) + source.bytes().len() as u64;
            Error::unless_affordable(needed as f64, source.budget)?;
            list.push(name, symbols);
            Ok(())
        });
        outcome.map_err(|error| list.blame(error))?;
        if list.ends.is_empty() {
            return Err(list.blame(Error::invalid("the file has no patterns")));
        }
        list.names.shrink_to_fit();
        list.symbols.shrink_to_fit();
        list.ends.shrink_to_fit();
        Ok(list)
    }

    /// Each pattern's name and symbols, in the order in which a search numbers them.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &[u8])> + Clone {
        (0..self.ends.len()).map(|number| (self.name(number), self.symbols(number)))
    }

    /// The memory that the patterns take, here and as the input of a search.
    pub fn held_bytes(&self) -> u64 {
        (self.names.len() + self.symbols.len() + PATTERN_BYTES * self.ends.len()) as u64
    }

    pub(super) fn name(&self, number: usize) -> &str {
        &self.names[self.starts(number).name..self.ends[number].name]
    }

    pub(super) fn symbols(&self, number: usize) -> &[u8] {
        &self.symbols[self.starts(number).symbols..self.ends[number].symbols]
    }

    pub(super) fn sought(&self, wildcard: Option<u8>) -> impl Iterator<Item = Sought<'_>> {
        self.iter().map(move |(name, symbols)| Sought {
            name: Some(name).filter(|name| self.is_list && !name.is_empty()),
            symbols,
            wildcard,
        })
    }

    /// Names the file of the list, if there is one.
    pub(super) fn blame(&self, error: Error) -> Error {
        match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        }
    }

    fn starts(&self, number: usize) -> Ends {
        number.checked_sub(1).map(|before| self.ends[before]).unwrap_or_default()
    }

    fn empty(text: &TextStream<'_>) -> Self {
        Self {
            names: String::new(),
            symbols: Vec::new(),
            ends: Vec::new(),
            file: None,
            is_list: true,
            are_sequences: text.has_records(),
        }
    }

    fn lone(text: &TextStream<'_>, id: &str, mut symbols: Vec<u8>) -> Self {
        if text.has_records() {
            remove_padding(&mut symbols);
        }
        let names = match id {
            "" if symbols.len() > LONGEST_NAME => ".".to_owned(),
            "" => String::from_utf8_lossy(&symbols).into_owned(),
            id => id.to_owned(),
        };
        if text.has_records() {
            symbols.make_ascii_uppercase();
        }
        let ends = vec![Ends { name: names.len(), symbols: symbols.len() }];
        Self { names, symbols, ends, is_list: false, ..Self::empty(text) }
    }

    fn push(&mut self, name: &str, typed: &[u8]) {
        let mut symbols = typed.to_vec();
        if self.are_sequences {
            remove_padding(&mut symbols);
        }
        match name {
            "" => self.names.push_str(&String::from_utf8_lossy(&symbols)),
            name => self.names.push_str(name),
        }
        if self.are_sequences {
            symbols.make_ascii_uppercase();
        }
        self.symbols.append(&mut symbols);
        self.ends.push(Ends { name: self.names.len(), symbols: self.symbols.len() });
    }
}
