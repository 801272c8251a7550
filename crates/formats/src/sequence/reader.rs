//! FASTA and FASTQ, a piece of a record at a time, from a stream that is never held whole.
//!
//! `needletail` is not used: its xz and zstd support links C libraries, and it takes neither
//! wrapped FASTQ nor the comments and leading blank lines that hand-edited FASTA has.

use encoding_rs::WINDOWS_1252;

use super::letters::{CHUNK, COLOUR_CODE, append_symbols, is_comment, padding_len};
use crate::error::{Error, Result, excerpt};
use crate::source::stream::Stream;

/// The most letters that are read between two looks at the budget.
const STEP: usize = 1 << 16;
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

/// Records that come one after another: an id, and then the letters in pieces.
pub(super) trait RecordSource {
    /// Appends the next record's id in UTF-8, and says whether there was a record.
    fn read_id(&mut self, out: &mut Vec<u8>) -> Result<bool>;

    /// Appends letters in their own case until `out` has `most` bytes. Says whether the record
    /// has ended; if not, it must be called again.
    fn read_letters(&mut self, out: &mut Vec<u8>, most: usize) -> Result<bool>;
}

/// No line of letters or qualities is held whole, so a genome may stand on one line.
pub(super) struct RecordReader<'a> {
    stream: Stream<'a>,
    format: Format,
    /// The number of the line that was read last.
    line: usize,
    /// Whether a line of letters has been begun and not ended.
    is_in_line: bool,
    /// The letters of the current record so far.
    letters: usize,
    /// Whether the file could be searched as bytes instead.
    is_text: bool,
}

impl RecordSource for RecordReader<'_> {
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
        self.letters = 0;
        Ok(true)
    }

    fn read_letters(&mut self, out: &mut Vec<u8>, most: usize) -> Result<bool> {
        while out.len() < most {
            if !self.is_in_line && !self.find_letters()? {
                return Ok(true);
            }
            self.is_in_line = self.take_letters(out, STEP.min(most - out.len()))?;
        }
        Ok(false)
    }
}

impl<'a> RecordReader<'a> {
    /// For a stream in any encoding.
    pub(super) fn new(stream: Stream<'a>, format: Format) -> Result<Self> {
        let stream = stream.narrowed()?;
        Ok(Self { stream, format, line: 0, is_in_line: false, letters: 0, is_text: true })
    }

    /// For a list of patterns, whose errors must not suggest a search of bytes.
    pub(super) fn for_patterns(self) -> Self {
        Self { is_text: false, ..self }
    }

    pub(super) fn stream(&self) -> &Stream<'a> {
        &self.stream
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

    /// Goes to the record's next line of letters, or else past the record, and says which.
    fn find_letters(&mut self) -> Result<bool> {
        loop {
            match (self.format, self.next_line_start()?) {
                (Format::Fasta, None | Some(b'>')) => return Ok(false),
                (Format::Fasta, Some(first)) if is_comment(&[first]) => self.skip_line()?,
                (Format::Fastq, None) => {
                    return Err(self.fault("the FASTQ record is cut short before its `+` line"));
                }
                (Format::Fastq, Some(b'@')) => {
                    self.skip_line()?;
                    return Err(self.fault("the FASTQ record above has no `+` line"));
                }
                (Format::Fastq, Some(b'+')) => {
                    self.skip_line()?;
                    self.skip_qualities()?;
                    return Ok(false);
                }
                _ => return Ok(true),
            };
        }
    }

    /// Appends up to `most` letters, or passes what stops them. Says whether the line goes on.
    fn take_letters(&mut self, out: &mut Vec<u8>, most: usize) -> Result<bool> {
        let len = self.stream.available()?.len().min(most);
        self.stream.reserve(out, len + CHUNK)?;
        let before = out.len();
        let passed = append_symbols(&self.stream.available()?[..len], out);
        self.stream.consume(passed.bytes);
        self.stream.afford(out.len())?;
        self.line += passed.line_ends;
        self.letters += out.len() - before;
        if len > 0 && passed.bytes == len {
            return Ok(true);
        }
        if let None | Some(b'\n' | b'\r') = self.stream.available()?.first() {
            self.end_line()?;
            return Ok(false);
        }
        if let Some(len) = padding_len(self.stream.peek(4)?) {
            self.stream.consume(len);
            return Ok(true);
        }
        let stray = shown_word(self.stream.peek(SHOWN_BYTES)?);
        self.line += 1;
        Err(self.fault(format!("{stray} is not part of a {} sequence", self.format.name())))
    }

    /// A line of qualities may start with `@`, `+` or `>`, so only their count shows where they end.
    fn skip_qualities(&mut self) -> Result<()> {
        let letters = self.letters;
        let mut qualities = 0;
        while qualities < letters {
            if self.next_line_start()?.is_none() {
                return Err(self.fault(format!(
                    "the FASTQ record is cut short, with {qualities} qualities for {letters} letters"
                )));
            }
            qualities += self.skip_line()?;
        }
        if qualities > letters {
            return Err(self.fault(format!(
                "the FASTQ record has {letters} letters, and another number of qualities"
            )));
        }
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

    /// Passes the rest of the line, and counts its visible characters.
    #[inline]
    fn skip_line(&mut self) -> Result<usize> {
        let mut visible = 0;
        loop {
            let available = self.stream.available()?;
            let end = memchr::memchr2(b'\n', b'\r', available);
            let len = end.unwrap_or(available.len());
            visible += count_visible(&available[..len]);
            self.stream.consume(len);
            if end.is_some() || len == 0 {
                self.end_line()?;
                return Ok(visible);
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
        let fault = Error::invalid(cause).on_line(self.line);
        if !self.is_text {
            return fault;
        }
        fault.suggesting("to search the file as it is, pass {}", ["bytes"])
    }
}

fn shown(bytes: &[u8]) -> String {
    excerpt(&String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN_BYTES)]))
}

/// The first word of the bytes, for a message.
pub(super) fn shown_word(bytes: &[u8]) -> String {
    if bytes.starts_with(COLOUR_CODE.as_bytes()) {
        return "a terminal's colour code".to_owned();
    }
    shown(bytes.split(u8::is_ascii_whitespace).next().unwrap_or_default())
}

fn count_visible(bytes: &[u8]) -> usize {
    // A fold with no early exit is vectorised, and nearly every line passes.
    if bytes.iter().fold(true, |all, byte| all & byte.is_ascii_graphic()) {
        return bytes.len();
    }
    bytes.iter().filter(|byte| byte.is_ascii_graphic()).count()
}
