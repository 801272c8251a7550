//! Magnitudes cut into digits so short that a whole column of digit products fits a word.

use lacunary_reduce::key;

/// Up to this many limbs, a column of 28-bit products fits a word with its carry.
const MAX_LIMBS_FOR_LONG_DIGITS: usize = 105;

/// Eight digits, two to a word, the lowest first.
pub(super) type Block = [u64; 4];
pub(super) const BLOCK_DIGITS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DigitBits {
    Long = 28,
    Short = 24,
}

impl DigitBits {
    /// For products whose shorter factor has up to this many limbs.
    pub(super) fn for_limbs(limbs: usize) -> Self {
        if limbs <= MAX_LIMBS_FOR_LONG_DIGITS { Self::Long } else { Self::Short }
    }
}

/// One number's digits, with zeros up to a whole block.
#[derive(Clone, Copy)]
pub(super) struct Digits<'a> {
    pub(super) blocks: &'a [Block],
    pub(super) len: usize,
}

#[derive(Default)]
pub(super) struct DigitList {
    blocks: Vec<Block>,
    /// Each number's first block, and how many digits it has.
    places: Vec<(usize, usize)>,
}

impl DigitList {
    pub(super) fn push(&mut self, magnitude: &[u64], bits: DigitBits) {
        let bits = bits as u64;
        let len = key::bits(magnitude).div_ceil(bits) as usize;
        let digit = |at: usize| key::window(magnitude, at as u64 * bits) & ((1 << bits) - 1);
        self.places.push((self.blocks.len(), len));
        for first in (0..len).step_by(BLOCK_DIGITS) {
            let word = |at| digit(first + 2 * at) | digit(first + 2 * at + 1) << 32;
            self.blocks.push(std::array::from_fn(word));
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, at: usize) -> Digits<'_> {
        let (first, len) = self.places[at];
        Digits { blocks: &self.blocks[first..first + len.div_ceil(BLOCK_DIGITS)], len }
    }
}
