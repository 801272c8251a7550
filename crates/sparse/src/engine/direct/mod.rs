//! The direct engine: every pair, one range of output keys at a time. A range's terms fit in the
//! cache, come out sorted, and need nothing from any other range.

mod accumulate;
mod arithmetic;
mod blocks;
mod cost;
mod relay;
mod tiles;
mod window;

use accumulate::Accumulator;
use arithmetic::{Arithmetic, Big, Double, Limbs, Unit, Word};
use blocks::{Blocks, Cursor};
pub(crate) use cost::Cost;
use lacunary_reduce::internal::{Group, Key, Sorted, Terms};
use tiles::{Choice, Tiling};
use window::Window;

use super::{Sink, Task};
use crate::error::Result;
use crate::job::context::Context;
use crate::plan::Plan;
use crate::plan::grid::Grid;

/// The distinct keys that a block should have, so that its hash table stays in the cache.
const BLOCK_KEYS: f64 = 3000.0;
/// Less work than this would not repay setting up a block, or a piece of tiles.
const LEAST_ITEMS: f64 = 8000.0;
/// A block has at least this many pairs for each row, to repay finding the row's share.
const PAIRS_PER_ROW: f64 = 6.0;
/// Consecutive blocks share their boundaries, so a thread takes several at once.
const BLOCKS_PER_PIECE: usize = 4;

/// Appends the keys and values of the piece with the given number.
type Maker<'a, K, A> = Box<dyn FnMut(usize, &mut Vec<K>, &mut <A as Arithmetic>::Output) + 'a>;

pub(crate) fn shorter_first<K>([a, b]: [Terms<'_, K>; 2]) -> [Terms<'_, K>; 2] {
    if a.keys.len() <= b.keys.len() { [a, b] } else { [b, a] }
}

pub(crate) fn multiply<G: Group, K: Key>(
    task: Task<'_, K>,
    plan: &Plan,
    context: &mut Context<'_>,
    restore: &(dyn Fn(&mut [K]) + Sync),
    sink: &mut dyn Sink<K>,
) -> Result<()> {
    let job = Direct { task, plan, context, restore, sink };
    let are_words = || task.factors.iter().all(|factor| factor.values.bits() < 64);
    match plan.value_bits {
        _ if task.support_only => job.run::<G, Unit>(),
        _ if K::WIDE => job.run::<G, Big>(),
        0..64 => job.run::<G, Word>(),
        64..128 if are_words() => job.run::<G, Double>(),
        64..128 => job.run::<G, Limbs<2>>(),
        128..192 => job.run::<G, Limbs<3>>(),
        192..320 => job.run::<G, Limbs<5>>(),
        320..512 => job.run::<G, Limbs<8>>(),
        _ => job.run::<G, Big>(),
    }
}

struct Direct<'a, 'c, K> {
    task: Task<'a, K>,
    plan: &'a Plan,
    context: &'a mut Context<'c>,
    restore: &'a (dyn Fn(&mut [K]) + Sync),
    sink: &'a mut dyn Sink<K>,
}

fn factors_of<A: Arithmetic, K>(terms: Terms<'_, K>) -> Vec<A::Factor> {
    (0..terms.values.len()).map(|at| A::factor(terms.values.limbs(at))).collect()
}

impl<K: Key> Direct<'_, '_, K> {
    fn run<G: Group, A: Arithmetic>(self) -> Result<()> {
        let plan = self.plan;
        match plan.grid.as_ref().zip(plan.direct.window(plan.support())) {
            Some((grid, choice)) => self.by_tiles::<G, A>(grid, choice),
            None => self.by_blocks::<G, A>(),
        }
    }

    fn pairs_per_key(&self) -> f64 {
        self.task.pairs() / self.plan.support()
    }

    fn by_tiles<G: Group, A: Arithmetic>(self, grid: &Grid, choice: Choice) -> Result<()> {
        let (task, cpu) = (self.task, self.context.run.cpu);
        // Short products still get several pieces for each thread.
        let piece_keys = (self.plan.support() / 32.0).clamp(LEAST_ITEMS, 8.0 * LEAST_ITEMS);
        let piece_pairs = piece_keys * self.pairs_per_key();
        let tiling = Tiling::new::<G, K>(task, grid, choice.log_window, piece_pairs, cpu);
        let factors = task.factors.map(factors_of::<A, K>);
        let scratch = choice.shared_bytes + self.context.threads as f64 * choice.thread_bytes;
        self.relay::<A>(tiling.pieces(), scratch, &|| {
            let (mut window, mut cells) =
                (Window::<A>::new::<G>(&tiling, [&factors[0], &factors[1]]), Vec::new());
            Box::new(move |number, keys, values| {
                window.add_piece::<G>(number, &mut cells, values, cpu);
                keys.extend(cells.drain(..).map(grid.key_of::<K>()));
            })
        })
    }

    fn by_blocks<G: Group, A: Arithmetic>(self) -> Result<()> {
        let (terms, cpu) = (shorter_first(self.task.factors), self.context.run.cpu);
        let (keys, pairs_per_key) = (terms.map(|terms| terms.keys), self.pairs_per_key());
        let least_pairs = LEAST_ITEMS.max(PAIRS_PER_ROW * keys[0].len() as f64);
        let block_pairs = least_pairs.max(BLOCK_KEYS * pairs_per_key);
        let blocks = &Blocks::new::<G>(keys, block_pairs, &mut self.context.run.rng);
        let factors = terms.map(factors_of::<A, K>);
        self.relay::<A>(blocks.len().div_ceil(BLOCKS_PER_PIECE), 0.0, &|| {
            let mut accumulator =
                Accumulator::<K, A>::new(keys, [&factors[0], &factors[1]], pairs_per_key);
            let mut cursor = Cursor::default();
            Box::new(move |number, keys, values| {
                for block in (number * BLOCKS_PER_PIECE..blocks.len()).take(BLOCKS_PER_PIECE) {
                    accumulator.add_block::<G>(
                        blocks.segments(block, &mut cursor),
                        keys,
                        values,
                        cpu,
                    );
                }
            })
        })
    }

    /// Sends every piece to the sink, each thread with a maker of its own.
    fn relay<'m, A: Arithmetic>(
        self,
        pieces: usize,
        scratch_bytes: f64,
        maker: &(dyn Fn() -> Maker<'m, K, A> + Sync),
    ) -> Result<()> {
        let Self { task, plan, context, restore, sink } = self;
        let threads = context.threads.min(pieces);
        let limbs = A::WIDTH.unwrap_or_else(|| {
            let mean = |terms: &Terms<'_, K>| terms.values.limb_count().div_ceil(terms.keys.len());
            task.factors.iter().map(mean).sum::<usize>() + 1
        });
        let key_bits = task.factors.map(|terms| terms.keys[terms.keys.len() - 1].bits());
        let term_bytes = K::bytes(key_bits[0].max(key_bits[1])) + 8.0 * limbs as f64;
        let resident = (threads * (1 + relay::LEAD)).min(pieces + 1) as f64;
        context.afford(scratch_bytes + resident * plan.support() / pieces as f64 * term_bytes)?;
        if pieces > 1 {
            sink.expect(plan.terms, limbs, plan.estimate.is_none())?;
        }
        let worker = || -> relay::Worker<'_, Sorted<K>> {
            let mut make = maker();
            Box::new(move |number, piece| {
                piece.0.clear();
                let mut values = A::recycle(std::mem::take(&mut piece.1));
                make(number, &mut piece.0, &mut values);
                piece.1 = A::finish(values);
                restore(&mut piece.0);
            })
        };
        relay::in_order(pieces, threads, &worker, &mut |number, piece| {
            context.report(number as f64 / pieces as f64)?;
            sink.accept(piece)
        })
    }
}
