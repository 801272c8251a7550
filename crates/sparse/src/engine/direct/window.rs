//! Tiles summed in an array with a place for every cell, so that there is nothing to hash or sort.

use lacunary_field::internal::{advise_huge_pages, top_bits};
use lacunary_reduce::internal::Group;
use lacunary_transform::internal::Cpu;

use super::arithmetic::Arithmetic;
use super::tiles::{Tile, Tiling};

/// Which of a tile's pairs to add. Under addition, they land in its own window and the next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Share {
    All,
    Own,
    Spill,
}

pub(super) struct Window<'a, A: Arithmetic> {
    tiling: &'a Tiling,
    factors: [&'a [A::Factor]; 2],
    /// A ring of one window under XOR, and of two under addition.
    sums: Vec<A::Sum>,
    /// All ones where a pair has landed. A plain store is cheaper than setting a bit.
    touched: Vec<u8>,
}

impl<'a, A: Arithmetic> Window<'a, A> {
    pub(super) fn new<G: Group>(tiling: &'a Tiling, factors: [&'a [A::Factor]; 2]) -> Self {
        let len = if G::XOR { 1 } else { 2 } << tiling.log_window;
        let mut sums = Vec::with_capacity(len);
        advise_huge_pages(&mut sums);
        sums.resize_with(len, A::zero);
        Self { tiling, factors, sums, touched: vec![0; len] }
    }

    /// Appends the cells and values of the piece's non-zero terms.
    pub(super) fn add_piece<G: Group>(
        &mut self,
        piece: usize,
        cells: &mut Vec<u64>,
        values: &mut A::Output,
        cpu: Cpu,
    ) {
        let [before, ours, after] = self.tiling.around(piece);
        let spilling = before.iter().rev().take_while(|tile| !G::XOR && tile.0 + 1 == ours[0].0);
        self.add::<G>(&before[before.len() - spilling.count()..], Share::Spill, cpu);
        let mut windows = ours.chunk_by(|a, b| a.0 == b.0).peekable();
        while let Some(tiles) = windows.next() {
            let (window, next) = (tiles[0].0, windows.peek().copied());
            let is_followed =
                next.unwrap_or(after).first().is_some_and(|tile| tile.0 == window + 1);
            let leaves_spill = !G::XOR && is_followed && next.is_none();
            self.add::<G>(tiles, if leaves_spill { Share::Own } else { Share::All }, cpu);
            self.drain(window, cells, values);
            if !G::XOR && !is_followed {
                self.drain(window + 1, cells, values);
            }
        }
    }

    #[inline(never)]
    fn add<G: Group>(&mut self, tiles: &[Tile], share: Share, cpu: Cpu) {
        let (tiling, factors, mask) = (self.tiling, self.factors, self.sums.len() - 1);
        let (sums, touched) = (&mut self.sums[..=mask], &mut self.touched[..=mask]);
        let len = 1 << tiling.log_window;
        cpu.simd.vectorize(
            #[inline(always)]
            move || {
                for &tile in tiles {
                    let [first, second] = tiling.terms(tile);
                    let mut rows = (&tiling.offsets(0)[first.clone()], &factors[0][first]);
                    let mut columns = (&tiling.offsets(1)[second.clone()], &factors[1][second]);
                    if rows.0.len() > columns.0.len() {
                        (rows, columns) = (columns, rows);
                    }
                    let start = (tile.0 << tiling.log_window) as usize & mask;
                    let mut own = columns.0.len();
                    for (&offset, factor) in rows.0.iter().zip(rows.1) {
                        while share != Share::All && own > 0 && offset + columns.0[own - 1] >= len {
                            own -= 1;
                        }
                        let run = if share == Share::Spill { own..columns.0.len() } else { 0..own };
                        let (base, factor) = ((start + offset as usize) as u64, factor.clone());
                        for (&column, other) in columns.0[run.clone()].iter().zip(&columns.1[run]) {
                            let cell = G::combine(&base, &column.into()) as usize & mask;
                            A::add_product(&mut sums[cell], &factor, other);
                            touched[cell] = u8::MAX;
                        }
                    }
                }
            },
        );
    }

    /// Empties one window into the output.
    fn drain(&mut self, window: u64, cells: &mut Vec<u64>, values: &mut A::Output) {
        let (first, len) = (window << self.tiling.log_window, 1 << self.tiling.log_window);
        let start = first as usize & (self.sums.len() - 1);
        let sums = self.sums[start..][..len].as_chunks_mut::<64>().0;
        let touched = self.touched[start..][..len].as_chunks_mut::<64>().0;
        for (line, (sums, touched)) in (0..).zip(sums.iter_mut().zip(touched)) {
            let mut bits = top_bits(touched);
            if bits != 0 {
                *touched = [0; 64];
            }
            while bits != 0 {
                let at = bits.trailing_zeros();
                if A::emit(&std::mem::replace(&mut sums[at as usize], A::zero()), values) {
                    cells.push(first + 64 * line + u64::from(at));
                }
                bits &= bits - 1;
            }
        }
    }
}
