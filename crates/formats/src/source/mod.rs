use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use lacunary_sparse::Options;

use crate::error::Result;
use crate::{Error, ErrorKind};

/// The bytes of one input, after gzip, with its name for messages and a budget for reading it.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    bytes: Vec<u8>,
    pub(crate) budget: u64,
}

impl Source {
    /// Reads a file, within the default memory budget.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let file = std::fs::File::open(path).map_err(|error| io(&error).in_file(&name))?;
        Self::read(name, file, Options::new().memory_budget())
    }

    /// Takes bytes that are in memory already, within the default memory budget.
    pub fn from_bytes(name: impl Into<String>, bytes: Vec<u8>) -> Result<Self> {
        Self::unpacked(name.into(), bytes, Options::new().memory_budget())
    }

    /// Reads to the end. Neither the bytes nor what is parsed from them may pass `max_memory`.
    pub fn read(name: impl Into<String>, reader: impl Read, max_memory: u64) -> Result<Self> {
        let name = name.into();
        let bytes = read_within(reader, max_memory).map_err(|error| error.in_file(&name))?;
        Self::unpacked(name, bytes, max_memory)
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The contents.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn unpacked(name: String, mut bytes: Vec<u8>, budget: u64) -> Result<Self> {
        if bytes.starts_with(&[0x1f, 0x8b, 8]) {
            bytes = read_within(flate2::read::MultiGzDecoder::new(&bytes[..]), budget).map_err(
                |error| {
                    let damaged =
                        Error::invalid(format!("the gzip data is damaged or cut short ({error})"));
                    if error.kind() == ErrorKind::Io { damaged } else { error }.in_file(&name)
                },
            )?;
        }
        Ok(Self { name, bytes, budget })
    }

    /// Runs a parser on the decoded text, and names this source in its errors.
    pub(crate) fn parse<T>(&self, parser: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        self.text().and_then(|text| parser(&text)).map_err(|error| error.in_file(&self.name))
    }

    pub(crate) fn text(&self) -> Result<Cow<'_, str>> {
        let text = decode(&self.bytes).map_err(|error| error.in_file(&self.name))?;
        if text.contains('\0') {
            let kind = if self.bytes.starts_with(b"PK") {
                "a workbook or an archive; save it as CSV"
            } else {
                "binary, not text"
            };
            return Err(Error::invalid(format!("the file is {kind}")).in_file(&self.name));
        }
        Ok(text)
    }
}

fn io(error: &std::io::Error) -> Error {
    Error::new(ErrorKind::Io, error.to_string())
}

fn read_within(reader: impl Read, budget: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match reader.take(budget.saturating_add(1)).read_to_end(&mut bytes) {
        Err(error) if error.kind() == std::io::ErrorKind::OutOfMemory => {
            Err(Error::limit("the file does not fit in memory"))
        }
        Err(error) => Err(io(&error)),
        Ok(len) => Error::unless_affordable(len as f64, budget).map(|()| bytes),
    }
}

/// By its byte-order mark, else UTF-16 if every other byte is zero, else UTF-8, else Windows-1252.
/// Digits and separators are the same in every legacy code page, so only names can come out wrong.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let damaged = |name: &str| Error::invalid(format!("the {name} text is damaged or cut short"));
    for (mark, unit) in [
        ([0xff, 0xfe, 0, 0], u32::from_le_bytes as fn(_) -> _),
        ([0, 0, 0xfe, 0xff], u32::from_be_bytes),
    ] {
        if let Some((units, rest)) = bytes.strip_prefix(&mark).map(<[u8]>::as_chunks) {
            let text: Option<String> =
                units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
            return text
                .filter(|_| rest.is_empty())
                .map(Cow::Owned)
                .ok_or_else(|| damaged("UTF-32"));
        }
    }
    let start = &bytes[..bytes.len().min(512)];
    let zeros =
        |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let unmarked = [(UTF_16BE, 0), (UTF_16LE, 1)]
        .into_iter()
        .find(|&(_, parity)| 4 * zeros(parity) > start.len());
    let (encoding, skipped) = Encoding::for_bom(bytes)
        .or(unmarked.map(|(encoding, _)| (encoding, 0)))
        .unwrap_or((encoding_rs::UTF_8, 0));
    match encoding.decode_without_bom_handling_and_without_replacement(&bytes[skipped..]) {
        Some(text) => Ok(text),
        None if encoding == encoding_rs::UTF_8 => {
            Ok(WINDOWS_1252.decode_without_bom_handling(&bytes[skipped..]).0)
        }
        None => Err(damaged("UTF-16")),
    }
}

/// The first line, and what follows its LF, CR LF or CR.
#[inline]
pub(crate) fn split_line(text: &str) -> (&str, &str) {
    let (line, rest) = text.split_at(
        text.bytes().position(|byte| byte == b'\n' || byte == b'\r').unwrap_or(text.len()),
    );
    (line, &rest[if rest.starts_with("\r\n") { 2 } else { rest.len().min(1) }..])
}

/// Each line with its number.
pub(crate) fn lines(mut text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).map_while(move |number| {
        let line;
        (line, text) = (!text.is_empty()).then(|| split_line(text))?;
        Some((number, line))
    })
}
