//! The IUPAC nucleotide codes.

use crate::classes::Classes;

/// Each code, the bases that it stands for, and the code of their complements.
const CODES: [(u8, &[u8], u8); 16] = [
    (b'A', b"A", b'T'),
    (b'C', b"C", b'G'),
    (b'G', b"G", b'C'),
    (b'T', b"T", b'A'),
    (b'U', b"T", b'A'),
    (b'R', b"AG", b'Y'),
    (b'Y', b"CT", b'R'),
    (b'S', b"CG", b'S'),
    (b'W', b"AT", b'W'),
    (b'K', b"GT", b'M'),
    (b'M', b"AC", b'K'),
    (b'B', b"CGT", b'V'),
    (b'D', b"AGT", b'H'),
    (b'H', b"ACT", b'D'),
    (b'V', b"ACG", b'B'),
    (b'N', b"ACGT", b'N'),
];

impl Classes {
    /// The IUPAC nucleotide codes, in either case. U is T, and any other byte stands for itself.
    ///
    /// ```
    /// let codes = lacunary_strings::Classes::nucleotides();
    /// assert!(codes.accepts(b'Y', b'u') && codes.accepts(b'N', b'Y'));
    /// assert!(!codes.accepts(b'Y', b'N'));
    /// ```
    pub fn nucleotides() -> Self {
        let mut classes = Self::new();
        for (code, bases, _) in CODES {
            classes = classes.with(code, bases).with(code.to_ascii_lowercase(), bases);
        }
        classes
    }
}

/// The code that pairs with this one, in the same case. A byte that is no code pairs with itself.
pub(crate) fn complement(symbol: u8, is_rna: bool) -> u8 {
    let upper = symbol.to_ascii_uppercase();
    let Some(&(_, _, paired)) = CODES.iter().find(|(code, ..)| *code == upper) else {
        return symbol;
    };
    let paired = if is_rna && paired == b'T' { b'U' } else { paired };
    if symbol == upper { paired } else { paired.to_ascii_lowercase() }
}

/// Whether the sequence is written with U and not with T.
pub(crate) fn is_rna(symbols: &[u8]) -> bool {
    symbols.iter().any(|symbol| symbol.eq_ignore_ascii_case(&b'U'))
        && !symbols.iter().any(|symbol| symbol.eq_ignore_ascii_case(&b'T'))
}
