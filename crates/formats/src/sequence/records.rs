//! FASTA and FASTQ, one record at a time, from a stream that is never held whole.
//!
//! `needletail` is not used: its xz and zstd support links C libraries, and it takes neither
//! wrapped FASTQ nor the comments and leading blank lines that hand-edited FASTA has.

use encoding_rs::WINDOWS_1252;
use lacunary_sparse::{Hint, Setting};

use super::letters::{is_comment, normalize, padding_len};
use crate::error::{Error, Result, excerpt};
use crate::source::stream::Stream;

/// The byte after each id and each sequence in [`Records`]. Neither can hold it.
const END: u8 = b'\n';
/// More than a message shows of a line.
const SHOWN_BYTES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Fasta,
    Fastq,
}

impl Format {
    fn name(self) -> &'static str {
        match self {
            Self::Fasta => "FASTA",
            Self::Fastq => "FASTQ",
        }
    }

    fn header_mark(self) -> u8 {
        match self {
            Self::Fasta => b'>',
            Self::Fastq => b'@',
        }
    }
}

/// Ids and sequences by turns in one vector, so that they take no more than the file did.
#[derive(Clone, Debug, Default)]
pub(super) struct Records {
    bytes: Vec<u8>,
}

impl Records {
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

fn take_field<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = memchr::memchr(END, rest)?;
    let field = &rest[..len];
    *rest = &rest[len + 1..];
    Some(field)
}

/// Lines are read straight onto the end of the records and trimmed there, so that a genome on one
/// line is not held twice.
pub(super) struct RecordReader<'s, 'a> {
    stream: &'s mut Stream<'a>,
    format: Format,
    /// The number of the line that was read last.
    line: usize,
}

impl<'s, 'a> RecordReader<'s, 'a> {
    pub(super) fn new(stream: &'s mut Stream<'a>, format: Format) -> Self {
        Self { stream, format, line: 0 }
    }

    pub(super) fn read_all(mut self) -> Result<Records> {
        let mut records = Records::default();
        while self.read_into(&mut records)? {}
        records.bytes.shrink_to_fit();
        Ok(records)
    }

    /// Adds the next record, and says whether there was one.
    fn read_into(&mut self, records: &mut Records) -> Result<bool> {
        let out = &mut records.bytes;
        if !self.read_id(out)? {
            return Ok(false);
        }
        match self.format {
            Format::Fasta => self.read_fasta_sequence(out)?,
            Format::Fastq => {
                let len = self.read_fastq_sequence(out)?;
                self.skip_qualities(out, len)?;
            }
        }
        self.end_field(out)?;
        Ok(true)
    }

    fn read_id(&mut self, out: &mut Vec<u8>) -> Result<bool> {
        let start = out.len();
        loop {
            let Some(first) = self.next_line_start()? else { return Ok(false) };
            self.append_line(out)?;
            if first == self.format.header_mark() {
                break;
            }
            if !is_comment(&out[start..]) {
                return Err(self.fault(match self.format {
                    Format::Fasta => "a sequence comes before any `>` line".to_owned(),
                    Format::Fastq => {
                        format!("{} stands where a record's `@` should", shown(&out[start..]))
                    }
                }));
            }
            out.truncate(start);
        }
        self.keep_first_word(out, start)?;
        self.end_field(out)?;
        Ok(true)
    }

    /// Turns the header at `out[start..]` into its id, in UTF-8.
    fn keep_first_word(&self, out: &mut Vec<u8>, start: usize) -> Result<()> {
        let title = &out[start + 1..];
        if let Ok(title) = std::str::from_utf8(title) {
            let from_word = title.trim_start();
            let word_start = out.len() - from_word.len();
            let len = from_word.find(char::is_whitespace).unwrap_or(from_word.len());
            out.copy_within(word_start..word_start + len, start);
            out.truncate(start + len);
            return Ok(());
        }
        // A legacy character takes up to three bytes, in the decoded title and again in the id.
        self.stream.afford(out.len() + 6 * title.len())?;
        let title = WINDOWS_1252.decode_without_bom_handling(title).0.into_owned();
        out.truncate(start);
        out.extend(title.split_whitespace().next().unwrap_or_default().bytes());
        Ok(())
    }

    fn read_fasta_sequence(&mut self, out: &mut Vec<u8>) -> Result<()> {
        while self.next_line_start()?.is_some_and(|first| first != b'>') {
            let start = out.len();
            self.append_line(out)?;
            if is_comment(&out[start..]) {
                out.truncate(start);
            } else {
                self.keep_symbols(out, start)?;
            }
        }
        Ok(())
    }

    /// Reads up to and through the `+` line, and gives the sequence's length.
    fn read_fastq_sequence(&mut self, out: &mut Vec<u8>) -> Result<usize> {
        let sequence_start = out.len();
        loop {
            let Some(first) = self.next_line_start()? else {
                return Err(self.fault("the FASTQ record is cut short before its `+` line"));
            };
            let start = out.len();
            self.append_line(out)?;
            match first {
                b'+' => {
                    out.truncate(start);
                    return Ok(start - sequence_start);
                }
                b'@' => return Err(self.fault("the FASTQ record above has no `+` line")),
                _ => self.keep_symbols(out, start)?,
            }
        }
    }

    /// A line of qualities may start with `@`, `+` or `>`, so only their count shows where they end.
    fn skip_qualities(&mut self, scratch: &mut Vec<u8>, letters: usize) -> Result<()> {
        let start = scratch.len();
        let mut qualities = 0;
        while qualities < letters {
            if self.next_line_start()?.is_none() {
                return Err(self.fault(format!(
                    "the FASTQ record is cut short, with {qualities} qualities for {letters} letters"
                )));
            }
            self.append_line(scratch)?;
            let line = &scratch[start..];
            let count = line.iter().filter(|byte| byte.is_ascii_graphic()).count();
            if qualities + count > letters {
                return Err(self.fault(format!(
                    "the FASTQ record has {letters} letters, and another number of qualities"
                )));
            }
            qualities += count;
            scratch.truncate(start);
        }
        Ok(())
    }

    fn keep_symbols(&self, out: &mut Vec<u8>, start: usize) -> Result<()> {
        normalize(out, start).map_err(|at| {
            let stray = out[at..].split(u8::is_ascii_whitespace).next().unwrap_or_default();
            self.fault(format!("{} is not part of a {} sequence", shown(stray), self.format.name()))
        })
    }

    fn end_field(&self, out: &mut Vec<u8>) -> Result<()> {
        self.stream.reserve(out, 1)?;
        out.push(END);
        Ok(())
    }

    /// Skips padding and empty lines, and shows the first byte of the next line that has more.
    #[inline]
    fn next_line_start(&mut self) -> Result<Option<u8>> {
        loop {
            match self.stream.available()?.first() {
                None => return Ok(None),
                Some(&byte) if byte.is_ascii_graphic() => return Ok(Some(byte)),
                Some(b'\n' | b'\r') => self.end_line()?,
                Some(&byte) => match padding_len(self.stream.peek(4)?) {
                    Some(len) => self.stream.consume(len),
                    None => return Ok(Some(byte)),
                },
            }
        }
    }

    /// Adds the rest of the line, without its end.
    #[inline]
    fn append_line(&mut self, out: &mut Vec<u8>) -> Result<()> {
        loop {
            let available = self.stream.available()?;
            let end = memchr::memchr2(b'\n', b'\r', available);
            let len = end.unwrap_or(available.len());
            self.stream.afford(out.len() + len)?;
            self.stream.reserve(out, len)?;
            out.extend_from_slice(&self.stream.available()?[..len]);
            self.stream.consume(len);
            if end.is_some() || len == 0 {
                return self.end_line();
            }
        }
    }

    /// Passes an LF, a CR LF, a CR or the end of the file.
    #[inline]
    fn end_line(&mut self) -> Result<()> {
        self.line += 1;
        for byte in *b"\r\n" {
            if self.stream.available()?.first() == Some(&byte) {
                self.stream.consume(1);
            }
        }
        Ok(())
    }

    fn fault(&self, cause: impl Into<String>) -> Error {
        let hint = Hint::new("to search the file as it is, pass {}", [Setting::named("bytes")]);
        Error::invalid(cause).with_hint(hint).on_line(self.line)
    }
}

fn shown(bytes: &[u8]) -> String {
    excerpt(&String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN_BYTES)]))
}
