//! Tiles summed in an array with a place for every cell, so that there is nothing to hash or sort.

use std::marker::PhantomData;

use lacunary_reduce::Cpu;

use super::marked_sums::MarkedSums;
use super::tiles::{Tile, Tiled, Tiling};
use crate::value::Arithmetic;

/// Which of a tile's pairs to add. Under addition, they land in its own window and the next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Share {
    All,
    Own,
    Spill,
}

pub(super) struct Window<'a, T, A: Arithmetic> {
    law: PhantomData<T>,
    tiling: &'a Tiling,
    factors: [&'a [A::Factor]; 2],
    /// A ring of one window under XOR, and of two under addition.
    sums: MarkedSums<A>,
}

impl<'a, T: Tiled, A: Arithmetic> Window<'a, T, A> {
    pub(super) fn new(tiling: &'a Tiling, factors: [&'a [A::Factor]; 2]) -> Self {
        let len = if T::SPILLS { 2 } else { 1 } << tiling.log_window;
        Self { law: PhantomData, tiling, factors, sums: MarkedSums::new(len) }
    }

    /// Appends the cells and values of the piece's non-zero terms.
    pub(super) fn add_piece(
        &mut self,
        piece: usize,
        cells: &mut Vec<u64>,
        values: &mut Vec<u64>,
        cpu: Cpu,
    ) {
        let [before, ours, after] = self.tiling.around(piece);
        let spilling = before.iter().rev().take_while(|tile| T::SPILLS && tile.0 + 1 == ours[0].0);
        self.add(&before[before.len() - spilling.count()..], Share::Spill, cpu);
        let mut windows = ours.chunk_by(|a, b| a.0 == b.0).peekable();
        while let Some(tiles) = windows.next() {
            let window = tiles[0].0;
            let next = windows.peek().copied();
            let is_followed =
                next.unwrap_or(after).first().is_some_and(|tile| tile.0 == window + 1);
            let leaves_spill = T::SPILLS && is_followed && next.is_none();
            self.add(tiles, if leaves_spill { Share::Own } else { Share::All }, cpu);
            self.drain(window, cells, values);
            if T::SPILLS && !is_followed {
                self.drain(window + 1, cells, values);
            }
        }
    }

    #[inline(never)]
    fn add(&mut self, tiles: &[Tile], share: Share, cpu: Cpu) {
        let Self { tiling, factors, .. } = *self;
        debug_assert!(self.sums.sums.len().is_power_of_two());
        let sums = &mut self.sums.sums[..];
        let touched = &mut self.sums.marks[..];
        let len = 1 << tiling.log_window;
        cpu.simd.vectorize(
            #[inline(always)]
            move || {
                // Slices that end at the mask let the compiler drop the bounds checks.
                let mask = sums.len() - 1;
                let sums = &mut sums[..=mask];
                let touched = &mut touched[..=mask];
                for &tile in tiles {
                    let [first, second] = tiling.terms(tile);
                    let mut rows = (&tiling.offsets(0)[first.clone()], &factors[0][first]);
                    let mut columns = (&tiling.offsets(1)[second.clone()], &factors[1][second]);
                    if rows.0.len() > columns.0.len() {
                        std::mem::swap(&mut rows, &mut columns);
                    }
                    let start = (tile.0 << tiling.log_window) as usize & mask;
                    let mut own = columns.0.len();
                    for (&offset, &factor) in rows.0.iter().zip(rows.1) {
                        while share != Share::All && own > 0 && offset + columns.0[own - 1] >= len {
                            own -= 1;
                        }
                        let run = if share == Share::Spill { own..columns.0.len() } else { 0..own };
                        let base = (start + offset as usize) as u64;
                        for (&column, other) in columns.0[run.clone()].iter().zip(&columns.1[run]) {
                            let cell =
                                T::default().combine_words(base, column.into()) as usize & mask;
                            A::add_product(&mut sums[cell], &factor, other);
                            touched[cell] = u8::MAX;
                        }
                    }
                }
            },
        );
    }

    /// Empties one window into the output.
    fn drain(&mut self, window: u64, cells: &mut Vec<u64>, values: &mut Vec<u64>) {
        let first = window << self.tiling.log_window;
        let len = 1 << self.tiling.log_window;
        let start = first as usize & (self.sums.sums.len() - 1);
        self.sums.drain(start..start + len, values, |at| cells.push(first + at as u64));
    }
}
