use lacunary_field::packed::Word;

use crate::kernel::ring::Ring;

/// The values that one thread reduces at a time, whose words stay in the first cache.
const RUN: usize = 1 << 12;
/// The high halves that wait on the stack at a time.
const HALVES_RUN: usize = 1024;

/// A vector of integers that can be read modulo a prime.
pub(crate) trait Operand: Sync {
    fn len(&self) -> usize;
    /// Writes the residues of the values from `start` on.
    fn write_run<W: Word>(&self, ring: &Ring<W>, start: usize, out: &mut [W]);

    /// As `write_run`, on every thread.
    fn write<W: Word>(&self, ring: &Ring<W>, start: usize, out: &mut [W]) {
        ring.cpu().for_chunks(out, RUN, |run, out| self.write_run(ring, start + run * RUN, out));
    }

    fn residues<W: Word>(&self, ring: &Ring<W>) -> Vec<W> {
        let mut out = vec![W::default(); self.len()];
        self.write(ring, 0, &mut out);
        out
    }
}

/// Unsigned words.
pub(crate) struct Words<'a>(pub(crate) &'a [u64]);

impl Operand for Words<'_> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn write_run<W: Word>(&self, ring: &Ring<W>, start: usize, out: &mut [W]) {
        let words = &self.0[start..];
        let prime = ring.modulus().get();
        if words.first().is_none_or(|&first| first < prime) && copy_if_reduced(ring, out, words) {
            return;
        }
        if prime >> 32 != 0 {
            return by_halves(ring, out, words);
        }
        let reciprocal = u64::MAX / prime;
        for (out, &word) in out.iter_mut().zip(words) {
            let rest = word - word.carrying_mul(reciprocal, 0).1 * prime;
            *out = W::truncate(rest.min(rest.wrapping_sub(prime)));
        }
    }
}

/// Copies the words, and tells whether all are below the prime.
fn copy_if_reduced<W: Word>(ring: &Ring<W>, out: &mut [W], words: &[u64]) -> bool {
    let largest = ring.modulus().get() - 1;
    ring.cpu().simd.vectorize(
        #[inline(always)]
        || {
            // A word that is too large sets the top bit, in itself or in the difference.
            let mut excess = 0;
            for (out, &word) in out.iter_mut().zip(words) {
                *out = W::truncate(word);
                excess |= word | largest.wrapping_sub(word);
            }
            excess >> 63 == 0
        },
    )
}

/// The residues of unsigned words, on vectors. The prime is above 2^32.
fn by_halves<W: Word>(ring: &Ring<W>, out: &mut [W], words: &[u64]) {
    debug_assert!(ring.modulus().get() >> 32 != 0);
    let mut highs = [W::default(); HALVES_RUN];
    for (out, words) in out.chunks_mut(highs.len()).zip(words.chunks(highs.len())) {
        ring.cpu().simd.vectorize(
            #[inline(always)]
            || {
                for ((low, high), &word) in out.iter_mut().zip(&mut highs).zip(words) {
                    (*low, *high) = (W::truncate(word & 0xffff_ffff), W::truncate(word >> 32));
                }
            },
        );
        ring.add_scaled(out, &highs, 1 << 32);
    }
}
