//! One product modulo one prime, and the same product modulo each prime of a set.

use lacunary_field::InstructionSet;
use lacunary_field::memory::Aligned;

use super::classical;
use super::operand::Operand;
use super::shape::Shape;
use crate::algorithm::Algorithm;
use crate::error::Error;
use crate::kernel::crt::{Crt, TWO_ADICITY};
use crate::kernel::plan::{Plan, PlanWord, truncated_len};
use crate::kernel::ring::Ring;
use crate::kernel::walsh::walsh_modular;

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
        match self.shape {
            Shape::Xor => 1,
            Shape::Cyclic(len) if len.is_power_of_two() && len < whole => len,
            _ => match (4 * self.short.len()).next_power_of_two().max(1024) {
                block if 2 * block < whole => block,
                _ => whole,
            },
        }
    }

    /// Calls `finish` with the product's residues modulo each prime.
    pub(crate) fn modulo_each<R>(&self, crt: &Crt, finish: impl FnOnce(&[&[u64]]) -> R) -> R {
        let mut scratch = Aligned::default();
        let products: Vec<_> =
            crt.rings().iter().map(|ring| self.modulo(ring, &mut scratch)).collect();
        drop(scratch);
        finish(&products.iter().map(|product| &product[..self.len()]).collect::<Vec<_>>())
    }

    /// The product's residues, followed by scratch.
    pub(crate) fn modulo<W: PlanWord>(
        &self,
        ring: &Ring<W>,
        scratch: &mut Aligned<W>,
    ) -> Aligned<W> {
        let classical = match (self.chosen_algorithm(ring), self.shape) {
            (Algorithm::Schoolbook, Shape::Xor) => return self.xor_pairwise(ring),
            (_, Shape::Xor) => return self.xor(ring, scratch),
            (Algorithm::Schoolbook, _) => classical::schoolbook,
            (Algorithm::Karatsuba, _) => classical::karatsuba,
            (Algorithm::Toom3, _) => classical::toom3,
            _ => return self.by_transform(ring, scratch),
        };
        let product = classical(ring, &self.long.residues(ring), &self.short.residues(ring));
        let mut out = Aligned::zeroed(product.len().max(self.len()));
        out[..product.len()].copy_from_slice(&product);
        self.wrap(ring, &mut out);
        out
    }

    /// The crossover for equal lengths is from the `products` benchmark, in which Karatsuba and
    /// Toom-3 never lead. Transforms pay sooner in blocks, or against scalar code.
    fn chosen_algorithm<W: PlanWord>(&self, ring: &Ring<W>) -> Algorithm {
        let scalar = ring.cpu().simd.instruction_set() == InstructionSet::Scalar;
        let crossover = if scalar || self.long.len() > 4 * self.short.len() { 20 } else { 48 };
        match self.algorithm {
            Algorithm::Auto if self.shape != Shape::Xor && self.short.len() <= crossover => {
                Algorithm::Schoolbook
            }
            Algorithm::Auto => Algorithm::Transform,
            forced => forced,
        }
    }

    /// Folds a linear product to a cyclic one.
    fn wrap<W: PlanWord>(&self, ring: &Ring<W>, product: &mut [W]) {
        if let Shape::Cyclic(len) = self.shape
            && let Some(wrapped) = self.linear_len().checked_sub(len)
        {
            let (front, back) = product.split_at_mut(len);
            ring.add(&mut front[..wrapped], &back[..wrapped]);
        }
    }

    fn by_transform<W: PlanWord>(&self, ring: &Ring<W>, scratch: &mut Aligned<W>) -> Aligned<W> {
        let len = self.transform_len();
        let plan = Plan::cached(*ring, len).for_products();
        let is_cyclic = self.shape == Shape::Cyclic(len);
        if len < self.linear_len() && !is_cyclic {
            let mut out = self.by_blocks(&plan, scratch.scratch(len));
            self.wrap(ring, &mut out);
            return out;
        }
        let product_len = self.linear_len().min(len);
        let needed = truncated_len(product_len);
        let transform = |operand: &O, data: &mut [W]| {
            operand.write(ring, 0, &mut data[..operand.len()]);
            plan.forward(data, operand.len(), product_len);
        };
        let mut out = Aligned::zeroed(len.max(self.len()));
        if std::ptr::eq(self.long, self.short) {
            transform(self.long, &mut out[..len]);
            plan.multiply(&mut out[..needed], None, len);
        } else {
            ring.cpu().join(
                2 * len,
                || transform(self.long, &mut out[..len]),
                || transform(self.short, scratch.scratch(len)),
            );
            plan.multiply(&mut out[..needed], Some(scratch), len);
        }
        plan.inverse(&mut out[..len], product_len);
        if !is_cyclic {
            self.wrap(ring, &mut out);
        }
        // The inverse leaves other representatives of zero past the product.
        if let Some(rest) = out.get_mut(product_len..self.len()) {
            rest.fill(W::default());
        }
        out
    }

    /// Overlap-save, in O(n log m) time.
    fn by_blocks<W: PlanWord>(&self, plan: &Plan<W>, spectrum: &mut [W]) -> Aligned<W> {
        const BLOCKS_PER_TASK: usize = 8;
        let (ring, len, overlap) = (plan.ring(), spectrum.len(), self.short.len() - 1);
        let step = len - overlap;
        self.short.write(ring, 0, &mut spectrum[..=overlap]);
        plan.forward(spectrum, overlap + 1, len);
        let mut out = Aligned::zeroed(self.linear_len().max(self.len()));
        ring.cpu().for_chunks(
            &mut out[..self.linear_len()],
            BLOCKS_PER_TASK * step,
            |task, out| {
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
            },
        );
        out
    }

    fn xor<W: PlanWord>(&self, ring: &Ring<W>, scratch: &mut Aligned<W>) -> Aligned<W> {
        // The short input has no high bits, so each block of the long one is on its own.
        let block = self.short.len().next_power_of_two().max(1024).min(self.len());
        let (spectrum, scale) = (scratch.scratch(block), ring.reciprocal_of_len(block));
        spectrum[self.short.len()..].fill(W::default());
        self.short.write(ring, 0, &mut spectrum[..self.short.len()]);
        walsh_modular(ring, spectrum);
        let mut out = Aligned::zeroed(self.len());
        self.long.write(ring, 0, &mut out[..self.long.len()]);
        ring.cpu().for_chunks(&mut out, block, |_, out| {
            walsh_modular(ring, out);
            ring.mul(out, spectrum, scale);
            walsh_modular(ring, out);
        });
        out
    }

    fn xor_pairwise<W: PlanWord>(&self, ring: &Ring<W>) -> Aligned<W> {
        let (mut out, short) = (Aligned::<W>::zeroed(self.len()), self.short.residues(ring));
        for (i, a) in self.long.residues(ring).into_iter().enumerate() {
            for (j, &b) in short.iter().enumerate() {
                out[i ^ j] =
                    W::truncate(ring.modulus().mul_add(a.into(), b.into(), out[i ^ j].into()));
            }
        }
        out
    }
}
