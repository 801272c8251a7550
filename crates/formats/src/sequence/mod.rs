use crate::error::{Result, excerpt};
use crate::source::encoding::decode;
use crate::source::lines;
use crate::{Error, Source};

/// One sequence of a FASTA file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// The first word after `>`.
    pub id: String,
    /// The letters in upper case, without line breaks or blanks.
    pub sequence: Vec<u8>,
}

fn content(line: &str) -> Option<&str> {
    let line = line.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}'));
    (!line.is_empty() && !line.starts_with([';', '#'])).then_some(line)
}

/// Whether the first line that is neither blank nor a comment starts with `>`.
pub fn is_fasta(source: &Source) -> bool {
    let start = &source.bytes()[..source.bytes().len().min(1 << 16) / 4 * 4];
    let start = if source.bytes().len() < 1 << 16 { source.bytes() } else { start };
    decode(start, u64::MAX).is_ok_and(|text| {
        lines(&text).find_map(|(_, line)| content(line)).is_some_and(|line| line.starts_with('>'))
    })
}

/// Reads every record. A sequence may hold letters, `*`, `-`, `.` and `?`.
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
        let mut records: Vec<Record> = Vec::new();
        for (number, line) in
            lines(text).filter_map(|(number, line)| Some((number, content(line)?)))
        {
            if let Some(header) = line.strip_prefix('>') {
                Error::unless_affordable(100.0 * records.len() as f64, source.budget)?;
                records.push(Record {
                    id: header.split_whitespace().next().unwrap_or("").to_owned(),
                    sequence: Vec::new(),
                });
                continue;
            }
            let record = records.last_mut().ok_or_else(|| {
                Error::invalid("a sequence comes before any `>` line").on_line(number)
            })?;
            for word in line.split_whitespace() {
                if !word.bytes().fold(true, |all, byte| {
                    all & (byte.is_ascii_alphabetic() | b"*-.?".contains(&byte))
                }) {
                    let cause = format!("{} is not part of a FASTA sequence", excerpt(word));
                    return Err(Error::invalid(cause)
                        .with_hint("to search the file as it is, pass --bytes")
                        .on_line(number));
                }
                record.sequence.extend(word.bytes().map(|byte| byte.to_ascii_uppercase()));
            }
        }
        Ok(records)
    })
}
