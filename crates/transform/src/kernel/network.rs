//! The cache-blocked butterfly network that every transform shares.
//!
//! Block j splits into blocks 2j and 2j + 1, and all its butterflies take one twiddle.

use bytemuck::{Zeroable, cast_slice_mut};
use lacunary_field::internal::Lanes;

use super::cpu::Cpu;

/// The shortest transform that runs on vectors: eight registers of the most lanes.
pub(super) const MIN_VECTOR_LEN: usize = 128;
/// A block of this size stays in the first-level cache beside its twiddles.
const RESIDENT_BYTES: usize = 16 << 10;

/// What distinguishes one transform from another.
pub(super) trait Butterfly<L: Lanes>: Copy + Send + Sync {
    type Twiddle: Copy;
    /// Whether small blocks are joined into large ones, rather than large ones split.
    const INVERSE: bool = false;
    const HAS_TWIDDLES: bool = size_of::<Self::Twiddle>() > 0;

    /// The twiddle of one block, in every lane.
    fn twiddle(self, lanes: L, block: usize) -> Self::Twiddle;
    /// The twiddles of `count` consecutive blocks, repeated across the lanes.
    fn twiddles(self, lanes: L, first: usize, count: usize) -> Self::Twiddle;
    fn apply(self, lanes: L, pair: [L::Vector; 2], twiddle: Self::Twiddle) -> [L::Vector; 2];
    /// As `apply` in block 0, whose twiddle is 1.
    #[inline(always)]
    fn apply_first(self, lanes: L, pair: [L::Vector; 2], twiddle: Self::Twiddle) -> [L::Vector; 2] {
        self.apply(lanes, pair, twiddle)
    }
    /// Applied to each output of a forward transform.
    #[inline(always)]
    fn finish(self, _lanes: L, output: L::Vector) -> L::Vector {
        output
    }
    /// The length in words at which every block is rebased to block 0.
    fn span(self) -> usize {
        usize::MAX
    }
    /// Makes the data of a block that of block 0, or back again if `INVERSE`.
    fn rebase(self, _lanes: L, _cells: &mut [L::Cell], _block: usize) {}
}

/// Transforms one block: a power of two of cells, at least eight unless a cell is one word.
pub(super) fn transform<L: Lanes, B: Butterfly<L>>(
    lanes: L,
    butterfly: B,
    cpu: Cpu,
    cells: &mut [L::Cell],
    block: usize,
) {
    let words = cells.len() * L::LANES;
    if words == butterfly.span() && block != 0 {
        if !B::INVERSE {
            butterfly.rebase(lanes, cells, block);
        }
        transform(lanes, butterfly, cpu, cells, 0);
        if B::INVERSE {
            butterfly.rebase(lanes, cells, block);
        }
        return;
    }
    let resident = RESIDENT_BYTES / size_of::<L::Word>();
    if words <= resident {
        return lanes.vectorize(
            #[inline(always)]
            || resident_block(lanes, butterfly, cells, block),
        );
    }
    let stop = if words > butterfly.span() { butterfly.span() } else { resident / 2 };
    match layers_per_pass::<L>((words / stop).ilog2()) {
        1 => split::<L, B, 2>(lanes, butterfly, cpu, cells, block),
        2 => split::<L, B, 4>(lanes, butterfly, cpu, cells, block),
        _ => split::<L, B, 8>(lanes, butterfly, cpu, cells, block),
    }
}

/// Shares `layers` evenly among the fewest passes that the registers allow.
#[inline(always)]
fn layers_per_pass<L: Lanes>(layers: u32) -> u32 {
    layers.div_ceil(layers.div_ceil(if L::MANY_REGISTERS { 3 } else { 2 }))
}

fn split<L: Lanes, B: Butterfly<L>, const R: usize>(
    lanes: L,
    butterfly: B,
    cpu: Cpu,
    cells: &mut [L::Cell],
    block: usize,
) {
    if !B::INVERSE {
        pass::<L, B, R>(lanes, butterfly, cpu, cells, block);
    }
    children(lanes, butterfly, cpu, cells, block * R, R);
    if B::INVERSE {
        pass::<L, B, R>(lanes, butterfly, cpu, cells, block);
    }
}

fn children<L: Lanes, B: Butterfly<L>>(
    lanes: L,
    butterfly: B,
    cpu: Cpu,
    cells: &mut [L::Cell],
    first: usize,
    count: usize,
) {
    if count == 1 {
        return transform(lanes, butterfly, cpu, cells, first);
    }
    let (words, half) = (cells.len() * L::LANES, count / 2);
    let (left, right) = cells.split_at_mut(cells.len() / 2);
    cpu.join(
        words,
        || children(lanes, butterfly, cpu, left, first, half),
        || children(lanes, butterfly, cpu, right, first + half, half),
    );
}

/// The top log₂ R layers of one block.
pub(super) fn pass<L: Lanes, B: Butterfly<L>, const R: usize>(
    lanes: L,
    butterfly: B,
    cpu: Cpu,
    cells: &mut [L::Cell],
    block: usize,
) {
    let mut rows = cells.chunks_exact_mut(cells.len() / R);
    let rows = [(); R].map(|()| rows.next().unwrap_or_default());
    pass_on_rows(lanes, butterfly, cpu, rows, block);
}

fn pass_on_rows<L: Lanes, B: Butterfly<L>, const R: usize>(
    lanes: L,
    butterfly: B,
    cpu: Cpu,
    mut rows: [&mut [L::Cell]; R],
    block: usize,
) {
    let len = rows[0].len();
    if cpu.forks(len * R * L::LANES / 2) {
        let right = rows.each_mut().map(|row| row.split_off_mut(len / 2..).unwrap_or_default());
        rayon::join(
            || pass_on_rows(lanes, butterfly, cpu, rows, block),
            || pass_on_rows(lanes, butterfly, cpu, right, block),
        );
        return;
    }
    let kernel = if B::HAS_TWIDDLES && block == 0 {
        columns::<L, B, R, true>
    } else {
        columns::<L, B, R, false>
    };
    let lead = rows[0].as_ptr().addr().wrapping_neg() % size_of::<L::Cell>() / size_of::<L::Word>();
    if lead == 0 {
        return kernel(lanes, butterfly, rows, block);
    }
    // Columns are independent, so cells may start at any word: let them not straddle cache lines.
    let (mut rows, end) =
        (rows.map(cast_slice_mut::<L::Cell, L::Word>), (len - 1) * L::LANES + lead);
    kernel(lanes, butterfly, rows.each_mut().map(|row| cast_slice_mut(&mut row[lead..end])), block);
    let mut edges = [[L::Cell::zeroed()]; R];
    let swap_edges = |rows: &mut [&mut [L::Word]; R], edges: &mut [[L::Cell; 1]; R]| {
        for (row, edge) in rows.iter_mut().zip(edges) {
            let (head, tail) = cast_slice_mut(edge).split_at_mut(lead);
            row[..lead].swap_with_slice(head);
            row[end..].swap_with_slice(tail);
        }
    };
    swap_edges(&mut rows, &mut edges);
    kernel(lanes, butterfly, edges.each_mut().map(|edge| &mut edge[..]), block);
    swap_edges(&mut rows, &mut edges);
}

/// With `FIRST`, the block is block 0.
fn columns<L: Lanes, B: Butterfly<L>, const R: usize, const FIRST: bool>(
    lanes: L,
    butterfly: B,
    rows: [&mut [L::Cell]; R],
    block: usize,
) {
    lanes.vectorize(
        #[inline(always)]
        move || {
            let twiddles = twiddle_tree::<L, B, R>(lanes, butterfly, block);
            let len = rows[0].len();
            let rows = rows.map(|row| &mut row[..len]);
            #[expect(clippy::needless_range_loop, reason = "it indexes every row")]
            for column in 0..len {
                let mut values = [lanes.once(); R];
                for row in 0..R {
                    values[row] = lanes.load(&rows[row][column]);
                }
                layers::<L, B, R, FIRST>(lanes, butterfly, &mut values, &twiddles);
                for row in 0..R {
                    rows[row][column] = lanes.store(values[row]);
                }
            }
        },
    );
}

/// The twiddles of a block and its descendants, as a heap rooted at position 1.
#[inline(always)]
fn twiddle_tree<L: Lanes, B: Butterfly<L>, const R: usize>(
    lanes: L,
    butterfly: B,
    block: usize,
) -> [B::Twiddle; R] {
    let mut tree = [butterfly.twiddle(lanes, block); R];
    for (node, twiddle) in tree.iter_mut().enumerate().skip(2) {
        let level = 1 << node.ilog2();
        *twiddle = butterfly.twiddle(lanes, block * level + node - level);
    }
    tree
}

#[inline(always)]
fn layers<L: Lanes, B: Butterfly<L>, const R: usize, const FIRST: bool>(
    lanes: L,
    butterfly: B,
    values: &mut [L::Vector; R],
    twiddles: &[B::Twiddle; R],
) {
    // Written out, because the values stay in registers only if every index is a constant.
    macro_rules! layer {
        ($blocks:expr) => {
            if $blocks < R {
                let half = R / 2 / $blocks;
                for pair in 0..R / 2 {
                    let (block, low) = (pair / half, pair / half * half + pair);
                    let (inputs, twiddle) =
                        ([values[low], values[low + half]], twiddles[$blocks + block]);
                    [values[low], values[low + half]] = if FIRST && block == 0 {
                        butterfly.apply_first(lanes, inputs, twiddle)
                    } else {
                        butterfly.apply(lanes, inputs, twiddle)
                    };
                }
            }
        };
    }
    layer!(if B::INVERSE { 4 } else { 1 });
    layer!(2);
    layer!(if B::INVERSE { 1 } else { 4 });
}

/// Every layer of a block that fits in the cache, breadth first.
#[inline(always)]
fn resident_block<L: Lanes, B: Butterfly<L>>(
    lanes: L,
    butterfly: B,
    cells: &mut [L::Cell],
    block: usize,
) {
    if cells.len() == 1 {
        return;
    }
    if B::INVERSE {
        last_layers(lanes, butterfly, cells, block);
    }
    let total = cells.len().ilog2() - 1;
    let mut done = 0;
    while done < total {
        let step = layers_per_pass::<L>(total - done);
        let depth = if B::INVERSE { total - done - step } else { done };
        match step {
            1 => sweep::<L, B, 2>(lanes, butterfly, cells, block, depth),
            3 if L::MANY_REGISTERS => sweep::<L, B, 8>(lanes, butterfly, cells, block, depth),
            _ => sweep::<L, B, 4>(lanes, butterfly, cells, block, depth),
        }
        done += step;
    }
    if !B::INVERSE {
        last_layers(lanes, butterfly, cells, block);
    }
}

/// One pass over each descendant of `block` at the given depth.
#[inline(always)]
fn sweep<L: Lanes, B: Butterfly<L>, const R: usize>(
    lanes: L,
    butterfly: B,
    cells: &mut [L::Cell],
    block: usize,
    depth: u32,
) {
    let len = (cells.len() >> depth) / R;
    for (offset, cells) in cells.chunks_exact_mut(len * R).enumerate() {
        let twiddles = twiddle_tree::<L, B, R>(lanes, butterfly, (block << depth) + offset);
        for column in 0..len {
            let mut values = [lanes.once(); R];
            for row in 0..R {
                values[row] = lanes.load(&cells[row * len + column]);
            }
            layers::<L, B, R, false>(lanes, butterfly, &mut values, &twiddles);
            for row in 0..R {
                cells[row * len + column] = lanes.store(values[row]);
            }
        }
    }
}

/// The layers within each pair of cells.
#[inline(always)]
fn last_layers<L: Lanes, B: Butterfly<L>>(
    lanes: L,
    butterfly: B,
    cells: &mut [L::Cell],
    block: usize,
) {
    match (L::LANES, L::MANY_REGISTERS) {
        (1, _) => pairs::<L, B, 1>(lanes, butterfly, cells, block),
        (_, false) => pairs::<L, B, 2>(lanes, butterfly, cells, block),
        (_, true) => pairs::<L, B, 4>(lanes, butterfly, cells, block),
    }
}

/// Works on N pairs at once to hide latency. A zip after each layer brings the next layer's
/// partners into the same lane, and the last zip restores the order.
#[inline(always)]
fn pairs<L: Lanes, B: Butterfly<L>, const N: usize>(
    lanes: L,
    butterfly: B,
    cells: &mut [L::Cell],
    block: usize,
) {
    let first = block * (cells.len() / 2);
    for (group, cells) in cells.as_chunks_mut::<2>().0.as_chunks_mut::<N>().0.iter_mut().enumerate()
    {
        let mut values = [[lanes.once(); 2]; N];
        for at in 0..N {
            values[at] = [lanes.load(&cells[at][0]), lanes.load(&cells[at][1])];
        }
        macro_rules! layer {
            ($step:expr) => {
                let count: usize = if B::INVERSE { 16 >> $step } else { 1 << $step };
                if count <= L::LANES {
                    for (at, pair) in values.iter_mut().enumerate() {
                        let block = first + group * N + at;
                        let twiddle = match count {
                            1 => butterfly.twiddle(lanes, block),
                            _ => butterfly.twiddles(lanes, block * count, count),
                        };
                        *pair = if B::INVERSE {
                            let (low, high) = lanes.unzip(pair[0], pair[1]);
                            butterfly.apply(lanes, [low, high], twiddle)
                        } else {
                            let [low, high] = butterfly.apply(lanes, *pair, twiddle);
                            let (low, high) = lanes.zip(low, high);
                            [low, high]
                        };
                    }
                }
            };
        }
        layer!(0);
        layer!(1);
        layer!(2);
        layer!(3);
        layer!(4);
        for at in 0..N {
            cells[at][0] = lanes.store(butterfly.finish(lanes, values[at][0]));
            cells[at][1] = lanes.store(butterfly.finish(lanes, values[at][1]));
        }
    }
}
