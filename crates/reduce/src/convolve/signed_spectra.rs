//! Weighted sums of products of Walsh spectra, one product for each way of signing the terms.
//!
//! The factors are far shorter than the table, so each block of frequencies is made on its own,
//! straight from the terms. That skips the longest layers, and keeps the work in the cache.

use bytemuck::cast_slice_mut;
use lacunary_field::memory::Aligned;
use lacunary_transform::kernel::{Ring, walsh_wrapping};

use super::lanes::pieces;
use crate::key::Keys;

/// Signings whose products are added to the lanes in one pass over them.
pub(super) const BITS_PER_PASS: usize = 4;
const CHUNK: usize = 512;
/// Every block reads every term, so it has at least this many frequencies for each.
const FREQUENCIES_PER_TERM: usize = 4;
const LEAST_BLOCK: usize = 1 << 14;

/// Each term counts as −1 if its key has the bit, and else as 1.
pub(super) struct Signing {
    pub(super) key_bit: Option<u64>,
    pub(super) lane_weights: Vec<u64>,
}

/// A factor's keys, and the bucket of each.
type Factor<'a> = (Keys<'a>, &'a [u32]);

/// Sets each lane, which is zero, to the weighted sum of the products of the two factors' spectra.
pub(super) fn sum_spectra(
    ring: &Ring<u64>,
    factors: [Factor<'_>; 2],
    signings: &[Signing],
    lanes: &mut [&mut [u64]],
) {
    let size = lanes[0].len();
    let terms = factors[0].0.len().midpoint(factors[1].0.len());
    let len = (FREQUENCIES_PER_TERM * terms).next_power_of_two().max(LEAST_BLOCK).min(size);
    let cpu = ring.cpu();
    cpu.map(4 * size, pieces(lanes, len), |(start, mut lanes)| {
        let cells = factors.map(|(_, buckets)| signed_cells(buckets, start, len));
        // Each holds two tables of signed 32-bit sums.
        let mut scratch = [(); BITS_PER_PASS].map(|()| Aligned::<u64>::zeroed(len));
        // Threads share a block only if there are too few to go round.
        let is_shared = cpu.forks(2 * len) && size / len < 2 * cpu.threads();
        let words = if is_shared { 2 * len } else { 0 };
        for signings in signings.chunks(BITS_PER_PASS) {
            let tables = scratch.iter_mut().zip(signings).flat_map(|(scratch, signing)| {
                let tables = cast_slice_mut::<u64, u32>(scratch).chunks_exact_mut(len);
                tables.enumerate().map(|(side, table)| (table, side, signing.key_bit))
            });
            let spectra = cpu.map(words, tables, |(table, side, key_bit)| {
                scatter_signs(table, factors[side].0, &cells[side], key_bit);
                walsh_wrapping(cpu.single_threaded(), table);
                &*table
            });
            cpu.map(words, pieces(&mut lanes, LEAST_BLOCK.min(len)), |(start, lanes)| {
                accumulate(ring, &spectra, signings, start, lanes);
            });
        }
        lanes.iter_mut().for_each(|lane| ring.finish_sums(lane));
    });
}

/// Twice each bucket's place in the block from `start`, plus one if the skipped layers negate it.
fn signed_cells(buckets: &[u32], start: usize, len: usize) -> Vec<u32> {
    let cells = buckets.iter().map(|bucket| {
        let is_negated = (bucket & start as u32).count_ones() % 2;
        2 * (bucket & (len - 1) as u32) + is_negated
    });
    cells.collect()
}

fn scatter_signs(table: &mut [u32], keys: Keys<'_>, cells: &[u32], key_bit: Option<u64>) {
    table.fill(0);
    let position = key_bit.unwrap_or(0);
    let counts = u32::from(key_bit.is_some());
    debug_assert!(position < 64 * keys.width() as u64);
    let limbs = &keys.limbs()[position as usize / 64..];
    for (at, &cell) in cells.iter().enumerate() {
        let is_negative =
            (cell ^ (counts & (limbs[at * keys.width()] >> (position % 64)) as u32)) & 1;
        let sum = &mut table[cell as usize / 2];
        *sum = sum.wrapping_add(1).wrapping_sub(2 * is_negative);
    }
}

/// Adds the weighted product of each pair of spectra to the lanes, which begin at `start`.
fn accumulate(
    ring: &Ring<u64>,
    spectra: &[&[u32]],
    signings: &[Signing],
    start: usize,
    mut lanes: Vec<&mut [u64]>,
) {
    let prime = ring.modulus().get();
    let len = lanes[0].len();
    let mut products = [[0; CHUNK]; BITS_PER_PASS];
    for offset in (0..len).step_by(CHUNK) {
        let chunk = start + offset..start + offset + CHUNK.min(len);
        for (spectra, products) in spectra.chunks_exact(2).zip(&mut products) {
            let factors = spectra[0][chunk.clone()].iter().zip(&spectra[1][chunk.clone()]);
            let exact = factors.map(|(&a, &b)| i64::from(a as i32) * i64::from(b as i32));
            let exact = products.iter_mut().zip(exact);
            // No product exceeds the number of pairs, which is below the prime.
            ring.cpu().simd.vectorize(
                #[inline(always)]
                || exact.for_each(|(out, product)| *out = prime.wrapping_add_signed(product)),
            );
        }
        for (at, lane) in lanes.iter_mut().enumerate() {
            let scales = std::array::from_fn(|bit| {
                signings.get(bit).map_or(0, |signing| signing.lane_weights[at])
            });
            if scales != [0; BITS_PER_PASS] {
                let products = products.each_ref().map(|products| &products[..]);
                ring.add_combination(&mut lane[offset..][..chunk.len()], products, scales);
            }
        }
    }
}
