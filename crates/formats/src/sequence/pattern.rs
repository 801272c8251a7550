//! A pattern in the form of the text that it is sought in.

use super::checks::Sought;
use super::letters::remove_padding;
use super::pattern_file::{read_line, read_sequence};
use super::records::Records;
use super::text::{Contents, SearchText};
use crate::error::{Error, Result, Warning};
use crate::source::Source;

/// A pattern and its wildcard, made ready for one [`SearchText`].
///
/// For sequences, both are put in upper case and the pattern loses its blanks and line breaks, as
/// the records did. For bytes, they stay as they are. An empty pattern stays empty.
///
/// ```
/// use lacunary_formats::{SearchPattern, SearchText};
///
/// let text = SearchText::read("dna", &b">one\nGATTA\n"[..], 1 << 20)?;
/// let pattern = SearchPattern::new(&text, b"ga nta".to_vec(), Some(b'n'));
/// assert_eq!((pattern.symbols(), pattern.wildcard()), (&b"GANTA"[..], Some(b'N')));
/// assert!(pattern.check(0)?.is_none());
/// assert!(SearchPattern::new(&text, b"GA[CT]TA".to_vec(), None).check(0).is_err());
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SearchPattern<'a> {
    text: &'a SearchText,
    symbols: Vec<u8>,
    wildcard: Option<u8>,
}

impl<'a> SearchPattern<'a> {
    /// From the pattern as it was typed.
    pub fn new(text: &'a SearchText, mut symbols: Vec<u8>, mut wildcard: Option<u8>) -> Self {
        if let Contents::Records(_) = text.contents {
            remove_padding(&mut symbols);
            symbols.make_ascii_uppercase();
            wildcard = wildcard.map(|byte| byte.to_ascii_uppercase());
        }
        Self { text, symbols, wildcard }
    }

    /// From a file, less one final line end. For sequences, the file may be in any encoding, and
    /// may itself be one FASTA or FASTQ record.
    ///
    /// # Errors
    ///
    /// If the file and the pattern together pass the source's budget. For sequences, also if the
    /// file is not text, or has a malformed record or more than one.
    pub fn read(text: &'a SearchText, source: &Source, wildcard: Option<u8>) -> Result<Self> {
        let symbols = match text.contents {
            Contents::Records(_) => read_sequence(source).map(|(_, letters)| letters),
            Contents::Unrecognised(_) | Contents::Raw(_) => read_line(source),
        };
        let symbols = symbols.map_err(|error| error.in_file(source.name()))?;
        Ok(Self::new(text, symbols, wildcard))
    }

    /// The symbols to search for.
    pub fn symbols(&self) -> &[u8] {
        &self.symbols
    }

    /// The symbol that matches every other, if there is one.
    pub fn wildcard(&self) -> Option<u8> {
        self.wildcard
    }

    /// Checks that the pattern could match with this many mismatches, and warns if it seems to be
    /// meant another way.
    ///
    /// # Errors
    ///
    /// If the text is sequences, and more than `max_mismatches` of the pattern's symbols are ones
    /// that no sequence can hold, as in `GA[CT]TA`.
    pub fn check(&self, max_mismatches: usize) -> Result<Option<Warning>> {
        let sought = Sought { name: None, symbols: &self.symbols, wildcard: self.wildcard };
        let doubt = match &self.text.contents {
            Contents::Records(records) => {
                sought.check_strays(max_mismatches)?.or_else(|| absent_sign(sought, records))
            }
            Contents::Unrecognised(_) => sought.doubt_as_bytes(),
            Contents::Raw(_) => None,
        };
        Ok(doubt.map(Warning::from))
    }
}

fn absent_sign(sought: Sought<'_>, records: &Records) -> Option<Error> {
    let sign = (sought.signs())
        .find(|&sign| records.iter().all(|(_, letters)| memchr::memchr(sign, letters).is_none()))?;
    Some(sought.absent_sign(sign))
}
