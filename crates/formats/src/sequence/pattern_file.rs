//! Files that hold a pattern, or a list of them.

use super::composition::Kind;
use super::detect::{HEAD_BYTES, content, format_of};
use super::letters::{COLOUR_CODE, is_comment, is_padding};
use super::reader::{Format, RecordReader, RecordSource};
use super::records::Records;
use crate::error::{Error, Result, excerpt};
use crate::source::Source;
use crate::source::encoding::Units;
use crate::source::stream::Stream;

/// Takes a pattern's name, which may be empty, and its symbols.
type Take<'a> = &'a mut dyn FnMut(&str, &[u8]) -> Result<()>;

fn format_in(source: &Source) -> Option<Format> {
    format_of(&source.bytes()[..source.bytes().len().min(HEAD_BYTES)])
}

/// The file's bytes, less one final line end.
pub(super) fn read_line(source: &Source) -> Result<Vec<u8>> {
    let bytes = source.bytes();
    Error::unless_affordable(2.0 * bytes.len() as f64, source.budget)?;
    let line = bytes.strip_suffix(b"\n").unwrap_or(bytes);
    Ok(line.strip_suffix(b"\r").unwrap_or(line).to_vec())
}

/// The id and the letters of the file's one record, or else an empty id and the file's text.
pub(super) fn read_sequence(source: &Source) -> Result<(String, Vec<u8>)> {
    let bytes = source.bytes();
    let Some(format) = format_in(source) else {
        Error::unless_affordable(2.0 * bytes.len() as f64, source.budget)?;
        return Ok((String::new(), source.text()?.into_owned().into_bytes()));
    };
    // The file, its records and the pattern are held at once.
    Error::unless_affordable(3.0 * bytes.len() as f64, source.budget)?;
    let records = Records::of_file(bytes, format, source.budget)?;
    let mut records = records.iter();
    match (records.next(), records.next()) {
        (Some((id, letters)), None) => Ok((id.to_owned(), letters.to_vec())),
        _ => Err(Error::invalid("a pattern must be one record")
            .suggesting("to search for each of them, use {}", ["patterns"])),
    }
}

/// Hands over each of the file's records, or else each of its lines.
pub(super) fn read_list(source: &Source, are_sequences: bool, take: Take<'_>) -> Result<()> {
    if let Some(format) = format_in(source) {
        return take_records(source, format, take);
    }
    if are_sequences {
        return take_sequences(&source.text()?, take);
    }
    match Units::of(source.bytes()) {
        // Zero bytes may be meant, so only a mark shows that the file is wide text.
        (Units::Utf16(_) | Units::Utf32(_), rest) if rest.len() < source.bytes().len() => {
            take_lines(source.text()?.as_bytes(), take)
        }
        (_, rest) => take_lines(rest, take),
    }
}

fn take_records(source: &Source, format: Format, take: Take<'_>) -> Result<()> {
    let mut reader =
        RecordReader::new(Stream::plain(source.bytes(), source.budget), format)?.for_patterns();
    let mut record = Vec::new();
    while reader.read_id(&mut record)? {
        let id_len = record.len();
        reader.read_letters(&mut record, usize::MAX)?;
        let (id, letters) = record.split_at(id_len);
        take(&String::from_utf8_lossy(id), letters)?;
        record.clear();
    }
    Ok(())
}

fn take_lines(bytes: &[u8], take: Take<'_>) -> Result<()> {
    let lines = bytes.split(|byte| matches!(byte, b'\n' | b'\r'));
    lines.filter(|line| !line.is_empty()).try_for_each(|line| take("", line))
}

fn take_sequences(text: &str, take: Take<'_>) -> Result<()> {
    for (number, line) in content(text).filter(|(_, line)| !is_comment(line.as_bytes())) {
        if line.contains(COLOUR_CODE) {
            let fault = Error::invalid("the patterns have colour codes").with_hint("remove them");
            return Err(fault.on_line(number));
        }
        if line.starts_with('>') {
            let fault = Error::invalid("other text comes before the first record")
                .with_hint("remove it, or start its lines with `#`");
            return Err(fault.on_line(number));
        }
        if line.contains([',', ';', '\t']) || !is_one_sequence(line) {
            let fault = Error::invalid(format!("{} is more than one pattern", excerpt(line)))
                .with_hint("to name patterns, write them as FASTA; start a note with `#`");
            return Err(fault.on_line(number));
        }
        take("", line.as_bytes())?;
    }
    Ok(())
}

/// Suppliers print a primer in even blocks, such as `GAT TAC A`. Other words are a name or a note,
/// which must not be joined to the letters.
fn is_one_sequence(line: &str) -> bool {
    let mut words = line.split(is_padding).filter(|word| !word.is_empty());
    let (Some(first), Some(last)) = (words.next(), words.next_back()) else { return true };
    last.len() <= first.len()
        && words.all(|word| word.len() == first.len())
        && !line.bytes().any(|byte| byte.is_ascii_digit() || Kind::of(byte) == Kind::Foreign)
}
