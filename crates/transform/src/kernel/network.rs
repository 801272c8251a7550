//! The cache-blocked butterfly network that every transform shares.
//!
//! Block j splits into blocks 2j and 2j + 1, and all its butterflies take one twiddle.

use bytemuck::{Zeroable, cast_slice_mut};
use lacunary_field::packed::Lanes;

use super::butterfly::{Butterfly, Edges, converted};
use super::cpu::Cpu;
use super::layers::{columns, layers_per_pass, resident_block};

/// The shortest transform that runs on vectors: eight registers of the most lanes.
pub(super) const MIN_VECTOR_LEN: usize = 128;
/// A block of this size stays in the first-level cache beside its twiddles.
const RESIDENT_BYTES: usize = 16 << 10;

/// Transforms one block: a power of two of cells, at least eight unless a cell is one word.
pub(super) fn transform<L: Lanes, B: Butterfly<L>>(
    lanes: L,
    butterfly: B,
    cpu: Cpu,
    cells: &mut [L::Cell],
    block: usize,
) {
    debug_assert!(cells.len().is_power_of_two() && (L::LANES == 1 || cells.len() >= 8));
    descend(lanes, butterfly, cpu, cells, block, B::CONVERTS);
}

/// The shortest blocks convert values at one end of the network, and an `outermost` at the other.
fn descend<L: Lanes, B: Butterfly<L>>(
    lanes: L,
    butterfly: B,
    cpu: Cpu,
    cells: &mut [L::Cell],
    block: usize,
    outermost: bool,
) {
    let words = cells.len() * L::LANES;
    let resident = RESIDENT_BYTES / size_of::<L::Word>();
    let is_rebased = words == butterfly.span() && block != 0;
    let edges = Edges { enters: outermost && !B::INVERSE, leaves: outermost && B::INVERSE };
    if B::CONVERTS && outermost && (is_rebased || words <= resident) {
        return converted(lanes, butterfly, cells, edges, |cells| {
            descend(lanes, butterfly, cpu, cells, block, false);
        });
    }
    if is_rebased {
        if !B::INVERSE {
            butterfly.rebase(lanes, cells, block);
        }
        descend(lanes, butterfly, cpu, cells, 0, false);
        if B::INVERSE {
            butterfly.rebase(lanes, cells, block);
        }
        return;
    }
    if words <= resident {
        return lanes.vectorize(
            #[inline(always)]
            || resident_block(lanes, butterfly, cells, block),
        );
    }
    let stop = if words > butterfly.span() { butterfly.span() } else { resident / 2 };
    match layers_per_pass::<L, B>((words / stop).ilog2()) {
        1 => split::<L, B, 2>(lanes, butterfly, cpu, cells, block, edges),
        3 if B::TAKES_EIGHT => split::<L, B, 8>(lanes, butterfly, cpu, cells, block, edges),
        _ => split::<L, B, 4>(lanes, butterfly, cpu, cells, block, edges),
    }
}

fn split<L: Lanes, B: Butterfly<L>, const R: usize>(
    lanes: L,
    butterfly: B,
    cpu: Cpu,
    cells: &mut [L::Cell],
    block: usize,
    edges: Edges,
) {
    if !B::INVERSE {
        pass::<L, B, R>(lanes, butterfly, cpu, cells, block, edges);
    }
    children(lanes, butterfly, cpu, cells, block * R, R);
    if B::INVERSE {
        pass::<L, B, R>(lanes, butterfly, cpu, cells, block, edges);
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
        return descend(lanes, butterfly, cpu, cells, first, false);
    }
    let words = cells.len() * L::LANES;
    let half = count / 2;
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
    edges: Edges,
) {
    let mut rows = cells.chunks_exact_mut(cells.len() / R);
    let rows = [(); R].map(|()| rows.next().unwrap_or_default());
    pass_on_rows(lanes, butterfly, cpu, rows, block, edges);
}

fn pass_on_rows<L: Lanes, B: Butterfly<L>, const R: usize>(
    lanes: L,
    butterfly: B,
    cpu: Cpu,
    mut rows: [&mut [L::Cell]; R],
    block: usize,
    edges: Edges,
) {
    let len = rows[0].len();
    if cpu.forks(len * R * L::LANES / 2) {
        let right = rows.each_mut().map(|row| row.split_off_mut(len / 2..).unwrap_or_default());
        rayon::join(
            || pass_on_rows(lanes, butterfly, cpu, rows, block, edges),
            || pass_on_rows(lanes, butterfly, cpu, right, block, edges),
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
        return kernel(lanes, butterfly, rows, block, edges);
    }
    // Columns are independent, so cells may start at any word: let them not straddle cache lines.
    let mut rows = rows.map(cast_slice_mut::<L::Cell, L::Word>);
    let end = (len - 1) * L::LANES + lead;
    let middles = rows.each_mut().map(|row| cast_slice_mut(&mut row[lead..end]));
    kernel(lanes, butterfly, middles, block, edges);
    let mut ends = [[L::Cell::zeroed()]; R];
    swap_ends::<L>(&mut rows, &mut ends, lead);
    kernel(lanes, butterfly, ends.each_mut().map(|cell| &mut cell[..]), block, edges);
    swap_ends::<L>(&mut rows, &mut ends, lead);
}

/// Trades each row's first `lead` words, and those that fill up a cell from its end, with a cell.
fn swap_ends<L: Lanes>(rows: &mut [&mut [L::Word]], ends: &mut [[L::Cell; 1]], lead: usize) {
    for (row, cell) in rows.iter_mut().zip(ends) {
        let (head, tail) = cast_slice_mut(cell).split_at_mut(lead);
        let end = row.len() - tail.len();
        row[..lead].swap_with_slice(head);
        row[end..].swap_with_slice(tail);
    }
}
