//! A pattern in the form of the text that it is sought in.

use lacunary_sparse::{Hint, Setting};

use super::detect::{HEAD_BYTES, format_of};
use super::letters::{SIGNS, is_symbol, remove_padding};
use super::records::Records;
use super::text::{Contents, SearchText};
use crate::error::{Error, Result, Warning, excerpt};
use crate::source::Source;
use crate::source::encoding::Units;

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
            Contents::Records(_) => sequence_in(source),
            Contents::Unrecognised(_) | Contents::Raw(_) => line_in(source),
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
        let doubt = match &self.text.contents {
            Contents::Records(records) => {
                self.check_strays(max_mismatches)?.or_else(|| self.absent_sign(records))
            }
            Contents::Unrecognised(_) => self.doubt_as_bytes(),
            Contents::Raw(_) => None,
        };
        Ok(doubt.map(Warning::from))
    }

    fn check_strays(&self, max_mismatches: usize) -> Result<Option<Error>> {
        let mut strays = (self.symbols.iter().copied())
            .filter(|&byte| !is_symbol(byte) && Some(byte) != self.wildcard);
        let Some(first) = strays.next() else { return Ok(None) };
        let fault = if first.is_ascii() {
            let stray = excerpt(&char::from(first).to_string());
            Error::invalid(format!("the pattern has {stray}, which no sequence can hold"))
                .with_hint(literal_hint())
        } else {
            Error::invalid("the pattern has bytes that no FASTA sequence can")
                .with_hint("save it as plain ASCII")
        };
        if first.is_ascii() && strays.count() < max_mismatches {
            Ok(Some(fault))
        } else {
            Err(fault)
        }
    }

    /// `GA.TA` is a lawful sequence, but is seldom meant as one.
    fn absent_sign(&self, records: &Records) -> Option<Error> {
        let sign = SIGNS.iter().copied().find(|&sign| {
            Some(sign) != self.wildcard
                && self.symbols.contains(&sign)
                && records.iter().all(|(_, letters)| memchr::memchr(sign, letters).is_none())
        })?;
        let cause = format!("the pattern has `{}`, which no record holds", char::from(sign));
        Some(Error::invalid(cause).with_hint(literal_hint()))
    }

    fn doubt_as_bytes(&self) -> Option<Error> {
        let head = &self.symbols[..self.symbols.len().min(HEAD_BYTES)];
        let cause = if head.contains(&b'\n') && format_of(head).is_some() {
            "the pattern is a sequence record and the text is not, so its header is sought too"
        } else if Units::of(head).1.len() < head.len() {
            "the pattern starts with a byte-order mark, which is sought too"
        } else {
            return None;
        };
        let hint = Hint::new("remove it, or pass {} if that is meant", [Setting::named("bytes")]);
        Some(Error::invalid(cause).with_hint(hint))
    }
}

fn literal_hint() -> Hint {
    let sentence =
        "a pattern is not a regular expression, but {} names a character that matches any letter";
    Hint::new(sentence, [Setting::named("wildcard")])
}

fn line_in(source: &Source) -> Result<Vec<u8>> {
    let bytes = source.bytes();
    Error::unless_affordable(2.0 * bytes.len() as f64, source.budget)?;
    let line = bytes.strip_suffix(b"\n").unwrap_or(bytes);
    Ok(line.strip_suffix(b"\r").unwrap_or(line).to_vec())
}

fn sequence_in(source: &Source) -> Result<Vec<u8>> {
    let bytes = source.bytes();
    let Some(format) = format_of(&bytes[..bytes.len().min(HEAD_BYTES)]) else {
        Error::unless_affordable(2.0 * bytes.len() as f64, source.budget)?;
        return Ok(source.text()?.into_owned().into_bytes());
    };
    // The file, its records and the pattern are held at once.
    Error::unless_affordable(3.0 * bytes.len() as f64, source.budget)?;
    let records = Records::of_file(bytes, format, source.budget)?;
    let mut sequences = records.iter().map(|(_, letters)| letters);
    match (sequences.next(), sequences.next()) {
        (Some(letters), None) => Ok(letters.to_vec()),
        _ => Err(Error::invalid("a pattern must be one record")),
    }
}
