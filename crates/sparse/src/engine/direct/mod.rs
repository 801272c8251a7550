//! The direct engine: every pair, one range of output keys at a time. A range's terms fit in the
//! cache, come out sorted, and need nothing from any other range.

mod accumulate;
mod arithmetic;
mod blocks;
mod relay;

use std::ops::Range;

use accumulate::Accumulator;
use arithmetic::{Arithmetic, Big, Double, Limbs, Unit, Word};
use blocks::{Blocks, Cursor};
use lacunary_reduce::internal::{Group, Key, Sorted, Terms};

use super::planner::Plan;
use super::{Sink, Task};
use crate::context::Context;
use crate::error::Result;

/// The distinct keys that a block should have.
const BLOCK_KEYS: f64 = 8000.0;
/// A block has at least this many pairs for each row, to repay finding the row's share.
const PAIRS_PER_ROW: f64 = 6.0;
/// Consecutive blocks share their boundaries, so a thread takes several at once.
const BLOCKS_PER_PIECE: usize = 4;

pub(super) fn shorter_first<K>([a, b]: [Terms<'_, K>; 2]) -> [Terms<'_, K>; 2] {
    if a.keys.len() <= b.keys.len() { [a, b] } else { [b, a] }
}

/// The predicted time on one thread.
pub(super) fn nanoseconds<K: Key>(task: Task<'_, K>, value_bits: u64, support: f64) -> f64 {
    let limbs =
        task.factors.map(|factor| factor.values.limb_count() as f64 / factor.keys.len() as f64);
    let product = match value_bits {
        _ if K::WIDE => 90.0 + limbs[0] * limbs[1],
        0..64 => 0.0,
        64..128 => 0.3,
        128..192 => 2.5,
        192..320 => 7.0,
        320..512 => 20.0,
        _ => 70.0 + limbs[0] * limbs[1],
    };
    let key = if K::WIDE { 20.0 } else { size_of::<K>() as f64 / 8.0 };
    task.pairs() * (2.3 + 1.3 * key + product) + support * (9.0 + 5.0 * key + product)
}

pub(super) fn multiply<G: Group, K: Key>(
    task: Task<'_, K>,
    plan: &Plan,
    context: &mut Context<'_>,
    restore: &(dyn Fn(&mut [K]) + Sync),
    sink: &mut dyn Sink<K>,
) -> Result<()> {
    let factors = shorter_first(task.factors);
    let (keys, values) = (factors.map(|factor| factor.keys), factors.map(|factor| factor.values));
    let pairs_per_key = task.pairs() / plan.estimate.map_or(plan.terms, |size| size.support);
    let block_pairs = (BLOCK_KEYS * pairs_per_key).max(PAIRS_PER_ROW * keys[0].len() as f64);
    let blocks = Blocks::new::<G>(keys, block_pairs, &mut context.run.rng);
    let job = Direct { blocks, pairs_per_key, plan, context, restore };
    let are_words = || values.iter().all(|values| values.bits() < 64);
    match plan.value_bits {
        _ if task.support_only => job.run::<G, Unit>(values, sink),
        _ if K::WIDE => job.run::<G, Big>(values, sink),
        0..64 => job.run::<G, Word>(values, sink),
        64..128 if are_words() => job.run::<G, Double>(values, sink),
        64..128 => job.run::<G, Limbs<2>>(values, sink),
        128..192 => job.run::<G, Limbs<3>>(values, sink),
        192..320 => job.run::<G, Limbs<5>>(values, sink),
        320..512 => job.run::<G, Limbs<8>>(values, sink),
        _ => job.run::<G, Big>(values, sink),
    }
}

struct Direct<'a, K> {
    blocks: Blocks<'a, K>,
    pairs_per_key: f64,
    plan: &'a Plan,
    context: &'a Context<'a>,
    restore: &'a (dyn Fn(&mut [K]) + Sync),
}

impl<K: Key> Direct<'_, K> {
    fn run<G: Group, A: Arithmetic>(
        &self,
        values: [&crate::IntVec; 2],
        sink: &mut dyn Sink<K>,
    ) -> Result<()> {
        let pieces = self.blocks.len().div_ceil(BLOCKS_PER_PIECE);
        let threads = self.context.threads.min(pieces);
        let limbs = A::WIDTH.unwrap_or_else(|| {
            values.iter().map(|values| values.limb_count().div_ceil(values.len())).sum::<usize>()
                + 1
        });
        let [rows, columns] = self.blocks.keys();
        let term_bytes =
            K::bytes(rows[rows.len() - 1].bits().max(columns[columns.len() - 1].bits()))
                + 8.0 * limbs as f64;
        let block_keys = rows.len() as f64 * columns.len() as f64
            / self.pairs_per_key
            / self.blocks.len() as f64;
        let resident = (threads * (3 + relay::LEAD * BLOCKS_PER_PIECE)).min(self.blocks.len() + 2);
        self.context.afford(resident as f64 * block_keys * term_bytes)?;
        if pieces > 1 {
            sink.expect(self.plan.terms, A::WIDTH.unwrap_or(limbs), self.plan.estimate.is_none())?;
        }
        let factors = values.map(|values| {
            (0..values.len()).map(|at| A::factor(values.limbs(at))).collect::<Vec<_>>()
        });
        let worker = || -> relay::Worker<'_, Sorted<K>> {
            let mut accumulator = Accumulator::<K, A>::new(
                [rows, columns],
                [&factors[0], &factors[1]],
                self.pairs_per_key,
            );
            let mut cursor = Cursor::default();
            Box::new(move |number, piece| {
                let blocks: Range<usize> = number * BLOCKS_PER_PIECE
                    ..self.blocks.len().min((number + 1) * BLOCKS_PER_PIECE);
                piece.0.clear();
                let mut values = A::recycle(std::mem::take(&mut piece.1));
                for block in blocks {
                    let segments = self.blocks.segments(block, &mut cursor);
                    accumulator.add_block::<G>(
                        segments,
                        &mut piece.0,
                        &mut values,
                        self.context.run.cpu,
                    );
                }
                piece.1 = A::finish(values);
                (self.restore)(&mut piece.0);
            })
        };
        relay::in_order(pieces, threads, &worker, &mut |number, piece| {
            self.context.report(number as f64 / pieces as f64)?;
            sink.accept(piece)
        })
    }
}
