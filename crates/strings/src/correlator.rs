//! Sums of correlations of one block of text with a pattern, modulo a prime.

use lacunary_field::memory::Aligned;
use lacunary_transform::NttWord;
use lacunary_transform::kernel::{Cpu, Plan, Ring};

/// The prime for sums below it, in blocks of up to `MAX_SHORT_BLOCK`.
pub(crate) const SHORT_PRIME: u64 = 998_244_353;
pub(crate) const MAX_SHORT_BLOCK: usize = 1 << 23;

pub(crate) struct Correlator<W> {
    plan: Plan<W>,
    len: usize,
    pattern_len: usize,
}

/// One thread's buffers.
#[derive(Default)]
pub(crate) struct Workspace<W> {
    term: Aligned<W>,
    sum: Aligned<W>,
    terms: usize,
}

impl<W: NttWord> Correlator<W> {
    pub(crate) fn new(prime: u64, len: usize, pattern_len: usize, cpu: Cpu) -> Self {
        debug_assert!(len.is_power_of_two() && (1..=len).contains(&pattern_len));
        Self { plan: Plan::cached(Ring::new(prime, cpu), len), len, pattern_len }
    }

    pub(crate) fn ring(&self) -> &Ring<W> {
        self.plan.ring()
    }

    /// Each block of the text that has an offset of its own, with the first such offset.
    pub(crate) fn blocks<'a, S>(&self, text: &'a [S]) -> impl Iterator<Item = (usize, &'a [S])> {
        debug_assert!(text.len() >= self.pattern_len);
        let starts = (0..=text.len() - self.pattern_len).step_by(self.len + 1 - self.pattern_len);
        starts.map(|start| (start, &text[start..text.len().min(start + self.len)]))
    }

    /// The transform of the pattern, reversed, after `weigh`, which gives residues.
    pub(crate) fn spectrum(&self, pattern: &[u32], weigh: impl Fn(u32) -> u64) -> Aligned<W> {
        let mut spectrum = Aligned::zeroed(self.len);
        spectrum
            .iter_mut()
            .zip(pattern.iter().rev())
            .for_each(|(out, &number)| *out = W::truncate(weigh(number)));
        self.plan.forward(&mut spectrum, pattern.len(), self.len);
        spectrum
    }

    /// Adds the correlation of the block, after `weigh`, with a pattern's spectrum.
    pub(crate) fn add(
        &self,
        work: &mut Workspace<W>,
        block: &[u32],
        weigh: impl Fn(u32) -> u64,
        spectrum: &[W],
    ) {
        debug_assert!(block.len() <= self.len && spectrum.len() == self.len);
        debug_assert!(block.iter().all(|&number| weigh(number) < self.ring().modulus().get()));
        let ring = self.ring();
        let scale = ring.reciprocal_of_len(self.len);
        let target = if work.terms == 0 { &mut work.sum } else { &mut work.term }.scratch(self.len);
        ring.cpu().simd.vectorize(
            #[inline(always)]
            || {
                target
                    .iter_mut()
                    .zip(block)
                    .for_each(|(out, &number)| *out = W::truncate(weigh(number)))
            },
        );
        self.plan.forward(target, block.len(), self.len);
        if work.terms == 0 {
            ring.mul(target, spectrum, scale);
        } else {
            ring.add_product(&mut work.sum[..self.len], [&work.term, spectrum], scale);
        }
        work.terms += 1;
    }

    /// The sum at each of the block's offsets, unless nothing was added. Starts a new sum.
    pub(crate) fn finish<'w>(
        &self,
        work: &'w mut Workspace<W>,
        block_len: usize,
    ) -> Option<&'w [W]> {
        debug_assert!((self.pattern_len..=self.len).contains(&block_len));
        if std::mem::take(&mut work.terms) == 0 {
            return None;
        }
        self.plan.inverse(&mut work.sum[..self.len], self.len);
        // The cyclic product wraps only into the positions before the first whole overlap.
        Some(&work.sum[self.pattern_len - 1..block_len])
    }
}
