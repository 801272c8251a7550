//! The pairs that the blocks visit, and the blocks that are wanted.

use std::ops::Range;

use lacunary_reduce::key::{KeyVec, Keys, Sorter};
use rand::RngExt;

use crate::error::Result;
use crate::group::{
    Blocks, Cursor, IndexGroup, Rectangle, Rectangles, SAMPLES_PER_BLOCK, Segment, Support,
};
use crate::job::Context;
use crate::part::{Cover, KeyRange};
use crate::plan::{BLOCKS_PER_PIECE, Plan};
use crate::value::{Piece, ValueList};

/// A term is a row of at most about this many rectangles.
const MAX_ROWS_PER_TERM: usize = 16;
/// Besides its term, a row has its position twice, and a cursor and a segment on each thread.
const ROW_BYTES: usize = 8;
const ROW_BYTES_PER_THREAD: usize = 16;
/// The rows may take this share of the budget.
const BUDGET_SHARE: f64 = 0.2;

/// Every pair of two factors, or some rectangles of copies of their terms. The rows are first.
pub(super) struct Pairs<'a, L> {
    support: Support<'a>,
    values: [&'a L; 2],
    copies: Option<[Piece<L>; 2]>,
    rectangles: Vec<Rectangle>,
}

impl<'a, L: ValueList> Pairs<'a, L> {
    /// Makes the shorter factor the rows, and sifts the pairs if the plan has sifters.
    pub(super) fn new(
        mut support: Support<'a>,
        mut values: [&'a L; 2],
        plan: &Plan,
        context: &Context<'_>,
    ) -> Result<Self> {
        let row_side = usize::from(support.keys[0].len() > support.keys[1].len());
        if row_side == 1 {
            support.keys.reverse();
            values.reverse();
        }
        let lengths = support.keys.map(Keys::len);
        let Some(share) = plan.share.as_ref().filter(|share| !share.sifters.is_empty()) else {
            return Ok(Self {
                support,
                values,
                copies: None,
                rectangles: vec![lengths.map(|len| 0..len)],
            });
        };
        let bytes = [0, 1].map(|side| 8 * support.keys[side].limbs().len() + values[side].bytes());
        context.afford((bytes[0] + bytes[1]) as f64)?;
        let row_bytes = bytes[0] / lengths[0] + ROW_BYTES + ROW_BYTES_PER_THREAD * context.threads;
        let affordable = (BUDGET_SHARE * context.budget().free() as f64) as usize / row_bytes;
        let max_rows =
            affordable.min(i32::MAX as usize).clamp(lengths[0], MAX_ROWS_PER_TERM * lengths[0]);
        let Cover { positions, rectangles } =
            Cover::new(&share.sifters, row_side, share.unsifted, max_rows);
        let copies =
            [0, 1].map(|side| Piece::gathered(support.keys[side], values[side], &positions[side]));
        Ok(Self { support, values, copies: Some(copies), rectangles })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rectangles.is_empty()
    }

    /// The keys increase within each rectangle.
    pub(super) fn keys(&self) -> [Keys<'_>; 2] {
        self.copies
            .as_ref()
            .map_or(self.support.keys, |copies| copies.each_ref().map(|copy| copy.keys.view()))
    }

    pub(super) fn values(&self) -> [&L; 2] {
        self.copies
            .as_ref()
            .map_or(self.values, |copies| copies.each_ref().map(|copy| &copy.values))
    }

    fn blocks<'b>(
        &'b self,
        group: &'b impl IndexGroup,
        range: Option<KeyRange<'_>>,
        sample: KeyVec,
    ) -> Schedule<'b> {
        let ends = range.map(|range| [range.least, range.most]);
        let key_bits = self.support.input_bits();
        let pairs = Rectangles { keys: self.keys(), rectangles: &self.rectangles, key_bits };
        let blocks = group.blocks(pairs, ends, sample);
        let wanted = match ends {
            None => 0..blocks.len(),
            Some([least, most]) => blocks.find(least)..blocks.find(most) + 1,
        };
        Schedule { blocks, wanted }
    }

    /// Cuts the output into about as many blocks as planned, or as suit the pairs of a part.
    pub(super) fn schedule<'b>(
        &'b self,
        group: &'b impl IndexGroup,
        range: Option<KeyRange<'_>>,
        mut blocks: usize,
        plan: &Plan,
        context: &mut Context<'_>,
    ) -> Result<Schedule<'b>> {
        let undivided = self.blocks(group, range, KeyVec::new(self.support.width()));
        if blocks == 1 && plan.share.is_none() {
            return Ok(undivided);
        }
        let mut cursor = Cursor::default();
        let segments = undivided.blocks.segments(undivided.wanted.start, &mut cursor);
        if plan.share.is_some() {
            let copied = self.copies.iter().flatten().map(Piece::bytes).sum::<usize>() as f64
                + plan.held_bytes();
            let free = context.budget().free() as f64 - copied;
            let (count, bytes) =
                plan.blocks_for(Segment::pairs(segments) as f64, self.keys()[0].len(), free);
            context.afford(copied + bytes)?;
            blocks = count;
        }
        if blocks == 1 {
            return Ok(undivided);
        }
        let sample = sample(group, self.keys(), segments, blocks * SAMPLES_PER_BLOCK, context);
        Ok(self.blocks(group, range, sample))
    }
}

/// The blocks, and which of them are wanted.
pub(super) struct Schedule<'a> {
    pub(super) blocks: Box<dyn Blocks + 'a>,
    wanted: Range<usize>,
}

impl Schedule<'_> {
    pub(super) fn pieces(&self) -> usize {
        self.wanted.len().div_ceil(BLOCKS_PER_PIECE)
    }

    pub(super) fn blocks_of(&self, piece: usize) -> impl Iterator<Item = usize> {
        self.wanted.clone().skip(piece * BLOCKS_PER_PIECE).take(BLOCKS_PER_PIECE)
    }
}

/// The keys of about `len` random pairs of the segments, in order.
fn sample(
    group: &impl IndexGroup,
    [rows, columns]: [Keys<'_>; 2],
    segments: &[Segment],
    len: usize,
    context: &mut Context<'_>,
) -> KeyVec {
    let width = rows.width();
    let rate = len as f64 / Segment::pairs(segments) as f64;
    let mut limbs = Vec::with_capacity((len + 1) * width);
    // Each segment gets its share of the sample, and hands the fraction on to the next.
    let mut due = 0.5;
    for segment in segments {
        due += rate * segment.columns().len() as f64;
        while due >= 1.0 {
            due -= 1.0;
            let column = columns.get(context.rng.random_range(segment.columns()));
            let start = limbs.len();
            limbs.resize(start + width, 0);
            group.combine(rows.get(segment.row as usize), column, &mut limbs[start..]);
        }
    }
    if width == 1 {
        limbs.sort_unstable();
        return limbs.into();
    }
    let unsorted = Keys::from_limbs(width, &limbs);
    let mut order = Vec::new();
    Sorter::default().order(unsorted, &mut order, context.cpu());
    let mut sorted = KeyVec::new(width);
    order.iter().for_each(|&(_, at)| sorted.push(unsorted.get(at as usize)));
    sorted
}
