//! An input's bytes, and their text.

mod codec;
pub(crate) mod encoding;
pub(crate) mod foreign;
mod lookahead;
pub(crate) mod stream;
mod transcode;
mod unpack;

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use lacunary_sparse::Options;

use self::codec::Codec;
use self::foreign::Foreign;
use self::stream::{Stream, io_error};
use crate::error::{Error, Result, Warning};

/// The bytes of one input, with its name for messages and a budget for reading it.
///
/// gzip, xz, bzip2 and zstd are recognised by their first bytes and undone, also one inside
/// another. An empty input is no error.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    bytes: Vec<u8>,
    warnings: Vec<Warning>,
    pub(crate) budget: u64,
}

impl Source {
    /// Reads a file, within the default memory budget.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened, or as [`Source::read`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let file = std::fs::File::open(path).map_err(|error| io_error(&error).in_file(&name))?;
        Self::read(name, file, Options::new().memory_budget())
    }

    /// Takes bytes that are in memory already, within the default memory budget.
    ///
    /// # Errors
    ///
    /// As [`Source::read`], if they are compressed.
    pub fn from_bytes(name: impl Into<String>, bytes: Vec<u8>) -> Result<Self> {
        let budget = Options::new().memory_budget();
        if Codec::of(&bytes).is_some() || codec::may_be_cut_bzip2(&bytes) {
            return Self::read(name, &bytes[..], budget);
        }
        Ok(Self { name: name.into(), bytes, warnings: Vec::new(), budget })
    }

    /// Reads to the end. Neither the bytes, with a decoder's window, nor what is parsed from them
    /// may pass `max_memory`.
    ///
    /// # Errors
    ///
    /// If the reader fails, if compressed data is damaged, cut short or more than 8 layers deep,
    /// or if the bytes pass the budget.
    pub fn read(name: impl Into<String>, reader: impl Read, max_memory: u64) -> Result<Self> {
        let name = name.into();
        let mut stream = Stream::open(reader, max_memory).map_err(|error| error.in_file(&name))?;
        let bytes = stream.read_to_end().map_err(|error| error.in_file(&name))?;
        Ok(Self { warnings: stream.warnings(&name), name, bytes, budget: max_memory })
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The contents.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Doubts about the compression, such as stray bytes after gzip data. Most inputs have none.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Runs a parser on the decoded text, and names this source in its errors.
    pub(crate) fn parse<T>(&self, parser: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        parser(&self.text()?).map_err(|error| error.in_file(&self.name))
    }

    pub(crate) fn text(&self) -> Result<Cow<'_, str>> {
        text_of(&self.bytes, self.budget).map_err(|error| error.in_file(&self.name))
    }
}

fn text_of(bytes: &[u8], budget: u64) -> Result<Cow<'_, str>> {
    if let Some(Foreign { name, way_out }) = Foreign::of(bytes) {
        return Err(Error::invalid(format!("the file is {name}")).with_hint(way_out));
    }
    let text = encoding::decode(bytes, budget)?;
    if text.contains('\0') {
        return Err(Error::invalid("the file is binary, not text"));
    }
    Ok(text)
}

/// The first line, and what follows its LF, CR LF or CR.
#[inline]
pub(crate) fn split_line(text: &str) -> (&str, &str) {
    let end = text.bytes().position(|byte| byte == b'\n' || byte == b'\r');
    let (line, rest) = text.split_at(end.unwrap_or(text.len()));
    let break_len = if rest.starts_with("\r\n") { 2 } else { rest.len().min(1) };
    (line, &rest[break_len..])
}

/// Each line with its number.
pub(crate) fn lines(mut text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).map_while(move |number| {
        if text.is_empty() {
            return None;
        }
        let (line, rest) = split_line(text);
        text = rest;
        Some((number, line))
    })
}
