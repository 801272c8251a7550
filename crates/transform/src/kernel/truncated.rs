//! Transforms that skip known zeros and unwanted outputs, after van der Hoeven.

use bytemuck::{cast_slice, cast_slice_mut};
use lacunary_field::packed::Lanes;

use super::butterfly::{Butterfly, Edges, converted};
use super::network::{pass, transform};
use super::ring::{Ring, map_cells};
use super::roots::{Fourier, Roots};

/// Between the steps here, values are plain words.
const ALONE: Edges = Edges { enters: true, leaves: true };

/// One transform's constants. Lengths here count cells.
#[derive(Clone, Copy)]
pub(super) struct Truncated<'a, L: Lanes> {
    pub(super) lanes: L,
    pub(super) ring: &'a Ring<L::Word>,
    pub(super) roots: &'a Roots<L::Word>,
    pub(super) forward: Fourier<'a, L::Word, false>,
    pub(super) inverse: Fourier<'a, L::Word, true>,
}

impl<L: Lanes> Truncated<'_, L> {
    fn is_rebased(self, cells: &[L::Cell], block: usize) -> bool {
        block != 0 && cells.len() * L::LANES == Butterfly::<L>::span(self.forward)
    }

    fn rebase(self, butterfly: impl Butterfly<L>, cells: &mut [L::Cell], block: usize) {
        let lanes = self.lanes;
        converted(lanes, butterfly, cells, ALONE, |cells| butterfly.rebase(lanes, cells, block));
    }

    /// The first `needed` values of a block whose coefficients past `filled`, a power of two,
    /// count as zero.
    pub(super) fn forward(self, cells: &mut [L::Cell], block: usize, filled: usize, needed: usize) {
        debug_assert!(filled.is_power_of_two() && filled.max(needed) <= cells.len());
        let lanes = self.lanes;
        let cpu = self.ring.cpu();
        let half = cells.len() / 2;
        if filled == cells.len() && needed == cells.len() {
            return transform(lanes, self.forward, cpu, cells, block);
        }
        if self.is_rebased(cells, block) {
            self.rebase(self.forward, &mut cells[..filled], block);
            return self.forward(cells, 0, filled, needed);
        }
        if filled > half {
            pass::<L, _, 2>(lanes, self.forward, cpu, cells, block, ALONE);
        }
        let (left, right) = cells.split_at_mut(half);
        if needed <= half {
            return self.forward(left, 2 * block, filled.min(half), needed);
        }
        if filled <= half {
            right[..filled].copy_from_slice(&left[..filled]);
        }
        cpu.join(
            needed * L::LANES,
            || self.forward(left, 2 * block, filled.min(half), half),
            || self.forward(right, 2 * block + 1, filled.min(half), needed - half),
        );
    }

    /// From `known` values followed by the later coefficients, to all coefficients. Coefficients
    /// are multiplied by the block's length in words, and everything is below 2p.
    pub(super) fn inverse(self, cells: &mut [L::Cell], block: usize, known: usize) {
        debug_assert!(known <= cells.len());
        let lanes = self.lanes;
        let cpu = self.ring.cpu();
        let half = cells.len() / 2;
        if known == 0 {
            return;
        }
        if known == cells.len() {
            return transform(lanes, self.inverse, cpu, cells, block);
        }
        if self.is_rebased(cells, block) {
            // The twist counts powers from the start of the block, so the values must sit it out.
            let values = cells[..known].to_vec();
            self.rebase(self.forward, cells, block);
            cells[..known].copy_from_slice(&values);
            self.inverse(cells, 0, known);
            return self.rebase(self.inverse, cells, block);
        }
        let root = self.ring.factor(self.roots.get(block));
        let (left, right) = cells.split_at_mut(half);
        if known >= half {
            transform(lanes, self.inverse, cpu, left, 2 * block);
            let rest = known - half;
            self.combine(
                &mut right[rest..],
                &left[rest..],
                #[inline(always)]
                move |lanes, high, left| {
                    let product = lanes.mul_factor(high, lanes.splat_factor(root));
                    lanes.sub(lanes.add(left, lanes.twice()), product)
                },
            );
            self.inverse(right, 2 * block + 1, rest);
            return pass::<L, _, 2>(lanes, self.inverse, cpu, cells, block, ALONE);
        }
        let one_half = self.ring.factor(self.ring.modulus().get().div_ceil(2));
        self.combine(
            &mut left[known..],
            &right[known..],
            #[inline(always)]
            move |lanes, low, high| {
                let sum = lanes.add(low, lanes.mul_factor(high, lanes.splat_factor(root)));
                lanes.mul_factor(sum, lanes.splat_factor(one_half))
            },
        );
        self.inverse(left, 2 * block, known);
        self.combine(
            left,
            right,
            #[inline(always)]
            move |lanes, left, high| {
                let doubled = lanes.below_twice(lanes.add(left, left));
                let product = lanes.mul_factor(high, lanes.splat_factor(root));
                lanes.sub(lanes.add(doubled, lanes.twice()), product)
            },
        );
    }

    fn combine(
        self,
        target: &mut [L::Cell],
        source: &[L::Cell],
        rule: impl Fn(L, L::Vector, L::Vector) -> L::Vector + Copy + Send + Sync,
    ) {
        let lanes = self.lanes;
        map_cells(
            lanes,
            self.ring.cpu(),
            [cast_slice_mut(target)],
            [cast_slice(source)],
            #[inline(always)]
            move |[target], [source]| [lanes.below_twice(rule(lanes, target, source))],
        );
    }
}
