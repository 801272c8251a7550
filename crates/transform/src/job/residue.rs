//! One product modulo one prime, and the same product modulo each prime of a set.

use lacunary_field::memory::Aligned;

use super::classical;
use super::operand::Operand;
use super::shape::Shape;
use crate::algorithm::Algorithm;
use crate::error::Error;
use crate::kernel::crt::{Crt, TWO_ADICITY};
use crate::kernel::plan::{NttWord, Plan, truncated_len};
use crate::kernel::ring::Ring;
use crate::kernel::walsh::walsh_modular;
use crate::progress::Progress;

/// A lopsided product goes by blocks this many times as long as the short input, so that at most a
/// quarter of each block is overlap.
const BLOCK_PER_SHORT: usize = 4;
/// Shorter blocks cost more in calls than they save in layers.
const MIN_BLOCK: usize = 1024;
/// Blocks that share one buffer and one hand-off to a thread.
const BLOCKS_PER_TASK: usize = 8;
/// A watched product without transforms reports after about this many pairs: a tenth of a second.
const PAIRS_PER_REPORT: usize = 1 << 28;
/// Two of a product's three transforms go forward.
const FORWARD_SHARE: f64 = 2.0 / 3.0;
/// The share of the work before the residues are joined into integers.
const RESIDUES_SHARE: f64 = 0.9;

/// A product of two non-empty inputs.
pub(crate) struct Job<'a, O> {
    long: &'a O,
    short: &'a O,
    shape: Shape,
    algorithm: Algorithm,
}

impl<'a, O: Operand> Job<'a, O> {
    pub(crate) fn new(
        a: &'a O,
        b: &'a O,
        shape: Shape,
        algorithm: Algorithm,
    ) -> Result<Self, Error> {
        let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        debug_assert!(short.len() > 0);
        let job = Self { long, short, shape, algorithm };
        if shape == Shape::Xor && matches!(algorithm, Algorithm::Toom3 | Algorithm::Karatsuba) {
            return Err(Error::AlgorithmDoesNotApply(algorithm));
        }
        if job.len().max(job.transform_len()) as u64 > 1 << TWO_ADICITY {
            return Err(Error::TooLong);
        }
        Ok(job)
    }

    pub(crate) fn len(&self) -> usize {
        self.shape.len(self.long.len(), self.short.len())
    }

    fn linear_len(&self) -> usize {
        self.long.len() + self.short.len() - 1
    }

    /// The longest transform that the product takes.
    pub(crate) fn transform_len(&self) -> usize {
        let whole = self.linear_len().next_power_of_two();
        let block = (BLOCK_PER_SHORT * self.short.len()).next_power_of_two().max(MIN_BLOCK);
        match self.shape {
            Shape::Xor => 1,
            Shape::Cyclic(len) if len.is_power_of_two() && len < whole => len,
            _ if 2 * block < whole => block,
            _ => whole,
        }
    }

    /// Calls `finish` with the product's residues modulo each prime.
    pub(crate) fn modulo_each<R>(
        &self,
        crt: &Crt,
        progress: Progress<'_>,
        finish: impl FnOnce(&[&[u64]]) -> R,
    ) -> Result<R, Error> {
        let progress = progress.between(0.0, RESIDUES_SHARE);
        let mut scratch = Aligned::default();
        let mut products = Vec::new();
        for (at, ring) in crt.rings().iter().enumerate() {
            products.push(self.modulo(ring, &mut scratch, progress.step(at, crt.rings().len()))?);
        }
        drop(scratch);
        Ok(finish(&products.iter().map(|product| &product[..self.len()]).collect::<Vec<_>>()))
    }

    /// The product's residues, followed by scratch.
    pub(crate) fn modulo<W: NttWord>(
        &self,
        ring: &Ring<W>,
        scratch: &mut Aligned<W>,
        progress: Progress<'_>,
    ) -> Result<Aligned<W>, Error> {
        progress.report(0.0)?;
        if self.shape == Shape::Xor {
            return match self.algorithm {
                Algorithm::Schoolbook => self.xor_pairwise(ring, progress),
                _ => self.xor(ring, scratch, progress),
            };
        }
        match self.algorithm.resolved(self.long.len(), self.short.len(), ring.cpu().simd) {
            Algorithm::Schoolbook => {
                let piece = (PAIRS_PER_REPORT / self.short.len()).max(MIN_BLOCK);
                self.by_pieces(ring, classical::schoolbook, piece, progress)
            }
            Algorithm::Karatsuba => self.by_splitting(ring, classical::karatsuba, progress),
            Algorithm::Toom3 => self.by_splitting(ring, classical::toom3, progress),
            _ => self.by_transform(ring, scratch, progress),
        }
    }

    /// These methods gain nothing on a piece that is shorter than the short input.
    fn by_splitting<W: NttWord>(
        &self,
        ring: &Ring<W>,
        product: classical::Product<W>,
        progress: Progress<'_>,
    ) -> Result<Aligned<W>, Error> {
        let piece = PAIRS_PER_REPORT.div_ceil(self.short.len()).next_multiple_of(self.short.len());
        self.by_pieces(ring, product, piece, progress)
    }

    /// Sums the products of the short input with each piece of the long one.
    fn by_pieces<W: NttWord>(
        &self,
        ring: &Ring<W>,
        product: classical::Product<W>,
        piece_len: usize,
        progress: Progress<'_>,
    ) -> Result<Aligned<W>, Error> {
        let long = self.long.residues(ring);
        let short = self.short.residues(ring);
        let mut out = Aligned::zeroed(self.linear_len().max(self.len()));
        for (start, piece) in (0..).step_by(piece_len).zip(long.chunks(piece_len)) {
            let terms = product(ring, piece, &short);
            if start == 0 {
                out[..terms.len()].copy_from_slice(&terms);
            } else {
                progress.report(start as f64 / long.len() as f64)?;
                ring.add(&mut out[start..][..terms.len()], &terms);
            }
        }
        self.wrap(ring, &mut out);
        Ok(out)
    }

    /// Folds a linear product to a cyclic one.
    fn wrap<W: NttWord>(&self, ring: &Ring<W>, product: &mut [W]) {
        if let Shape::Cyclic(len) = self.shape
            && let Some(wrapped) = self.linear_len().checked_sub(len)
        {
            let (front, back) = product.split_at_mut(len);
            ring.add(&mut front[..wrapped], &back[..wrapped]);
        }
    }

    fn by_transform<W: NttWord>(
        &self,
        ring: &Ring<W>,
        scratch: &mut Aligned<W>,
        progress: Progress<'_>,
    ) -> Result<Aligned<W>, Error> {
        let len = self.transform_len();
        let plan = Plan::cached(*ring, len).for_products();
        let is_cyclic = self.shape == Shape::Cyclic(len);
        if len < self.linear_len() && !is_cyclic {
            let mut out = self.by_blocks(&plan, scratch.scratch(len), progress)?;
            self.wrap(ring, &mut out);
            return Ok(out);
        }
        let product_len = self.linear_len().min(len);
        let needed = truncated_len(product_len);
        let mut out = Aligned::zeroed(len.max(self.len()));
        if std::ptr::eq(self.long, self.short) {
            write_spectrum(&plan, self.long, &mut out[..len], product_len);
            plan.multiply(&mut out[..needed], None, len);
        } else {
            ring.cpu().join(
                2 * len,
                || write_spectrum(&plan, self.long, &mut out[..len], product_len),
                || write_spectrum(&plan, self.short, scratch.scratch(len), product_len),
            );
            plan.multiply(&mut out[..needed], Some(scratch), len);
        }
        progress.report(FORWARD_SHARE)?;
        plan.inverse(&mut out[..len], product_len);
        if !is_cyclic {
            self.wrap(ring, &mut out);
        }
        // The inverse leaves other representatives of zero past the product.
        if let Some(rest) = out.get_mut(product_len..self.len()) {
            rest.fill(W::default());
        }
        Ok(out)
    }

    /// Overlap-save, in O(n log m) time.
    fn by_blocks<W: NttWord>(
        &self,
        plan: &Plan<W>,
        spectrum: &mut [W],
        progress: Progress<'_>,
    ) -> Result<Aligned<W>, Error> {
        let ring = plan.ring();
        let len = spectrum.len();
        let overlap = self.short.len() - 1;
        let step = len - overlap;
        write_spectrum(plan, self.short, spectrum, len);
        let mut out = Aligned::zeroed(self.linear_len().max(self.len()));
        let product = &mut out[..self.linear_len()];
        progress.for_chunks(ring.cpu(), product, BLOCKS_PER_TASK * step, |task, out| {
            let mut window = Aligned::zeroed(len);
            for (block, out) in (task * BLOCKS_PER_TASK..).zip(out.chunks_mut(step)) {
                let lead = overlap.saturating_sub(block * step);
                let start = block * step + lead - overlap;
                let filled = len.min(lead + self.long.len() - start);
                window[..lead].fill(W::default());
                self.long.write(ring, start, &mut window[lead..filled]);
                plan.forward(&mut window, filled, len);
                plan.multiply(&mut window, Some(spectrum), len);
                plan.inverse(&mut window, len);
                out.copy_from_slice(&window[overlap..][..out.len()]);
            }
        })?;
        Ok(out)
    }

    fn xor<W: NttWord>(
        &self,
        ring: &Ring<W>,
        scratch: &mut Aligned<W>,
        progress: Progress<'_>,
    ) -> Result<Aligned<W>, Error> {
        // The short input has no high bits, so each block of the long one is on its own.
        let block = self.short.len().next_power_of_two().max(MIN_BLOCK).min(self.len());
        let scale = ring.reciprocal_of_len(block);
        let spectrum = scratch.scratch(block);
        spectrum[self.short.len()..].fill(W::default());
        self.short.write(ring, 0, &mut spectrum[..self.short.len()]);
        walsh_modular(ring, spectrum);
        let mut out = Aligned::zeroed(self.len());
        self.long.write(ring, 0, &mut out[..self.long.len()]);
        if block == self.len() {
            progress.report(FORWARD_SHARE / 2.0)?;
            walsh_modular(ring, &mut out);
            progress.report(FORWARD_SHARE)?;
            ring.mul(&mut out, spectrum, scale);
            walsh_modular(ring, &mut out);
            return Ok(out);
        }
        progress.for_chunks(ring.cpu(), &mut out, block, |_, out| {
            walsh_modular(ring, out);
            ring.mul(out, spectrum, scale);
            walsh_modular(ring, out);
        })?;
        Ok(out)
    }

    fn xor_pairwise<W: NttWord>(
        &self,
        ring: &Ring<W>,
        progress: Progress<'_>,
    ) -> Result<Aligned<W>, Error> {
        let mut out = Aligned::<W>::zeroed(self.len());
        let short = self.short.residues(ring);
        // Scalar code takes about sixteen times as long for a pair.
        let rows_per_report = (PAIRS_PER_REPORT / 16).div_ceil(short.len());
        for (i, a) in self.long.residues(ring).into_iter().enumerate() {
            if i % rows_per_report == 0 {
                progress.report(i as f64 / self.long.len() as f64)?;
            }
            for (j, &b) in short.iter().enumerate() {
                let sum = &mut out[i ^ j];
                *sum = W::truncate(ring.modulus().mul_add(a.into(), b.into(), (*sum).into()));
            }
        }
        Ok(out)
    }
}

fn write_spectrum<W: NttWord>(
    plan: &Plan<W>,
    operand: &impl Operand,
    data: &mut [W],
    product_len: usize,
) {
    operand.write(plan.ring(), 0, &mut data[..operand.len()]);
    plan.forward(data, operand.len(), product_len);
}
