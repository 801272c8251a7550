//! Symbols that stand for sets of other symbols.

/// The number of different bytes.
pub(crate) const BYTES: usize = 256;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct ByteSet([u64; BYTES / 64]);

impl ByteSet {
    fn of(bytes: &[u8]) -> Self {
        let mut set = Self::default();
        for &byte in bytes {
            set.0[usize::from(byte / 64)] |= 1 << (byte % 64);
        }
        set
    }

    fn contains_all(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).all(|(ours, theirs)| theirs & !ours == 0)
    }
}

/// A table of the bytes that each byte may stand for, which are the *members* of its class.
///
/// A symbol of the text matches a symbol of the pattern if the pattern's class has every member of
/// the text's class. An uncertain symbol in the text therefore matches only where the pattern
/// allows everything that it could be. [`Classes::nucleotides`] is one such table.
///
/// ```
/// use lacunary_strings::{Classes, Search};
///
/// let digits = Classes::new().with(b'#', b"0123456789");
/// let found = Search::new(b"#:##").classes(&digits).find(b"at 9:05, or a:bc")?;
/// assert_eq!((found.len(), found[0].offset), (1, 3));
/// assert!(digits.accepts(b'#', b'7') && !digits.accepts(b'7', b'#'));
/// # Ok::<(), lacunary_strings::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Classes {
    members: Vec<ByteSet>,
}

impl Classes {
    /// The table in which each byte stands for itself alone.
    pub fn new() -> Self {
        Self { members: (0..=u8::MAX).map(|byte| ByteSet::of(&[byte])).collect() }
    }

    /// Makes `symbol` stand for these members, or for itself if there are none. The members are
    /// taken as they are, and not as their own classes. So `with(b'a', b"A")` makes the two letters
    /// match each other.
    pub fn with(mut self, symbol: u8, members: &[u8]) -> Self {
        let members = if members.is_empty() { &[symbol] } else { members };
        self.members[usize::from(symbol)] = ByteSet::of(members);
        self
    }

    /// Whether this symbol of a pattern matches this symbol of a text. Each symbol matches itself.
    pub fn accepts(&self, pattern: u8, text: u8) -> bool {
        self.members[usize::from(pattern)].contains_all(&self.members[usize::from(text)])
    }

    /// Whether no search can tell the two symbols apart.
    pub(crate) fn are_alike(&self, one: u8, other: u8) -> bool {
        self.members[usize::from(one)] == self.members[usize::from(other)]
    }
}

impl Default for Classes {
    fn default() -> Self {
        Self::new()
    }
}

/// The different bytes among these, in increasing order.
pub(crate) fn distinct(bytes: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let mut is_present = [false; BYTES];
    for byte in bytes {
        is_present[usize::from(byte)] = true;
    }
    (0..=u8::MAX).filter(|&byte| is_present[usize::from(byte)]).collect()
}
