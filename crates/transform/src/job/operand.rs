use lacunary_field::packed::Word;

use crate::kernel::ring::Ring;

/// A vector of integers that can be read modulo a prime.
pub(crate) trait Operand: Sync {
    fn len(&self) -> usize;
    /// Writes the residues of the values from `start` on.
    fn write_run<W: Word>(&self, ring: &Ring<W>, start: usize, out: &mut [W]);

    /// As `write_run`, on every thread.
    fn write<W: Word>(&self, ring: &Ring<W>, start: usize, out: &mut [W]) {
        const RUN: usize = 1 << 12;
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
        let (words, prime) = (&self.0[start..], ring.modulus().get());
        let copy_if_reduced = |out: &mut [W]| {
            ring.cpu().simd.vectorize(
                #[inline(always)]
                || {
                    let excess = out.iter_mut().zip(words).fold(0, |excess, (out, &word)| {
                        *out = W::truncate(word);
                        excess | word | (prime - 1).wrapping_sub(word)
                    });
                    excess >> 63 == 0
                },
            )
        };
        if words.first().is_none_or(|&first| first < prime) && copy_if_reduced(out) {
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

/// The residues of unsigned words, on vectors. The prime is above 2^32.
fn by_halves<W: Word>(ring: &Ring<W>, out: &mut [W], words: &[u64]) {
    let mut highs = [W::default(); 1024];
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
