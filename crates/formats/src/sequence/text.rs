//! A file to be searched: sequence records where it has them, and otherwise its bytes.

use std::io::Read;

use super::records::Records;
use super::stream::{Body, Layout, TextStream};
use crate::error::{Result, Warning};

#[derive(Clone, Debug)]
pub(super) enum Contents {
    Records(Records),
    /// Bytes, because the file has no records.
    Unrecognised(Vec<u8>),
    /// Bytes, because the caller said so.
    Raw(Vec<u8>),
}

/// The text of a search: the records of a FASTA or FASTQ file, or the bytes of any other.
///
/// It takes no more memory than the unpacked file, and the file is not held beside it. For one
/// search, a [`TextStream`] takes far less.
///
/// ```
/// use lacunary_formats::SearchText;
///
/// let file = b"@one\nAC\ngt\n+\n@>II\n";
/// let text = SearchText::read("reads.fq", &file[..], 1 << 20)?;
/// assert!(text.parts().eq([(Some("one"), &b"ACGT"[..])]));
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SearchText {
    pub(super) contents: Contents,
    warnings: Vec<Warning>,
}

impl SearchText {
    /// Reads to the end, undoing compression as [`Source`](crate::Source) does. `name` is for
    /// messages. A file of another known format is taken as bytes, with a warning.
    ///
    /// # Errors
    ///
    /// As [`Source::read`](crate::Source::read), or if a record is malformed or cut short.
    pub fn read(name: &str, reader: impl Read, max_memory: u64) -> Result<Self> {
        Self::hold(TextStream::open(name, reader, max_memory)?)
    }

    /// Reads to the end, and takes the unpacked file as bytes whatever it holds.
    ///
    /// # Errors
    ///
    /// As [`Source::read`](crate::Source::read).
    pub fn read_bytes(name: &str, reader: impl Read, max_memory: u64) -> Result<Self> {
        Self::hold(TextStream::open_bytes(name, reader, max_memory)?)
    }

    fn hold(text: TextStream<'_>) -> Result<Self> {
        let TextStream { name, layout, body, mut warnings, .. } = text;
        let contents = match body {
            Body::File(mut reader) => {
                let records = Records::read(&mut reader).map_err(|error| error.in_file(&name))?;
                warnings.extend(reader.stream().warnings(&name));
                Contents::Records(records)
            }
            Body::Bytes(bytes) if layout == Layout::Raw => Contents::Raw(bytes.into_owned()),
            Body::Bytes(bytes) => Contents::Unrecognised(bytes.into_owned()),
            Body::Listed(_) => unreachable!("a file has no listed records"),
        };
        Ok(Self { contents, warnings })
    }

    /// Each record's id and its letters in upper case, or else all the bytes with no id.
    pub fn parts(&self) -> impl Iterator<Item = (Option<&str>, &[u8])> + Clone + Send {
        let (records, bytes) = match &self.contents {
            Contents::Records(records) => (Some(records.iter()), None),
            Contents::Unrecognised(bytes) | Contents::Raw(bytes) => (None, Some(&bytes[..])),
        };
        let records = records.into_iter().flatten().map(|(id, letters)| (Some(id), letters));
        records.chain(bytes.map(|bytes| (None, bytes)))
    }

    /// The memory that the text takes.
    pub fn held_bytes(&self) -> u64 {
        match &self.contents {
            Contents::Records(records) => records.held_bytes() as u64,
            Contents::Unrecognised(bytes) | Contents::Raw(bytes) => bytes.len() as u64,
        }
    }

    /// Doubts about how the file was read. Most files have none.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
