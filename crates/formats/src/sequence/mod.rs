//! FASTA and FASTQ, and the texts and patterns of a search.

mod batch;
mod checks;
mod composition;
mod detect;
mod doubts;
mod found;
mod letters;
mod pass;
mod pattern;
mod pattern_file;
mod patterns;
mod reader;
mod records;
mod search;
mod stream;
mod text;

pub use self::found::Found;
pub use self::pattern::SearchPattern;
pub use self::patterns::Patterns;
use self::reader::Format;
use self::records::Records;
pub use self::search::TextSearch;
pub use self::stream::TextStream;
pub use self::text::SearchText;
use crate::error::{Error, Result};
use crate::source::Source;

/// A [`Record`]'s own size, with the least that its two allocations take.
const RECORD_BYTES: usize = 100;

/// One sequence of a FASTA file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// The first word after `>`.
    pub id: String,
    /// The letters in upper case, without line breaks or blanks.
    pub sequence: Vec<u8>,
}

/// Whether the first line that is neither blank nor a comment starts with `>`. Only the first
/// 512 KiB are looked at, and an empty source is not FASTA.
pub fn is_fasta(source: &Source) -> bool {
    let head = &source.bytes()[..source.bytes().len().min(detect::HEAD_BYTES)];
    detect::format_of(head) == Some(Format::Fasta)
}

/// Reads every record, of which an empty source has none. A sequence may hold letters, `*`, `-`,
/// `.` and `?`. [`SearchText`] reads FASTQ too, in less memory.
///
/// # Errors
///
/// If the source is not text, if a sequence has no header or holds anything else, or if the
/// records pass the source's budget.
///
/// ```
/// use lacunary_formats::{Source, read_fasta};
///
/// let records = read_fasta(&Source::from_bytes("dna", b">one leaf\nAC\n\ngt\n".to_vec())?)?;
/// assert_eq!((&records[0].id[..], &records[0].sequence[..]), ("one", &b"ACGT"[..]));
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
pub fn read_fasta(source: &Source) -> Result<Vec<Record>> {
    source.parse(|text| {
        let records = Records::of_file(text.as_bytes(), Format::Fasta, source.budget)?;
        let needed = records.held_bytes() + RECORD_BYTES * records.iter().count();
        Error::unless_affordable(needed as f64, source.budget)?;
        let owned =
            records.iter().map(|(id, letters)| Record { id: id.into(), sequence: letters.into() });
        Ok(owned.collect())
    })
}
