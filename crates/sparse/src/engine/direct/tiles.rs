//! The pairs of a product whose terms cluster in its box. The box is cut into windows of
//! consecutive cells, and a *tile* is one window's terms of a factor times one window's of the other.

use std::ops::Range;

use lacunary_reduce::internal::{Group, Key, Sorter};
use lacunary_transform::internal::Cpu;

use crate::engine::Task;
use crate::plan::grid::Grid;

const LOG_WINDOWS: Range<u32> = 6..23;
/// For one thread's sums.
const MAX_WINDOW_BYTES: f64 = (17 << 20) as f64;
/// Sorting the tiles takes this much for each.
const TILE_BYTES: f64 = 36.0;
/// The tiles may take this much, or as much as the product's keys.
const TILE_ALLOWANCE: f64 = (32 << 20) as f64;

/// How finely a product's terms cluster.
#[derive(Clone, Debug)]
pub(crate) struct Survey {
    /// For each log₂ of a window's length, the number of tiles.
    tiles: [f64; 64],
    cells: f64,
    pairs: f64,
    /// Under addition a tile spills into the next window.
    windows_per_tile: f64,
}

/// A length of window, and what it would cost besides the arithmetic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub(crate) log_window: u32,
    pub(crate) nanoseconds: f64,
    pub(crate) shared_bytes: f64,
    pub(crate) thread_bytes: f64,
}

impl Survey {
    pub(crate) fn new<G: Group, K: Key>(task: Task<'_, K>, grid: &Grid) -> Self {
        let mut tiles = [1.0; 64];
        for (factor, terms) in task.factors.iter().enumerate() {
            // Neighbours are in different windows if they differ in a bit above those of a window.
            let (mut parted, mut last) = ([0_usize; 65], None);
            for cell in grid.cells_of(factor, terms.keys) {
                parted[last.replace(cell).map_or(64, |last| (last ^ cell).bits()) as usize] += 1;
            }
            let mut windows = 0;
            for (tiles, parted) in tiles.iter_mut().zip(&parted[1..]).rev() {
                windows += parted;
                *tiles *= windows as f64;
            }
        }
        let windows_per_tile = if G::XOR { 1.0 } else { 2.0 };
        Self { tiles, cells: grid.cells as f64, pairs: task.pairs(), windows_per_tile }
    }

    /// The cheapest window for a product with this many keys, among those that fit `max_bytes`.
    pub(crate) fn best(
        &self,
        support: f64,
        sum_bytes: f64,
        threads: usize,
        max_bytes: f64,
    ) -> Option<Choice> {
        let choice = |log_window: u32| {
            let (len, tiles) = (f64::from(log_window).exp2(), self.tiles[log_window as usize]);
            let windows = (self.cells / len + 1.0).min(self.windows_per_tile * tiles);
            let thread_bytes = self.windows_per_tile * len * (sum_bytes + 1.0);
            let hot_bytes = (len * (sum_bytes + 1.0)).min(200.0 * support / windows);
            let per_pair = 0.9 + (hot_bytes / 1e6).min(1.0) * 0.4 + (hot_bytes / 4e6).min(3.0);
            let nanoseconds = self.pairs * per_pair
                + (self.pairs * tiles).sqrt() * 5.0
                + tiles * 45.0
                + windows * len / 40.0
                + thread_bytes * 0.2;
            Choice { log_window, nanoseconds, shared_bytes: tiles * TILE_BYTES, thread_bytes }
        };
        let fits = |choice: &Choice| {
            choice.thread_bytes <= MAX_WINDOW_BYTES
                && choice.shared_bytes <= TILE_ALLOWANCE.max(8.0 * support)
                && choice.shared_bytes + threads as f64 * choice.thread_bytes <= max_bytes
        };
        LOG_WINDOWS.map(choice).filter(fits).min_by(|a, b| a.nanoseconds.total_cmp(&b.nanoseconds))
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
    fn new(cells: impl Iterator<Item = u64>, log_window: u32) -> Self {
        let (mut offsets, mut windows, mut starts) = (Vec::new(), Vec::new(), Vec::new());
        for cell in cells {
            if windows.last() != Some(&(cell >> log_window)) {
                windows.push(cell >> log_window);
                starts.push(offsets.len());
            }
            offsets.push((cell & ((1 << log_window) - 1)) as u32);
        }
        starts.push(offsets.len());
        Self { offsets, windows, starts }
    }
}

/// The window in which a tile starts, and the numbers of its two groups.
pub(crate) type Tile = (u64, u64);

pub(crate) struct Tiling {
    pub(crate) log_window: u32,
    factors: [Groups; 2],
    /// In order of window.
    tiles: Vec<Tile>,
    /// Each piece's first tile, and the end of the last. No window's tiles are in two pieces.
    cuts: Vec<usize>,
}

impl Tiling {
    /// In pieces of about `piece_pairs` pairs.
    pub(crate) fn new<G: Group, K: Key>(
        task: Task<'_, K>,
        grid: &Grid,
        log_window: u32,
        piece_pairs: f64,
        cpu: Cpu,
    ) -> Self {
        let factors =
            [0, 1].map(|at| Groups::new(grid.cells_of(at, task.factors[at].keys), log_window));
        let mut tiles = Vec::with_capacity(factors[0].windows.len() * factors[1].windows.len());
        for (row, ours) in (0..).zip(&factors[0].windows) {
            let columns = factors[1].windows.iter().zip(row << 32..);
            tiles.extend(columns.map(|(theirs, groups)| (G::combine(ours, theirs), groups)));
        }
        u64::sort(&mut tiles, &mut Sorter::default(), cpu);
        let mut tiling = Self { log_window, factors, tiles, cuts: vec![0] };
        let (mut end, mut pairs) = (0, 0.0);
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

    pub(crate) fn pieces(&self) -> usize {
        self.cuts.len() - 1
    }

    /// The tiles before the piece, in it and after it.
    pub(crate) fn around(&self, piece: usize) -> [&[Tile]; 3] {
        let (start, end) = (self.cuts[piece], self.cuts[piece + 1]);
        [&self.tiles[..start], &self.tiles[start..end], &self.tiles[end..]]
    }

    /// The positions of the tile's terms in each factor.
    #[inline(always)]
    pub(crate) fn terms(&self, (_, groups): Tile) -> [Range<usize>; 2] {
        let range = |starts: &[usize], group: usize| starts[group]..starts[group + 1];
        [
            range(&self.factors[0].starts, (groups >> 32) as usize),
            range(&self.factors[1].starts, groups as u32 as usize),
        ]
    }

    #[inline(always)]
    pub(crate) fn offsets(&self, factor: usize) -> &[u32] {
        &self.factors[factor].offsets
    }
}
