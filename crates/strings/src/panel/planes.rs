//! A block of text as bit planes: one for each symbol of the patterns, set where that mismatches.
//!
//! The block is cut into eight stripes, and bit k of a plane's byte i stands for letter i of stripe
//! k. Moving along the text is then moving along the bytes, so a pattern needs no shifts.

use std::cmp::Reverse;

use lacunary_field::memory::Aligned;

use crate::classes::BYTES;
use crate::scanner::Agreement;

pub(super) const STRIPES: usize = u8::BITS as usize;
/// The most offsets in a stripe. The planes of all nucleotide codes then fit the nearest cache.
pub(super) const MAX_STRIPE: usize = 2048;
/// Stripes and planes are whole multiples of this many bytes.
pub(super) const GRAIN: usize = 128;
/// The start of the plane that has no mismatches.
pub(super) const BLANK: u32 = 0;

/// A byte that some pattern symbol accepts, and the starts of the planes of those that do.
#[derive(Debug)]
struct Letter {
    byte: u8,
    planes: Vec<u32>,
}

/// Where the planes are, which is the same for every block.
pub(super) struct Layout {
    /// The start of each pattern symbol's plane.
    starts: [u32; BYTES],
    /// How many bytes each pattern symbol accepts.
    breadths: [u16; BYTES],
    /// Those that the patterns use most come first.
    letters: Vec<Letter>,
    /// How far a pattern may reach past the end of a stripe.
    overlap: usize,
    plane_count: usize,
}

impl Layout {
    /// For patterns that have each byte this many times.
    pub(super) fn new(uses: &[usize; BYTES], longest: usize, agreement: Agreement<'_>) -> Self {
        let overlap = (longest - 1).next_multiple_of(GRAIN);
        let mut starts = [BLANK; BYTES];
        let mut breadths = [0; BYTES];
        let mut letters: Vec<_> =
            (0..=u8::MAX).map(|byte| Letter { byte, planes: Vec::new() }).collect();
        let mut plane_count = 1;
        for ours in (0..=u8::MAX).filter(|&ours| uses[usize::from(ours)] > 0) {
            if Some(ours) == agreement.wildcard {
                continue;
            }
            let start = (plane_count * (MAX_STRIPE + overlap)) as u32;
            plane_count += 1;
            starts[usize::from(ours)] = start;
            for letter in letters.iter_mut().filter(|letter| agreement.accepts(ours, letter.byte)) {
                letter.planes.push(start);
                breadths[usize::from(ours)] += 1;
            }
        }
        letters.retain(|letter| !letter.planes.is_empty());
        letters.sort_by_key(|letter| Reverse(uses[usize::from(letter.byte)]));
        Self { starts, breadths, letters, overlap, plane_count }
    }

    /// The start of a pattern symbol's plane. The wildcard's is [`BLANK`].
    pub(super) fn start(&self, symbol: u8) -> u32 {
        self.starts[usize::from(symbol)]
    }

    /// How many bytes a pattern symbol accepts.
    pub(super) fn breadth(&self, symbol: u8) -> u16 {
        self.breadths[usize::from(symbol)]
    }

    /// What one thread's [`Planes`] take.
    pub(super) fn bytes(&self) -> usize {
        (self.plane_count + 2 + STRIPES) * self.plane_len()
    }

    fn plane_len(&self) -> usize {
        MAX_STRIPE + self.overlap
    }
}

/// One thread's planes.
pub(super) struct Planes<'a> {
    layout: &'a Layout,
    bits: Aligned<u8>,
    /// The layout's letters. Those that the last block had come first.
    letters: Vec<&'a Letter>,
    /// Where the block has the letter at hand.
    equal: Aligned<u8>,
    /// Where it has any of the letters so far.
    known: Aligned<u8>,
    padded: Vec<u8>,
}

impl<'a> Planes<'a> {
    pub(super) fn new(layout: &'a Layout) -> Self {
        Self {
            layout,
            bits: Aligned::zeroed(layout.plane_count * layout.plane_len()),
            letters: layout.letters.iter().collect(),
            equal: Aligned::zeroed(layout.plane_len()),
            known: Aligned::zeroed(layout.plane_len()),
            padded: Vec::new(),
        }
    }

    pub(super) fn bits(&self) -> &[u8] {
        &self.bits
    }

    /// Makes the planes of the block at the start of `text`, with this many offsets in each stripe. Past
    /// the end of the text they mean nothing.
    #[inline(always)]
    pub(super) fn fill(&mut self, text: &[u8], stripe: usize) {
        debug_assert!(!text.is_empty() && stripe.is_multiple_of(GRAIN) && stripe <= MAX_STRIPE);
        let len = stripe + self.layout.overlap;
        let block_len = STRIPES * stripe + self.layout.overlap;
        let block = text.get(..block_len).unwrap_or_else(|| {
            self.padded.clear();
            self.padded.extend_from_slice(text);
            self.padded.resize(block_len, text[0]);
            &self.padded
        });
        for plane in self.bits.chunks_exact_mut(self.layout.plane_len()).skip(1) {
            plane[..len].fill(u8::MAX);
        }
        let equal = &mut self.equal[..len];
        let known = &mut self.known[..len];
        known.fill(0);

        let mut present = 0;
        for at in 0..self.letters.len() {
            let letter = self.letters[at];
            mark(block, stripe, letter.byte, equal);
            if equal.iter().fold(0, |any, bits| any | bits) == 0 {
                continue;
            }
            self.letters.swap(present, at);
            present += 1;
            for &start in &letter.planes {
                for (bits, equal) in self.bits[start as usize..].iter_mut().zip(&*equal) {
                    *bits &= !equal;
                }
            }
            known.iter_mut().zip(&*equal).for_each(|(known, equal)| *known |= equal);
            // Most DNA is done after four letters, though the codes accept thirty-two.
            if known.iter().fold(u8::MAX, |all, bits| all & bits) == u8::MAX {
                break;
            }
        }
    }
}

/// Sets the bits of the places where the block has this letter, and clears the others.
#[inline(always)]
fn mark(block: &[u8], stripe: usize, letter: u8, plane: &mut [u8]) {
    for (column, out) in (0..).step_by(GRAIN).zip(plane.as_chunks_mut::<GRAIN>().0) {
        let mut bits = [0_u8; GRAIN];
        for number in (0..STRIPES).rev() {
            let letters = &block[number * stripe + column..][..GRAIN];
            for (bits, &theirs) in bits.iter_mut().zip(letters) {
                *bits = bits.wrapping_add(*bits).wrapping_add(u8::from(theirs == letter));
            }
        }
        *out = bits;
    }
}
