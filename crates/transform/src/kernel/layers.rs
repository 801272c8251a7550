//! The network's inner loops: a few layers of butterflies at a time, in registers.

use lacunary_field::packed::Lanes;

use super::butterfly::{Butterfly, Edges, Role};

/// Shares `layers` evenly among the fewest passes that the registers allow.
#[inline(always)]
pub(super) fn layers_per_pass<L: Lanes, B: Butterfly<L>>(layers: u32) -> u32 {
    layers.div_ceil(layers.div_ceil(if B::TAKES_EIGHT { 3 } else { 2 }))
}

/// With `FIRST`, the block is block 0.
pub(super) fn columns<L: Lanes, B: Butterfly<L>, const R: usize, const FIRST: bool>(
    lanes: L,
    butterfly: B,
    rows: [&mut [L::Cell]; R],
    block: usize,
    edges: Edges,
) {
    lanes.vectorize(
        #[inline(always)]
        move || {
            let twiddles = twiddle_tree::<L, B, R>(lanes, butterfly, block);
            each_column::<L, B, R, FIRST>(lanes, butterfly, rows, &twiddles, edges);
        },
    );
}

#[inline(always)]
fn each_column<L: Lanes, B: Butterfly<L>, const R: usize, const FIRST: bool>(
    lanes: L,
    butterfly: B,
    mut rows: [&mut [L::Cell]; R],
    twiddles: &[B::Twiddle; R],
    edges: Edges,
) {
    let len = rows[0].len();
    for row in &mut rows {
        *row = &mut std::mem::take(row)[..len];
    }
    macro_rules! begin {
        ($column:expr) => {{
            let mut values = [lanes.once(); R];
            for row in 0..R {
                values[row] = lanes.load(&rows[row][$column]);
            }
            if B::CONVERTS && edges.enters {
                for value in &mut values {
                    *value = butterfly.enter(lanes, *value);
                }
            }
            layers::<L, B, R, FIRST>(lanes, butterfly, &mut values, twiddles, true);
            values
        }};
    }
    macro_rules! end {
        ($column:expr, $values:expr) => {{
            let mut values = $values;
            layers::<L, B, R, FIRST>(lanes, butterfly, &mut values, twiddles, false);
            if B::CONVERTS && edges.leaves {
                for value in &mut values {
                    *value = butterfly.leave(lanes, *value);
                }
            }
            for row in 0..R {
                rows[row][$column] = lanes.store(values[row]);
            }
        }};
    }
    // Products of doubles have long latencies, so a column starts before the last one ends.
    if R == 4 && B::CONVERTS && len > 0 {
        let mut begun = begin!(0);
        for column in 1..len {
            let next = begin!(column);
            end!(column - 1, begun);
            begun = next;
        }
        end!(len - 1, begun);
        return;
    }
    #[expect(clippy::needless_range_loop, reason = "it indexes each row, not the array of rows")]
    for column in 0..len {
        end!(column, begin!(column));
    }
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

/// The first layer of a pass if `early`, and else the others.
#[inline(always)]
fn layers<L: Lanes, B: Butterfly<L>, const R: usize, const FIRST: bool>(
    lanes: L,
    butterfly: B,
    values: &mut [L::Vector; R],
    twiddles: &[B::Twiddle; R],
    early: bool,
) {
    // Written out, because the values stay in registers only if every index is a constant.
    macro_rules! layer {
        ($blocks:expr) => {
            if $blocks < R && early == ($blocks == if B::INVERSE { R / 2 } else { 1 }) {
                let half = R / 2 / $blocks;
                for pair in 0..R / 2 {
                    let block = pair / half;
                    let low = pair / half * half + pair;
                    let inputs = [values[low], values[low + half]];
                    let twiddle = twiddles[$blocks + block];
                    let role = Role {
                        is_first: FIRST && block == 0,
                        tidies: $blocks == 1 && (B::INVERSE || pair == 0),
                    };
                    [values[low], values[low + half]] =
                        butterfly.apply(lanes, inputs, twiddle, role);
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
pub(super) fn resident_block<L: Lanes, B: Butterfly<L>>(
    lanes: L,
    butterfly: B,
    cells: &mut [L::Cell],
    block: usize,
) {
    if cells.len() == 1 {
        return;
    }
    let splits_cells = !butterfly.stops_at_cells();
    if B::INVERSE && splits_cells {
        last_layers(lanes, butterfly, cells, block);
    }
    let total = cells.len().ilog2() - if splits_cells { joined_layers::<L, B>() } else { 0 };
    let mut done = 0;
    while done < total {
        let step = layers_per_pass::<L, B>(total - done);
        let depth = if B::INVERSE { total - done - step } else { done };
        match step {
            1 => sweep::<L, B, 2>(lanes, butterfly, cells, block, depth),
            3 if B::TAKES_EIGHT => sweep::<L, B, 8>(lanes, butterfly, cells, block, depth),
            _ => sweep::<L, B, 4>(lanes, butterfly, cells, block, depth),
        }
        done += step;
    }
    if !B::INVERSE && splits_cells {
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
    for (offset, mut rest) in cells.chunks_exact_mut(len * R).enumerate() {
        let twiddles = twiddle_tree::<L, B, R>(lanes, butterfly, (block << depth) + offset);

        let mut rows: [&mut [L::Cell]; R] = std::array::from_fn(|_| Default::default());
        for row in &mut rows {
            (*row, rest) = rest.split_at_mut(len);
        }
        each_column::<L, B, R, false>(lanes, butterfly, rows, &twiddles, Edges::default());
    }
}

/// How many layers between cells [`last_layers`] takes.
#[inline(always)]
fn joined_layers<L: Lanes, B: Butterfly<L>>() -> u32 {
    if L::LANES > 1 && !B::HAS_TWIDDLES { 3 } else { 1 }
}

/// The layers within each pair of cells, or without twiddles within each eight.
#[inline(always)]
fn last_layers<L: Lanes, B: Butterfly<L>>(
    lanes: L,
    butterfly: B,
    cells: &mut [L::Cell],
    block: usize,
) {
    match L::LANES {
        1 => pairs::<L, B, 1>(lanes, butterfly, cells, block),
        _ => pairs::<L, B, 4>(lanes, butterfly, cells, block),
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
            for side in 0..2 {
                let value = lanes.load(&cells[at][side]);
                values[at][side] = if B::INVERSE { butterfly.enter(lanes, value) } else { value };
            }
        }
        if joined_layers::<L, B>() == 3 {
            #[expect(clippy::needless_range_loop, reason = "it indexes each pair, not the array")]
            for side in 0..2 {
                let mut column: [_; N] = std::array::from_fn(|at| values[at][side]);
                let twiddles = [butterfly.twiddle(lanes, 0); N];
                layers::<L, B, N, false>(lanes, butterfly, &mut column, &twiddles, true);
                layers::<L, B, N, false>(lanes, butterfly, &mut column, &twiddles, false);
                for at in 0..N {
                    values[at][side] = column[at];
                }
            }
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
                        let tidies = if B::INVERSE { count < L::LANES } else { count == 1 };
                        let role = Role { is_first: false, tidies };
                        *pair = if B::INVERSE {
                            let (low, high) = lanes.unzip(pair[0], pair[1], count);
                            butterfly.apply(lanes, [low, high], twiddle, role)
                        } else {
                            let [low, high] = butterfly.apply(lanes, *pair, twiddle, role);
                            let (low, high) = lanes.zip(low, high, count);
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
