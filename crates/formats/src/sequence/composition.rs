//! Whether letters are nucleotides.

/// The letters of a text that are counted. They are spread evenly over it.
const SAMPLE: usize = 4096;

/// What a byte is to a sequence of nucleotides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A, C, G, T or U.
    Base,
    /// N.
    Unknown,
    /// A code for two or three bases.
    Choice,
    /// Any other letter.
    Foreign,
    NoLetter,
}

impl Kind {
    pub(super) fn of(byte: u8) -> Self {
        match byte.to_ascii_uppercase() {
            b'A' | b'C' | b'G' | b'T' | b'U' => Self::Base,
            b'N' => Self::Unknown,
            b'R' | b'Y' | b'S' | b'W' | b'K' | b'M' | b'B' | b'D' | b'H' | b'V' => Self::Choice,
            b'A'..=b'Z' => Self::Foreign,
            _ => Self::NoLetter,
        }
    }

    pub(super) fn is_degenerate(self) -> bool {
        matches!(self, Self::Unknown | Self::Choice)
    }
}

/// How many letters of each kind a sample of a text has.
#[derive(Default)]
pub(super) struct Composition {
    /// Bases and N.
    plain: usize,
    choices: usize,
    /// Other letters, and in a file of bytes also blanks, digits and the like.
    others: usize,
}

impl Composition {
    pub(super) fn of(text: &[u8]) -> Self {
        let mut counts = Self::default();
        for &byte in text.iter().step_by((text.len() / SAMPLE) | 1) {
            // Gaps, masked letters and the ends of lines say nothing.
            if matches!(byte, b'-' | b'.' | b'*' | b'?' | b'X' | b'\n' | b'\r') {
                continue;
            }
            match Kind::of(byte) {
                Kind::Base | Kind::Unknown => counts.plain += 1,
                Kind::Choice => counts.choices += 1,
                Kind::Foreign | Kind::NoLetter => counts.others += 1,
            }
        }
        counts
    }

    fn total(&self) -> usize {
        self.plain + self.choices + self.others
    }

    /// For records, which are nucleotides or protein. A third of a protein's letters are no codes.
    pub(super) fn is_nucleotides(&self) -> bool {
        self.plain > 0 && 20 * self.others <= self.total() && 3 * self.plain >= self.total()
    }

    /// For bytes, which may be words: `banana` is all codes.
    pub(super) fn is_plainly_nucleotides(&self) -> bool {
        self.plain > 0 && 10 * self.plain >= 9 * self.total()
    }

    pub(super) fn is_something_else(&self) -> bool {
        5 * self.others > self.total()
    }
}
