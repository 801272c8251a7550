//! The folded sum of some blocks' products. They add up as spectra, so the sum is transformed back,
//! and peeled, only once.

use lacunary_field::memory::Aligned;
use lacunary_transform::kernel::Cyclic;

use super::lanes::scatter_some;
use crate::blocks::Blocks;
use crate::error::Error;
use crate::run::Run;

/// One prime's share of a round.
pub(super) struct BlockSum<'a> {
    pub(super) blocks: Blocks<'a>,
    pub(super) cyclic: Cyclic<'a, u64>,
    pub(super) prime: u64,
    /// The length of the table.
    pub(super) size: usize,
    /// For each factor, the bucket of each term.
    pub(super) buckets: [&'a [u32]; 2],
    /// For each factor, what each term adds to X, and to Y if this prime has it.
    pub(super) weights: [Vec<&'a [u64]>; 2],
}

impl BlockSum<'_> {
    /// Writes X to the first of the sums, and Y to the second if there is one.
    pub(super) fn fold(
        &self,
        sums: &mut [&mut [u64]],
        scratch: &mut [[Aligned<u64>; 2]; 2],
        run: &mut Run<'_>,
    ) -> Result<(), Error> {
        let cpu = run.cpu;
        let cyclic = self.cyclic;
        let len = cyclic.buffer_len();
        let moments = sums.len();
        let mut buffers = scratch.each_mut().map(|buffers| {
            buffers[..moments].iter_mut().map(|lane| lane.scratch(len)).collect::<Vec<_>>()
        });
        sums.iter_mut().for_each(|sum| sum.fill(0));
        for terms in self.blocks.iter() {
            run.go_on()?;
            let mut inputs = Vec::new();
            for (side, buffers) in buffers.iter_mut().enumerate() {
                let lanes = buffers.iter_mut().zip(&self.weights[side]);
                inputs.extend(lanes.map(|(buffer, weights)| (side, buffer, weights)));
            }
            run.transform(|| {
                cpu.map(4 * len, inputs, |(side, buffer, weights)| {
                    let table = &mut buffer[..self.size];
                    scatter_some(table, self.prime, self.buckets[side], weights, terms[side]);
                    cyclic.forward(buffer);
                })
            });
            let [ours, theirs] = &buffers;
            run.transform(|| {
                // By the product rule, each moment takes the products whose two moments add up to it.
                for (moment, sum) in sums.iter_mut().enumerate() {
                    for own in 0..=moment {
                        cyclic.add_product(sum, [ours[own], theirs[moment - own]], 1);
                    }
                }
            });
        }
        run.transform(|| cpu.map(4 * len, sums, |sum| cyclic.inverse(sum)));
        Ok(())
    }
}
