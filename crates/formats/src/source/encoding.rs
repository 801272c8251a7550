//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// The bytes in which UTF-16 without a byte-order mark is looked for.
pub(super) const SAMPLE_BYTES: usize = 512;
const PIECE_BYTES: usize = 1 << 12;

/// How the characters of a file are stored.
#[derive(Clone, Copy)]
pub(crate) enum Units {
    /// UTF-8, or else Windows-1252. Digits and separators are the same in every legacy code page,
    /// so only names can come out wrong.
    Bytes,
    Utf16(&'static Encoding),
    Utf32(fn([u8; 4]) -> u32),
}

impl Units {
    /// By the byte-order mark, else UTF-16 if every other byte is zero. Gives the bytes after the mark.
    pub(crate) fn of(bytes: &[u8]) -> (Self, &[u8]) {
        match bytes {
            [0xff, 0xfe, 0, 0, rest @ ..] => (Self::Utf32(u32::from_le_bytes), rest),
            [0, 0, 0xfe, 0xff, rest @ ..] => (Self::Utf32(u32::from_be_bytes), rest),
            [0xff, 0xfe, rest @ ..] => (Self::Utf16(UTF_16LE), rest),
            [0xfe, 0xff, rest @ ..] => (Self::Utf16(UTF_16BE), rest),
            [0xef, 0xbb, 0xbf, rest @ ..] => (Self::Bytes, rest),
            _ if is_mostly_zero(bytes, 0) => (Self::Utf16(UTF_16BE), bytes),
            _ if is_mostly_zero(bytes, 1) => (Self::Utf16(UTF_16LE), bytes),
            _ => (Self::Bytes, bytes),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bytes => UTF_8.name(),
            Self::Utf16(_) => "UTF-16",
            Self::Utf32(_) => "UTF-32",
        }
    }

    pub(super) fn damage(self) -> Error {
        Error::invalid(format!("the {} text is damaged or cut short", self.name()))
    }

    /// Whole units, less a last one that is only the first half of a character.
    pub(super) fn whole_characters(self, bytes: &[u8]) -> &[u8] {
        match (self, bytes) {
            (Self::Utf16(order), [rest @ .., _, 0xd8..=0xdb]) if order == UTF_16LE => rest,
            (Self::Utf16(order), [rest @ .., 0xd8..=0xdb, _]) if order == UTF_16BE => rest,
            _ => bytes,
        }
    }

    /// Hands over the text in pieces, up to any damage, and says whether there was none.
    pub(super) fn transcode(self, bytes: &[u8], mut take: impl FnMut(&str)) -> bool {
        let encoding = match self {
            Self::Bytes => WINDOWS_1252,
            Self::Utf16(encoding) => encoding,
            Self::Utf32(unit) => {
                let (units, rest) = bytes.as_chunks();
                for &bytes in units {
                    let Some(character) = char::from_u32(unit(bytes)) else { return false };
                    take(character.encode_utf8(&mut [0; 4]));
                }
                return rest.is_empty();
            }
        };
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut piece = String::with_capacity(PIECE_BYTES);
        let mut rest = bytes;
        loop {
            piece.clear();
            let (outcome, read) =
                decoder.decode_to_string_without_replacement(rest, &mut piece, true);
            take(&piece);
            rest = &rest[read..];
            if outcome != DecoderResult::OutputFull {
                return outcome == DecoderResult::InputEmpty;
            }
        }
    }
}

fn is_mostly_zero(bytes: &[u8], parity: usize) -> bool {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let zeros = sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    4 * zeros > sample.len()
}

/// The text of a whole file. UTF-8 is borrowed; a copy must fit in the budget beside the bytes.
pub(crate) fn decode(file: &[u8], budget: u64) -> Result<Cow<'_, str>> {
    /// The copy lives only while the text is parsed, so it may use this share of the peak's margin.
    const MARGIN_SHARE: f64 = 0.25;
    let (units, bytes) = Units::of(file);
    if let Units::Bytes = units
        && let Some(text) = UTF_8.decode_without_bom_handling_and_without_replacement(bytes)
    {
        return Ok(text);
    }
    let mut len = 0;
    if !units.transcode(bytes, |piece| len += piece.len()) {
        return Err(units.damage());
    }
    Error::unless_affordable((file.len() + len) as f64 - MARGIN_SHARE * budget as f64, budget)?;
    let mut text = String::with_capacity(len);
    units.transcode(bytes, |piece| text.push_str(piece));
    Ok(Cow::Owned(text))
}

/// The text of a file's first bytes, which may end inside a character. It is only fit to be judged.
pub(crate) fn decode_head(head: &[u8]) -> Cow<'_, str> {
    let (units, bytes) = Units::of(head);
    if let Units::Bytes = units {
        match std::str::from_utf8(bytes) {
            Ok(text) => return text.into(),
            Err(error) if error.error_len().is_none() => return String::from_utf8_lossy(bytes),
            Err(_) => {}
        }
    }
    let mut text = String::new();
    units.transcode(bytes, |piece| text.push_str(piece));
    text.into()
}
