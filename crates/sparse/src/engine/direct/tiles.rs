//! The pairs of a product whose terms cluster in its box. The box is cut into windows of
//! consecutive cells, and a *tile* is one window's terms of a factor times one window's of the other.

use std::ops::{Range, RangeInclusive};

use lacunary_reduce::Cpu;
use lacunary_reduce::key::Sorter;

use crate::group::{Addition, Grid, Group, Support, Xor};

/// A law on cells under which a tile's pairs land in few windows.
pub(super) trait Tiled: Group + Default {
    /// Whether they reach the window after the tile's own.
    const SPILLS: bool;

    /// A run of their increasing windows, with all those that bring ours to a wanted one.
    fn partners(ours: u64, theirs: &[u64], wanted: &RangeInclusive<u64>) -> Range<usize>;
}

impl Tiled for Addition {
    const SPILLS: bool = true;

    fn partners(ours: u64, theirs: &[u64], wanted: &RangeInclusive<u64>) -> Range<usize> {
        theirs.partition_point(|window| ours + window < *wanted.start())
            ..theirs.partition_point(|window| ours + window <= *wanted.end())
    }
}

impl Tiled for Xor {
    const SPILLS: bool = false;

    fn partners(_: u64, theirs: &[u64], _: &RangeInclusive<u64>) -> Range<usize> {
        0..theirs.len()
    }
}

/// One factor's terms, window by window.
struct Groups {
    /// Each term's cell, counted from the start of its window.
    offsets: Vec<u32>,
    /// The number of each window that has terms.
    windows: Vec<u64>,
    /// Each window's first term, and the end of the last.
    starts: Vec<usize>,
}

impl Groups {
    fn new(cells: &[u64], log_window: u32) -> Self {
        let mut offsets = Vec::with_capacity(cells.len());
        let mut windows = Vec::new();
        let mut starts = Vec::new();
        for &cell in cells {
            if windows.last() != Some(&(cell >> log_window)) {
                windows.push(cell >> log_window);
                starts.push(offsets.len());
            }
            offsets.push((cell & ((1 << log_window) - 1)) as u32);
        }
        starts.push(offsets.len());
        Self { offsets, windows, starts }
    }

    #[inline(always)]
    fn terms(&self, group: usize) -> Range<usize> {
        self.starts[group]..self.starts[group + 1]
    }
}

/// The window in which a tile starts, and the numbers of its two groups.
pub(super) type Tile = (u64, u64);

pub(super) struct Tiling {
    pub(super) log_window: u32,
    factors: [Groups; 2],
    /// In order of window.
    tiles: Vec<Tile>,
    /// Each piece's first tile, and the end of the last. No window's tiles are in two pieces.
    cuts: Vec<usize>,
}

impl Tiling {
    /// The tiles that reach the cells from the first of `cells` to the second, in pieces of about
    /// `piece_pairs` pairs.
    pub(super) fn new<T: Tiled>(
        support: Support<'_>,
        grid: &Grid,
        cells: [u64; 2],
        log_window: u32,
        piece_pairs: f64,
        cpu: Cpu,
    ) -> Self {
        let factors = [0, 1]
            .map(|at| Groups::new(&grid.cells_of(at, support.keys[at], cpu.simd), log_window));
        let wanted =
            (cells[0] >> log_window).saturating_sub(T::SPILLS.into())..=cells[1] >> log_window;
        let [rows, columns] = factors.each_ref().map(|factor| &factor.windows[..]);
        let is_whole = cells == [0, grid.cells - 1];
        let mut tiles = Vec::with_capacity(if is_whole { rows.len() * columns.len() } else { 0 });
        for (row, &ours) in (0..).zip(rows) {
            let partners = T::partners(ours, columns, &wanted);
            let groups = (row << 32) + partners.start as u64..;
            let own =
                columns[partners].iter().map(|&theirs| T::default().combine_words(ours, theirs));
            tiles.extend(own.zip(groups).filter(|(window, _)| wanted.contains(window)));
        }
        Sorter::default().sort(&mut tiles, cpu);
        let mut tiling = Self { log_window, factors, tiles, cuts: vec![0] };
        let mut end = 0;
        let mut pairs = 0.0;
        for window in tiling.tiles.chunk_by(|a, b| a.0 == b.0) {
            let sides = window.iter().map(|&tile| tiling.terms(tile));
            pairs +=
                sides.map(|[rows, columns]| rows.len() as f64 * columns.len() as f64).sum::<f64>();
            end += window.len();
            if pairs >= piece_pairs || end == tiling.tiles.len() {
                tiling.cuts.push(end);
                pairs = 0.0;
            }
        }
        tiling
    }

    pub(super) fn pieces(&self) -> usize {
        self.cuts.len() - 1
    }

    /// The tiles before the piece, in it and after it.
    pub(super) fn around(&self, piece: usize) -> [&[Tile]; 3] {
        let start = self.cuts[piece];
        let end = self.cuts[piece + 1];
        [&self.tiles[..start], &self.tiles[start..end], &self.tiles[end..]]
    }

    /// The positions of the tile's terms in each factor.
    #[inline(always)]
    pub(super) fn terms(&self, (_, groups): Tile) -> [Range<usize>; 2] {
        [
            self.factors[0].terms((groups >> 32) as usize),
            self.factors[1].terms(groups as u32 as usize),
        ]
    }

    #[inline(always)]
    pub(super) fn offsets(&self, factor: usize) -> &[u32] {
        &self.factors[factor].offsets
    }
}
