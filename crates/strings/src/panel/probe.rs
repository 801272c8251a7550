//! A probe is one pattern as it lies on the text: as it was given, or as its reverse complement.

use std::borrow::Cow;
use std::ops::Range;

use crate::classes::BYTES;
use crate::error::Error;
use crate::nucleotides::{complement, is_rna};

/// One place where one of a [`Panel`](crate::Panel)'s patterns fits. Sites sort as they are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Site {
    /// Where the match's left end is in the text, counting from 0, on either strand.
    pub offset: usize,
    /// Which pattern it is, counting from 0.
    pub pattern: usize,
    /// Whether it is the pattern's reverse complement that fits.
    pub is_reverse: bool,
    /// The positions at which the symbols do not match.
    pub mismatches: usize,
}

pub(super) struct Probe<'a> {
    pub(super) symbols: Cow<'a, [u8]>,
    /// The positions that must match. It is empty if the limit is 0, since all of them must then.
    pub(super) exact: Range<usize>,
    /// The most mismatches, which is no more than the positions that may have one.
    pub(super) limit: usize,
    pattern: usize,
    is_reverse: bool,
}

impl<'a> Probe<'a> {
    pub(super) fn new(pattern: usize, symbols: &'a [u8], limit: usize, exact_end: usize) -> Self {
        let loose = symbols.len().saturating_sub(exact_end);
        let limit = limit.min(loose);
        let exact = if limit == 0 { 0..0 } else { loose..symbols.len() };
        Self { symbols: symbols.into(), exact, limit, pattern, is_reverse: false }
    }

    /// At how many offsets it lies within a text of this length.
    pub(super) fn offsets(&self, text_len: usize) -> usize {
        (text_len + 1).saturating_sub(self.symbols.len())
    }

    /// From an offset that is counted from `start`.
    #[inline]
    pub(super) fn site(&self, start: usize, offset: u32, mismatches: u32) -> Site {
        Site {
            offset: start + offset as usize,
            pattern: self.pattern,
            is_reverse: self.is_reverse,
            mismatches: mismatches as usize,
        }
    }

    /// The same pattern on the other strand, where its last symbols come first.
    pub(super) fn reversed(&self, complements: &Complements) -> Result<Self, Error> {
        Ok(Self {
            symbols: complements.reversed(&self.symbols)?.into(),
            exact: 0..self.exact.len(),
            is_reverse: true,
            ..*self
        })
    }
}

/// The byte that pairs with each byte, in DNA and in RNA. The wildcard pairs with itself.
pub(super) struct Complements {
    dna: [u8; BYTES],
    rna: [u8; BYTES],
    wildcard: Option<u8>,
}

impl Complements {
    pub(super) fn new(wildcard: Option<u8>) -> Self {
        let [dna, rna] = [false, true].map(|is_rna| {
            std::array::from_fn(|byte| match byte as u8 {
                symbol if Some(symbol) == wildcard => symbol,
                symbol => complement(symbol, is_rna),
            })
        });
        Self { dna, rna, wildcard }
    }

    fn reversed(&self, symbols: &[u8]) -> Result<Vec<u8>, Error> {
        let table = if is_rna(symbols) { &self.rna } else { &self.dna };
        let paired = symbols.iter().map(|&symbol| table[usize::from(symbol)]);
        if let Some(wildcard) = self.wildcard
            && paired.clone().zip(symbols).any(|(new, &old)| new == wildcard && old != wildcard)
        {
            return Err(Error::WildcardIsComplement);
        }
        Ok(paired.rev().collect())
    }
}
