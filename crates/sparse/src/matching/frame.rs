//! A full match in the text's own keys: a candidate is the text point under the pattern's first
//! point, and the rest of the pattern is a list of offsets from there.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use lacunary_field::memory::advise_huge_pages;
use lacunary_reduce::key::{self, KeyVec, Keys};
use lacunary_reduce::{Cpu, Int};

use super::query::{Query, ShiftRule};
use crate::error::Result;
use crate::group::{Addition, Shift, Step, Xor};
use crate::job::Context;
use crate::storage::{Axis, Column, Layout, PointSet};

/// Candidates are picked out in runs of this many keys, which stay in the cache.
const RUN: usize = 1 << 12;

/// What a group must say for a pattern to be laid over a text.
pub(super) trait Framed: Shift + Send {
    /// The bits that a text key needs besides, to be combined with an offset.
    const SPARE_BITS: u64;

    /// The layout in which a text is searched.
    fn text_layout(self, text: &PointSet) -> Result<Layout>;
    /// The pattern, moved to where the layout holds it if it can anywhere.
    fn moved(self, pattern: &PointSet, layout: &Layout) -> PointSet;
    /// The fields under the pattern's first point that keep all of it inside a column. The moved
    /// pattern has this axis, and its first point this coordinate.
    fn room(self, column: &Axis, pattern: &Axis, first: &Int) -> Option<RangeInclusive<Int>>;
    /// The shifts that put `anchor` on these points.
    fn shifts(self, points: PointSet, anchor: &[Int], context: &Context<'_>) -> Result<PointSet>;
    /// The offsets' inverses in increasing order, each combined with the key that is also returned,
    /// so that none is negative.
    fn inverses(self, offsets: Keys<'_>) -> (KeyVec, Vec<u64>);
}

impl Framed for Addition {
    const SPARE_BITS: u64 = 1;

    fn text_layout(self, text: &PointSet) -> Result<Layout> {
        Ok(text.layout.clone())
    }

    /// Onto the text's near corner.
    fn moved(self, pattern: &PointSet, layout: &Layout) -> PointSet {
        let mut moved = pattern.map(|_, x| x);
        let pairs = moved.layout.columns.iter_mut().zip(layout.axes());
        pairs.for_each(|(ours, theirs)| ours.axis.offset = theirs.offset.clone());
        moved
    }

    fn room(self, column: &Axis, pattern: &Axis, first: &Int) -> Option<RangeInclusive<Int>> {
        let least = column.field(first)?;
        let slack = &column.extent - &column.field(&pattern.last())?;
        Some(least.clone()..=least + slack)
    }

    fn shifts(self, mut points: PointSet, anchor: &[Int], _: &Context<'_>) -> Result<PointSet> {
        points
            .layout
            .columns
            .iter_mut()
            .zip(anchor)
            .for_each(|(column, x)| column.axis.offset -= x);
        Ok(points)
    }

    fn inverses(self, offsets: Keys<'_>) -> (KeyVec, Vec<u64>) {
        let reach = offsets.get(offsets.len() - 1);
        let mut inverses = offsets.to_vec();
        for (inverse, offset) in inverses.iter_mut().zip(offsets.iter().rev()) {
            key::subtract(reach, offset, inverse);
        }
        (inverses, reach.to_vec())
    }
}

impl Framed for Xor {
    const SPARE_BITS: u64 = 0;

    fn text_layout(self, text: &PointSet) -> Result<Layout> {
        Ok(Layout::new(text.column_bits()?.into_iter().map(Axis::plain)))
    }

    /// With its first point at the origin.
    fn moved(self, pattern: &PointSet, _: &Layout) -> PointSet {
        let anchor: Vec<Int> = pattern.point(0).coordinates().collect();
        pattern.map(|column, x| ShiftRule::Xor.apply(&x, &anchor[column]))
    }

    fn room(self, column: &Axis, _: &Axis, _: &Int) -> Option<RangeInclusive<Int>> {
        Some(Int::ZERO..=column.extent.clone())
    }

    fn shifts(self, points: PointSet, anchor: &[Int], context: &Context<'_>) -> Result<PointSet> {
        context.afford(points.rebuilding_bytes(|column| anchor[column].bits()))?;
        Ok(points.map(|column, x| ShiftRule::Xor.apply(&x, &anchor[column])))
    }

    fn inverses(self, offsets: Keys<'_>) -> (KeyVec, Vec<u64>) {
        (offsets.to_vec(), vec![0; offsets.width()])
    }
}

pub(super) struct Frame<'a, G> {
    group: G,
    query: Query<'a>,
    layout: Layout,
    width: usize,
    /// The pattern's first point.
    anchor: Vec<Int>,
}

impl<'a, G: Framed> Frame<'a, G> {
    pub(super) fn new(group: G, query: Query<'a>) -> Result<Self> {
        let layout = group.text_layout(query.text)?;
        let width = key::width_for(layout.bits() + G::SPARE_BITS);
        Ok(Self {
            group,
            query,
            layout,
            width,
            anchor: query.pattern.point(0).coordinates().collect(),
        })
    }

    /// The memory of the candidates with their flags, of the offsets, and of the text's keys if they
    /// must be copied.
    pub(super) fn bytes(&self) -> f64 {
        let Query { text, pattern, .. } = self.query;
        let is_copied = self.layout != text.layout || self.width != text.keys.width();
        let keys = text.len() * (1 + usize::from(is_copied)) + 3 * pattern.len();
        (8 * self.width * keys + text.len()) as f64
    }

    pub(super) fn text_keys(&self, cpu: Cpu) -> Cow<'a, KeyVec> {
        self.query.text.repack(&self.layout, &self.layout.corner(), self.width, cpu)
    }

    /// The increasing offsets, of which the first is zero, and the candidates that keep the
    /// pattern inside the text's box, so that no field carries. `None` if it fits nowhere.
    pub(super) fn place(&self, text: Keys<'_>, cpu: Cpu) -> Option<(KeyVec, KeyVec)> {
        let moved = self.group.moved(self.query.pattern, &self.layout);
        let keys = moved.keys_within(&self.layout, self.width);
        if keys.len() < moved.len() {
            return None;
        }
        let mut windows = Vec::new();
        for (at, (column, ours)) in self.layout.columns.iter().zip(moved.layout.axes()).enumerate()
        {
            let mut fields = self.group.room(&column.axis, ours, &moved.point(0).get(at)?)?;
            if self.query.fixed.contains(&at) {
                let field =
                    column.axis.field(&self.anchor[at]).filter(|field| fields.contains(field))?;
                fields = field.clone()..=field;
            }
            if fields != (Int::ZERO..=column.axis.extent.clone()) {
                windows.push(Window { column, fields });
            }
        }
        Some((Step::Subtract(keys.get(0)).apply(keys.view()), within(text, &windows, cpu)))
    }

    /// The shifts of the candidates that matched.
    pub(super) fn shifts(&self, mut matched: KeyVec, context: &Context<'_>) -> Result<PointSet> {
        matched.shrink_to_fit();
        self.group.shifts(
            PointSet { layout: self.layout.clone(), keys: matched },
            &self.anchor,
            context,
        )
    }
}

/// The fields that a candidate may have in one column.
struct Window<'a> {
    column: &'a Column,
    fields: RangeInclusive<Int>,
}

impl Window<'_> {
    /// Clears the flag of each key that lies outside.
    #[inline(always)]
    fn exclude(&self, keys: Keys<'_>, fits: &mut [bool]) {
        let column = self.column;
        let ends = [self.fields.start(), self.fields.end()].map(u64::try_from);
        match (keys.words(), ends) {
            (Some(words), [Ok(least), Ok(most)]) => {
                let mask = column.word_mask();
                for (fits, word) in fits.iter_mut().zip(words) {
                    *fits &=
                        (word >> (column.shift % 64) & mask).wrapping_sub(least) <= most - least;
                }
            }
            (_, [Ok(least), Ok(most)]) if column.bits <= 64 => {
                let fields = keys.iter().map(|key| column.word_field(key));
                fits.iter_mut()
                    .zip(fields)
                    .for_each(|(fits, field)| *fits &= (least..=most).contains(&field));
            }
            _ => {
                let mut field = Vec::new();
                let [least, most] = [self.fields.start(), self.fields.end()].map(|end| {
                    let mut limbs = vec![0; column.bits as usize / 64 + 1];
                    end.with_limbs(|end| key::insert(&mut limbs, 0, end));
                    limbs
                });
                for (fits, key) in fits.iter_mut().zip(keys.iter()) {
                    column.read_field(key, &mut field);
                    *fits &=
                        key::compare(&least, &field).is_le() && key::compare(&field, &most).is_le();
                }
            }
        }
    }
}

/// The keys that lie in every window.
fn within(keys: Keys<'_>, windows: &[Window<'_>], cpu: Cpu) -> KeyVec {
    let mut fits = vec![true; keys.len()];
    cpu.for_chunks(&mut fits, RUN, |run, fits| {
        let keys = keys.slice(run * RUN..run * RUN + fits.len());
        cpu.simd.vectorize(
            #[inline(always)]
            || {
                for window in windows {
                    window.exclude(keys, fits);
                }
            },
        );
    });
    let mut limbs = Vec::with_capacity(keys.limbs().len());
    advise_huge_pages(&mut limbs);
    let mut kept = KeyVec::from_limbs(keys.width(), limbs);
    for (keys, fits) in keys.chunks(RUN).zip(fits.chunks(RUN)) {
        let mut run = keys.to_vec();
        run.retain(fits, true);
        kept.append(run.view());
    }
    kept
}
