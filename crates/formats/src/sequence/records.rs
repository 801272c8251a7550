//! All the records of a file, held at once.

use super::reader::{Format, RecordReader, RecordSource};
use crate::error::Result;
use crate::source::stream::Stream;

/// The byte after each id and each sequence in [`Records`]. Neither can hold it.
const END: u8 = b'\n';

/// Ids and sequences by turns in one vector, so that they take no more than the file did.
#[derive(Clone, Debug, Default)]
pub(super) struct Records {
    bytes: Vec<u8>,
}

impl Records {
    /// The rest of the reader's records, with their letters in upper case.
    pub(super) fn read(reader: &mut RecordReader<'_>) -> Result<Self> {
        let mut bytes = Vec::new();
        while reader.read_id(&mut bytes)? {
            end_field(reader.stream(), &mut bytes)?;
            let start = bytes.len();
            reader.read_letters(&mut bytes, usize::MAX)?;
            bytes[start..].make_ascii_uppercase();
            end_field(reader.stream(), &mut bytes)?;
        }
        bytes.shrink_to_fit();
        Ok(Self { bytes })
    }

    /// The records of a file that is in memory, in any encoding.
    pub(super) fn of_file(file: &[u8], format: Format, budget: u64) -> Result<Self> {
        Self::read(&mut RecordReader::new(Stream::plain(file, budget), format)?)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, &[u8])> + Clone + Send {
        let mut rest = &self.bytes[..];
        std::iter::from_fn(move || {
            let id = std::str::from_utf8(take_field(&mut rest)?).ok()?;
            Some((id, take_field(&mut rest)?))
        })
    }

    pub(super) fn held_bytes(&self) -> usize {
        self.bytes.len()
    }
}

fn end_field(stream: &Stream<'_>, bytes: &mut Vec<u8>) -> Result<()> {
    stream.reserve(bytes, 1)?;
    bytes.push(END);
    Ok(())
}

fn take_field<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = memchr::memchr(END, rest)?;
    let field = &rest[..len];
    *rest = &rest[len + 1..];
    Some(field)
}
