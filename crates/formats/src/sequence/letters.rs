//! What a sequence may hold.

/// The signs that may stand among a sequence's letters: a stop, two gaps and an unknown.
pub(super) const SIGNS: &[u8] = b"*-.?";

#[inline]
pub(super) fn is_symbol(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || SIGNS.contains(&byte)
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

/// Drops the padding from `bytes[start..]`, and puts its letters in upper case. Fails with the
/// place of the first byte that is neither padding nor a symbol.
pub(super) fn normalize(bytes: &mut Vec<u8>, start: usize) -> Result<(), usize> {
    // A fold with no early exit is vectorised, and nearly every line passes.
    if !bytes[start..].iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic()) {
        let mut kept = start;
        let mut at = start;
        while let Some(&byte) = bytes.get(at) {
            if is_symbol(byte) {
                bytes[kept] = byte;
                kept += 1;
                at += 1;
            } else {
                at += padding_len(&bytes[at..]).ok_or(at)?;
            }
        }
        bytes.truncate(kept);
    }
    bytes[start..].make_ascii_uppercase();
    Ok(())
}
