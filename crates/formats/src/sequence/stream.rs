//! A text that is searched as it is read.

use std::borrow::Cow;
use std::fmt;
use std::io::Read;

use super::detect::{HEAD_BYTES, doubt_about, format_of};
use super::letters::{append_symbols, padding_len};
use super::reader::{RecordReader, RecordSource, shown_word};
use crate::error::{Error, Result, Warning, excerpt};
use crate::source::stream::Stream;

/// How a text is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Records,
    /// As bytes, because the file has no records.
    Unrecognised,
    /// As bytes, because the caller said so.
    Raw,
}

pub(super) enum Body<'a> {
    File(RecordReader<'a>),
    Listed(Listed<'a>),
    Bytes(Cow<'a, [u8]>),
}

/// The text of one [`TextSearch`](crate::TextSearch): the records of a FASTA or FASTQ file, or
/// the bytes of any other.
///
/// Records are read only as the search goes, so they may be of any number and any length. Bytes
/// are read at once and held. To search a text many times, hold it as a
/// [`SearchText`](crate::SearchText).
pub struct TextStream<'a> {
    pub(super) name: String,
    pub(super) layout: Layout,
    pub(super) body: Body<'a>,
    pub(super) file_len: Option<u64>,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> TextStream<'a> {
    /// Judges the file by its first bytes, undoing compression as [`Source`](crate::Source) does.
    /// `name` is for messages. An empty file, or one of another known format, is taken as bytes,
    /// and its search gives a warning.
    ///
    /// # Errors
    ///
    /// As [`Source::read`](crate::Source::read), for as much of the file as is read now.
    pub fn open(name: &str, reader: impl Read + 'a, max_memory: u64) -> Result<Self> {
        Self::recognise(name, reader, max_memory).map_err(|error| error.in_file(name))
    }

    /// Reads to the end, and takes the unpacked file as bytes whatever it holds.
    ///
    /// # Errors
    ///
    /// As [`Source::read`](crate::Source::read).
    pub fn open_bytes(name: &str, reader: impl Read + 'a, max_memory: u64) -> Result<Self> {
        let text = Stream::open(reader, max_memory)
            .and_then(|stream| Self::hold(name, Layout::Raw, stream));
        text.map_err(|error| error.in_file(name))
    }

    /// Bytes that are in memory, as they are. There may be none.
    pub fn of_bytes(bytes: &'a [u8]) -> Self {
        Self::new("", Layout::Unrecognised, Body::Bytes(bytes.into()))
    }

    /// Any number of ids with their sequences, which are treated as those of a FASTA file are:
    /// case and blanks do not matter, and the search fails at anything but letters and `*-.?`.
    pub fn of_records(
        records: impl IntoIterator<Item = (&'a str, &'a [u8]), IntoIter: 'a>,
    ) -> Self {
        let listed = Listed { records: Box::new(records.into_iter()), id: "", rest: &[] };
        Self::new("", Layout::Records, Body::Listed(listed))
    }

    /// Gives the size of the file before any unpacking, from which the search reckons its progress.
    #[must_use]
    pub fn file_len(self, bytes: u64) -> Self {
        Self { file_len: Some(bytes), ..self }
    }

    /// Whether the text is records with ids, and not bytes.
    pub fn has_records(&self) -> bool {
        self.layout == Layout::Records
    }

    /// The memory that the bytes of a file without records take. Otherwise it is 0.
    pub fn held_bytes(&self) -> u64 {
        match &self.body {
            Body::Bytes(Cow::Owned(bytes)) => bytes.len() as u64,
            _ => 0,
        }
    }

    fn new(name: &str, layout: Layout, body: Body<'a>) -> Self {
        Self { name: name.to_owned(), layout, body, file_len: None, warnings: Vec::new() }
    }

    fn recognise(name: &str, reader: impl Read + 'a, budget: u64) -> Result<Self> {
        let mut stream = Stream::open(reader, budget)?;
        let head = stream.peek(HEAD_BYTES)?;
        if let Some(format) = format_of(head) {
            let reader = RecordReader::new(stream, format)?;
            return Ok(Self::new(name, Layout::Records, Body::File(reader)));
        }
        let doubt = doubt_about(head);
        let mut text = Self::hold(name, Layout::Unrecognised, stream)?;
        text.warnings.extend(doubt.map(|doubt| doubt.in_file(name).into()));
        Ok(text)
    }

    fn hold(name: &str, layout: Layout, mut stream: Stream<'_>) -> Result<Self> {
        let body = Body::Bytes(stream.read_to_end()?.into());
        Ok(Self { warnings: stream.warnings(name), ..Self::new(name, layout, body) })
    }
}

impl fmt::Debug for TextStream<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("TextStream");
        fields.field("name", &self.name).field("layout", &self.layout).finish_non_exhaustive()
    }
}

/// Records that are in memory.
pub(super) struct Listed<'a> {
    records: Box<dyn Iterator<Item = (&'a str, &'a [u8])> + 'a>,
    id: &'a str,
    /// What is left of the current record.
    rest: &'a [u8],
}

impl RecordSource for Listed<'_> {
    fn read_id(&mut self, out: &mut Vec<u8>) -> Result<bool> {
        let Some(record) = self.records.next() else { return Ok(false) };
        (self.id, self.rest) = record;
        out.extend_from_slice(self.id.as_bytes());
        Ok(true)
    }

    fn read_letters(&mut self, out: &mut Vec<u8>, most: usize) -> Result<bool> {
        while !self.rest.is_empty() && out.len() < most {
            let wanted = &self.rest[..self.rest.len().min(most - out.len())];
            let passed = match append_symbols(wanted, out).bytes {
                0 => padding_len(self.rest).ok_or_else(|| self.stray())?,
                len => len,
            };
            self.rest = &self.rest[passed..];
        }
        Ok(self.rest.is_empty())
    }
}

impl Listed<'_> {
    fn stray(&self) -> Error {
        let stray = shown_word(self.rest);
        Error::invalid(format!(
            "{stray} in the record {} is not part of a sequence",
            excerpt(self.id)
        ))
    }
}
