//! The product of two transforms that stop at cells. Cell j holds a polynomial modulo
//! x^LANES − w[j]², and these are multiplied as at school.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use lacunary_field::packed::Lanes;

use super::butterfly::Butterfly;
use super::ring::Ring;

/// Cells are prepared this many at a time, since a load across two recent stores would stall.
const BATCH: usize = 64;
/// The cells that one thread takes at a time.
const RUN: usize = 16 * BATCH;

/// target ×= scale × source, or with no source its own self. From below 4p to below 2p.
#[expect(clippy::redundant_locals, reason = "the closure copies what it captures by reference")]
pub(super) fn multiply_cells<L: Lanes>(
    lanes: L,
    ring: &Ring<L::Word>,
    forward: impl Butterfly<L, Twiddle = L::Factor>,
    target: &mut [L::Word],
    source: Option<&[L::Word]>,
    scale: u64,
) {
    debug_assert!(ring.are_below(4, target) && target.len().is_multiple_of(2 * L::LANES));
    let scale = ring.product_factor(lanes, scale);
    let span = forward.span() / L::LANES;
    let source = source.map(cast_slice::<L::Word, L::Cell>);
    ring.cpu().for_chunks(target, RUN * L::LANES, |run, target| {
        let batches = cast_slice_mut::<L::Word, L::Cell>(target).chunks_mut(BATCH);
        lanes.vectorize(
            #[inline(always)]
            || {
                // Copies, which no store can alias, stay in registers.
                let lanes = lanes;
                let forward = forward;
                let scale = lanes.splat_factor(scale);
                let mut windows = [L::Cell::zeroed(); 2 * BATCH + 1];
                for (cells, first) in batches.zip((run * RUN..).step_by(BATCH)) {
                    let factors = source.map(|source| source[first..].as_chunks::<2>().0);
                    let pairs =
                        cells.as_chunks_mut::<2>().0.iter_mut().zip(windows.as_chunks_mut().0);
                    for (at, (pair, windows)) in pairs.enumerate() {
                        let root = forward.twiddle(lanes, first % span / 2 + at);
                        *windows =
                            wrapped(lanes, factors.map_or(pair, |all| &all[at]), root, scale);
                        for cell in pair {
                            *cell = lanes.store(lanes.canonical(lanes.load(cell)));
                        }
                    }
                    for (at, cell) in (0..BATCH).zip(cells) {
                        let words = std::slice::from_ref(cell);
                        let window = &windows[2 * at..][..3];
                        *cell = lanes.store(lanes.convolve(cast_slice(words), cast_slice(window)));
                    }
                }
            },
        );
    });
}

/// Each half of a block, scaled, after what it becomes on wrapping: itself times ±`root`.
#[inline(always)]
fn wrapped<L: Lanes>(
    lanes: L,
    [left, right]: &[L::Cell; 2],
    root: L::Factor,
    scale: L::Factor,
) -> [L::Cell; 4] {
    let left = lanes.below_once(lanes.mul_factor(lanes.load(left), scale));
    let right = lanes.below_once(lanes.mul_factor(lanes.load(right), scale));
    [
        lanes.store(lanes.below_once(lanes.mul_factor(left, root))),
        lanes.store(left),
        lanes.store(lanes.sub(lanes.once(), lanes.below_once(lanes.mul_factor(right, root)))),
        lanes.store(right),
    ]
}
