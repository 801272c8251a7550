//! Cuts the product into pieces, has each made by blocks or by tiles or by halves, and relays them to the sink.

use std::ops::Range;

use lacunary_reduce::key::{KeyVec, Keys, Sorter};
use rand::RngExt;

use super::accumulate::Accumulator;
use super::halves::Halves;
use super::ranked::RankedSums;
use super::relay::{self, Worker};
use super::sorted_pairs::SortedPairs;
use super::tiles::{Tiled, Tiling};
use super::window::Window;
use crate::engine::sink::{Expected, Sink};
use crate::error::Result;
use crate::group::{
    Addition, Blocks, CellLaw, Cursor, Grid, IndexGroup, SAMPLES_PER_BLOCK, Support, Xor,
};
use crate::job::Context;
use crate::part::{KeyRange, Wanted};
use crate::plan::{BLOCKS_PER_PIECE, Plan, Summing};
use crate::value::{Arithmetic, ArithmeticUser, GroupSummer, Piece, ValueList};

pub(in crate::engine) struct Direct<'a, 'c, G, L> {
    pub(in crate::engine) group: &'a G,
    pub(in crate::engine) support: Support<'a>,
    pub(in crate::engine) values: [&'a L; 2],
    /// Blocks outside it are skipped.
    pub(in crate::engine) wanted: Wanted<'a>,
    pub(in crate::engine) plan: &'a Plan,
    pub(in crate::engine) expected: Expected,
    /// Applied to each piece, on the thread that made it.
    pub(in crate::engine) finish: &'a (dyn Fn(&mut Piece<L>) + Sync),
    pub(in crate::engine) context: &'a mut Context<'c>,
    pub(in crate::engine) sink: &'a mut dyn Sink<L>,
}

impl<G: IndexGroup, L: ValueList> ArithmeticUser<L> for Direct<'_, '_, G, L> {
    type Outcome = Result<()>;

    fn with_fixed<A: Arithmetic<List = L>>(mut self) -> Result<()> {
        match (self.summing()?, &self.plan.grid) {
            (Summing::Tiles(windows, piece_pairs), Some(grid)) if grid.law == CellLaw::Xor => {
                self.by_tiles::<Xor, A>(grid, windows.log_len, piece_pairs)
            }
            (Summing::Tiles(windows, piece_pairs), Some(grid)) => {
                self.by_tiles::<Addition, A>(grid, windows.log_len, piece_pairs)
            }
            (Summing::Blocks(blocks), _) if let Some(halves) = self.halves() => {
                let piece_pairs = self.support.pairs() * BLOCKS_PER_PIECE as f64 / blocks as f64;
                self.by_halves::<A>(&halves, piece_pairs)
            }
            (summing, _) => self.by_blocks::<A>(summing),
        }
    }

    fn with_groups<S: GroupSummer<List = L>>(mut self) -> Result<()> {
        self.context
            .afford(S::COPIES * (self.values[0].bytes() + self.values[1].bytes()) as f64)?;
        let summing = self.summing()?;
        let schedule = self.schedule(summing);
        let Self { group, support, .. } = self;
        let cpu = self.context.cpu().single_threaded();
        let summer = S::new(self.values, self.plan.values.bits, cpu.simd);
        self.relay(schedule.pieces(), &|| {
            let mut pairs = SortedPairs::default();
            let mut cursor = Cursor::default();
            let mut scratch = summer.scratch();
            let schedule = &schedule;
            let summer = &summer;
            Box::new(move |number, piece| {
                let mut keys = recycle(&mut piece.keys);
                summer.clear(&mut piece.values);
                for block in schedule.blocks_of(number) {
                    pairs.sort(
                        group,
                        support.keys,
                        schedule.blocks.segments(block, &mut cursor),
                        cpu,
                    );
                    pairs.drain(&mut keys, |pairs, group| {
                        summer.append_sum(pairs, group, &mut scratch, &mut piece.values)
                    });
                }
                piece.keys = KeyVec::from_limbs(support.width(), keys);
            })
        })
    }
}

/// The blocks, and which of them are wanted.
struct Schedule<'a> {
    blocks: Box<dyn Blocks + 'a>,
    wanted: Range<usize>,
}

impl Schedule<'_> {
    fn pieces(&self) -> usize {
        self.wanted.len().div_ceil(BLOCKS_PER_PIECE)
    }

    fn blocks_of(&self, piece: usize) -> impl Iterator<Item = usize> {
        self.wanted.clone().skip(piece * BLOCKS_PER_PIECE).take(BLOCKS_PER_PIECE)
    }
}

/// An empty buffer, in the memory of some old keys.
fn recycle(old: &mut KeyVec) -> Vec<u64> {
    let mut limbs = std::mem::take(old).into_limbs();
    limbs.clear();
    limbs
}

impl<'a, G: IndexGroup, L: ValueList> Direct<'a, '_, G, L> {
    /// How the product is cut, if its pieces fit the budget.
    fn summing(&mut self) -> Result<Summing> {
        let rows = self.support.keys[0].len().min(self.support.keys[1].len());
        let pieces = self.plan.pieces(rows, self.context.budget().free());
        self.context.afford(pieces.bytes)?;
        if pieces.summing != Summing::Blocks(1) {
            self.sink.expect(self.expected)?;
        }
        Ok(pieces.summing)
    }

    /// The tables of half keys, if they are small enough to pay.
    fn halves(&self) -> Option<Halves> {
        if self.wanted.range.is_some() {
            return None;
        }
        let lengths = self.support.keys.map(Keys::len);
        let limits = self.plan.table_limits(lengths, self.context.budget().free())?;
        Halves::new(self.group, self.support, limits, self.context.cpu())
    }

    /// Makes the shorter factor the rows, and cuts the output.
    fn schedule(&mut self, summing: Summing) -> Schedule<'a> {
        if self.support.keys[0].len() > self.support.keys[1].len() {
            self.support.keys.reverse();
            self.values.reverse();
        }
        let samples = match summing {
            Summing::Blocks(blocks @ 2..) => blocks * SAMPLES_PER_BLOCK,
            _ => 0,
        };
        let sample = self.sample(samples);
        let blocks = self.group.blocks(self.support, sample);
        let wanted = match self.wanted.range {
            None => 0..blocks.len(),
            Some(KeyRange { least, most }) => blocks.find(least)..blocks.find(most) + 1,
        };
        Schedule { blocks, wanted }
    }

    /// The keys of some random pairs, in order.
    fn sample(&mut self, len: usize) -> KeyVec {
        let width = self.support.width();
        let mut limbs = vec![0; len * width];
        for key in limbs.chunks_exact_mut(width) {
            let [a, b] = self
                .support
                .keys
                .map(|keys| keys.get(self.context.rng.random_range(0..keys.len())));
            self.group.combine(a, b, key);
        }
        if width == 1 {
            limbs.sort_unstable();
            return limbs.into();
        }
        let unsorted = Keys::from_limbs(width, &limbs);
        let mut order = Vec::new();
        Sorter::default().order(unsorted, &mut order, self.context.cpu());
        let mut sorted = KeyVec::new(width);
        order.iter().for_each(|&(_, at)| sorted.push(unsorted.get(at as usize)));
        sorted
    }

    fn factors<A: Arithmetic<List = L>>(&self) -> [std::borrow::Cow<'a, [A::Factor]>; 2] {
        [0, 1].map(|side| A::factors(self.values[side], self.support.keys[side].len()))
    }

    fn by_tiles<T: Tiled, A: Arithmetic<List = L>>(
        self,
        grid: &Grid,
        log_window: u32,
        piece_pairs: f64,
    ) -> Result<()> {
        let cpu = self.context.cpu();
        let width = self.support.width();
        let tiling = Tiling::new::<T>(self.support, grid, log_window, piece_pairs, cpu);
        let factors = self.factors::<A>();
        self.relay(tiling.pieces(), &|| {
            let mut window = Window::<T, A>::new(&tiling, [&factors[0], &factors[1]]);
            Box::new(move |number, piece| {
                let mut cells = recycle(&mut piece.keys);
                let mut values = A::recycle(std::mem::take(&mut piece.values));
                window.add_piece(number, &mut cells, &mut values, cpu);
                *piece =
                    Piece { keys: grid.keys_of(cells, width, cpu.simd), values: A::finish(values) };
            })
        })
    }

    fn by_halves<A: Arithmetic<List = L>>(self, halves: &Halves, piece_pairs: f64) -> Result<()> {
        let width = self.support.width();
        let pieces = &halves.pieces(piece_pairs);
        let factors = self.factors::<A>();
        self.relay(pieces.len(), &|| {
            let mut sums = RankedSums::<A>::new(halves, [&factors[0], &factors[1]]);
            Box::new(move |number, piece| {
                let mut keys = recycle(&mut piece.keys);
                let mut values = A::recycle(std::mem::take(&mut piece.values));
                sums.add_piece(pieces[number].clone(), &mut keys, &mut values);
                *piece = Piece { keys: KeyVec::from_limbs(width, keys), values: A::finish(values) };
            })
        })
    }

    fn by_blocks<A: Arithmetic<List = L>>(mut self, summing: Summing) -> Result<()> {
        let schedule = self.schedule(summing);
        let Self { group, support, .. } = self;
        let cpu = self.context.cpu().single_threaded();
        let plan = self.plan;
        let factors = self.factors::<A>();
        self.relay(schedule.pieces(), &|| {
            let mut sums =
                Accumulator::<G, A>::new(group, support.keys, [&factors[0], &factors[1]], plan);
            let mut cursor = Cursor::default();
            let schedule = &schedule;
            Box::new(move |number, piece| {
                let mut keys = recycle(&mut piece.keys);
                let mut values = A::recycle(std::mem::take(&mut piece.values));
                for block in schedule.blocks_of(number) {
                    sums.add_block(
                        schedule.blocks.segments(block, &mut cursor),
                        &mut keys,
                        &mut values,
                        cpu,
                    );
                }
                *piece = Piece {
                    keys: KeyVec::from_limbs(support.width(), keys),
                    values: A::finish(values),
                };
            })
        })
    }

    /// Sends every piece to the sink, each thread with a maker of its own.
    fn relay<'m>(
        self,
        pieces: usize,
        maker: &(dyn Fn() -> Worker<'m, Piece<L>> + Sync),
    ) -> Result<()> {
        let Self { finish, context, sink, .. } = self;
        let worker = || -> Worker<'_, Piece<L>> {
            let mut make = maker();
            Box::new(move |number, piece| {
                make(number, piece);
                finish(piece);
            })
        };
        relay::in_order(pieces, context.threads.min(pieces), &worker, &mut |number, piece| {
            context.report(number as f64 / pieces as f64)?;
            sink.accept(piece)
        })
    }
}
