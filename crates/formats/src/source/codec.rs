//! What the first bytes of a compressed stream say about it.

use std::fmt;

/// Enough for every magic number, and for the headers of gzip, xz and zstd as their tools write them.
pub(super) const HEAD_BYTES: usize = 1100;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b\x08";
const XZ_MAGIC: &[u8] = b"\xfd7zXZ\0";
const BZIP2_MAGIC: &[u8] = b"BZh";
const BZIP2_BLOCK_MAGIC: &[u8] = b"1AY&SY";
const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";

/// Within this many bytes, bzip2 has a byte that text has not: the top of a block's origin.
const BZIP2_TELLING_BYTES: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Codec {
    Gzip,
    Xz,
    Bzip2,
    Zstd,
}

impl Codec {
    /// The compression of a file that starts so. A file that ends inside a magic number counts.
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        if is_bzip2_header(head) {
            // Its magic number is made of letters, with which a text may start too.
            let is_binary = head.iter().take(BZIP2_TELLING_BYTES).any(|&byte| is_control(byte));
            return is_binary.then_some(Self::Bzip2);
        }
        let codecs = [Self::Gzip, Self::Xz, Self::Zstd];
        codecs.into_iter().find(|codec| head.len() >= 2 && codec.starts(head))
    }

    /// Whether another stream of this kind starts here, whole or cut short.
    pub(super) fn starts(self, head: &[u8]) -> bool {
        let magic = match self {
            Self::Gzip => GZIP_MAGIC,
            Self::Xz => XZ_MAGIC,
            Self::Bzip2 if head.len() > BZIP2_MAGIC.len() => return is_bzip2_header(head),
            Self::Bzip2 => BZIP2_MAGIC,
            Self::Zstd if is_skippable_frame(head) => return true,
            Self::Zstd => ZSTD_MAGIC,
        };
        head.starts_with(magic) || (!head.is_empty() && magic.starts_with(head))
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Gzip => "gzip",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
            Self::Zstd => "zstd",
        })
    }
}

fn is_control(byte: u8) -> bool {
    byte.is_ascii_control() && !byte.is_ascii_whitespace()
}

fn is_bzip2_header(head: &[u8]) -> bool {
    matches!(head.strip_prefix(BZIP2_MAGIC), Some([b'1'..=b'9', ..]))
}

/// Whether this whole file could be bzip2 that was cut before its first telling byte.
pub(super) fn may_be_cut_bzip2(file: &[u8]) -> bool {
    file.len() < BZIP2_TELLING_BYTES
        && is_bzip2_header(file)
        && file[4..].iter().zip(BZIP2_BLOCK_MAGIC).all(|(ours, theirs)| ours == theirs)
}

/// A zstd frame that holds no data, such as the sizes that `pzstd` records.
pub(super) fn is_skippable_frame(head: &[u8]) -> bool {
    matches!(head, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

/// Whether a gzip header's extra field marks its member as a block of BGZF.
pub(super) fn is_bgzf(mut extra: &[u8]) -> bool {
    while let [first, second, low, high, rest @ ..] = extra {
        let len = usize::from(u16::from_le_bytes([*low, *high]));
        if [*first, *second] == *b"BC" && len == 2 {
            return true;
        }
        extra = rest.get(len..).unwrap_or_default();
    }
    false
}

/// The size of the dictionary in an xz stream's first block, if it has one.
pub(super) fn xz_window(head: &[u8]) -> Option<u64> {
    const STREAM_HEADER_BYTES: usize = 12;
    const LZMA2: u64 = 0x21;
    let [1..=u8::MAX, flags, fields @ ..] = head.get(STREAM_HEADER_BYTES..)? else { return None };
    let mut fields = fields;
    // The top two flags announce the block's sizes, and the bottom two count its filters.
    for _ in 0..(flags >> 6).count_ones() {
        take_varint(&mut fields)?;
    }
    for _ in 0..=flags & 3 {
        let filter = take_varint(&mut fields)?;
        let len = usize::try_from(take_varint(&mut fields)?).ok()?;
        match fields.split_off(..len)? {
            &[code @ ..=40] if filter == LZMA2 => {
                return Some(u64::from(2 | code & 1) << (code / 2 + 11));
            }
            _ => {}
        }
    }
    None
}

fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let byte = bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte & 0x80 == 0 {
            return Some(value);
        }
    }
    None
}

/// The window that a zstd frame declares. One without has all of its contents for a window.
pub(super) fn zstd_window(head: &[u8]) -> Option<u64> {
    const SINGLE_SEGMENT: u8 = 0x20;
    let [flags, code, ..] = *head.get(ZSTD_MAGIC.len()..)? else { return None };
    let eighth = 1_u64 << (7 + (code >> 3));
    (flags & SINGLE_SEGMENT == 0).then_some(eighth * u64::from(8 + (code & 7)))
}
