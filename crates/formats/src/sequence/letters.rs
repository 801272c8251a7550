//! What a sequence may hold.

use lacunary_field::memory::top_bits;

/// The bytes that are judged and copied at once.
pub(super) const CHUNK: usize = 64;

/// How a terminal's colour codes start.
pub(super) const COLOUR_CODE: &str = "\u{1b}[";

/// The signs that may stand among a sequence's letters: a stop, two gaps and an unknown.
pub(super) const SIGNS: &[u8] = b"*-.?";

#[inline]
pub(super) fn is_symbol(byte: u8) -> bool {
    // With no branch, a loop over this is vectorised.
    SIGNS.iter().fold(byte.is_ascii_alphabetic(), |is_so, &sign| is_so | (byte == sign))
}

/// Blanks, and the marks that editors put at the start and the end of a file.
pub(super) fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{1a}')
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    matches!(line, [b';' | b'#', ..])
}

/// The length of the padding character at the start, in UTF-8 or in a legacy code page.
pub(super) fn padding_len(bytes: &[u8]) -> Option<usize> {
    const LEGACY_NO_BREAK_SPACE: u8 = 0xa0;
    let start = bytes[..bytes.len().min(4)].utf8_chunks().next()?;
    match start.valid().chars().next() {
        Some(character) => is_padding(character).then(|| character.len_utf8()),
        None => (bytes[0] == LEGACY_NO_BREAK_SPACE).then_some(1),
    }
}

/// What [`append_symbols`] passed.
pub(super) struct Passed {
    pub(super) bytes: usize,
    pub(super) line_ends: usize,
}

/// Appends the symbols at the start of `bytes`, and goes on over each line end that a symbol
/// follows. On the way, `out` may grow by [`CHUNK`] bytes more than it keeps.
pub(super) fn append_symbols(bytes: &[u8], out: &mut Vec<u8>) -> Passed {
    let mut rest = bytes;
    let mut line_ends = 0;
    loop {
        let len = append_run(rest, out);
        rest = &rest[len..];
        if len == CHUNK {
            continue;
        }
        match rest {
            [b'\n', next, ..] if is_symbol(*next) => rest = &rest[1..],
            [b'\r', b'\n', next, ..] if is_symbol(*next) => rest = &rest[2..],
            _ => return Passed { bytes: bytes.len() - rest.len(), line_ends },
        }
        line_ends += 1;
    }
}

/// Appends up to [`CHUNK`] symbols from the start of `bytes`, and says how many.
#[inline]
fn append_run(bytes: &[u8], out: &mut Vec<u8>) -> usize {
    let Some(chunk) = bytes.first_chunk::<CHUNK>() else {
        let len = bytes.iter().take_while(|&&byte| is_symbol(byte)).count();
        out.extend_from_slice(&bytes[..len]);
        return len;
    };
    let mut flags = [0; CHUNK];
    for (flag, &byte) in flags.iter_mut().zip(chunk) {
        *flag = if is_symbol(byte) { u8::MAX } else { 0 };
    }
    let len = top_bits(&flags).trailing_ones() as usize;
    // A copy of a fixed size is a few instructions, where one of any size is a call.
    out.extend_from_slice(chunk);
    out.truncate(out.len() - (CHUNK - len));
    len
}

/// Drops the blanks and line breaks of a pattern.
pub(super) fn remove_padding(symbols: &mut Vec<u8>) {
    let mut kept = 0;
    let mut at = 0;
    while let Some(&byte) = symbols.get(at) {
        if !byte.is_ascii_graphic()
            && let Some(len) = padding_len(&symbols[at..])
        {
            at += len;
        } else {
            symbols[kept] = byte;
            kept += 1;
            at += 1;
        }
    }
    symbols.truncate(kept);
}
