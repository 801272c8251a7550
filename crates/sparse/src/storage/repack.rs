//! From the keys of one layout to those of another.

use std::borrow::Cow;

use lacunary_field::memory::zeroed_vec;
use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, KeyVec, Keys};
use lacunary_transform::{Int, IntVec};
use num_traits::{One, Zero};

use super::layout::{Column, Layout};
use super::pack::{Fields, pack};
use super::point_set::PointSet;

/// Keys are moved this many at a time, so that each column finds them in the cache.
const RUN: usize = 1 << 10;

/// How one column's fields change: new field = start + step × old field.
struct Move<'a> {
    from: &'a Column,
    to: &'a Column,
    start: Int,
    step: Int,
}

impl<'a> Move<'a> {
    /// The new fields count from the coordinate `origin`.
    fn new(from: &'a Column, to: &'a Column, origin: &Int) -> Self {
        let start = (&from.axis.offset - origin) / &to.axis.stride;
        let step =
            if from.axis.extent.is_zero() { Int::ONE } else { &from.axis.stride / &to.axis.stride };
        Self { from, to, start, step }
    }

    fn keeps_fields(&self) -> bool {
        self.start.is_zero() && self.step.is_one()
    }

    fn keeps_bits(&self) -> bool {
        self.keeps_fields() && (self.from.shift == self.to.shift || self.from.bits == 0)
    }

    /// The start and the step modulo 2^64, which is enough for a field that fits a word.
    fn as_words(&self) -> [u64; 2] {
        [&self.start, &self.step].map(|value| value.with_limbs(|limbs| limbs[0]))
    }

    /// Sets this column's field in each new key.
    fn apply(&self, old: Keys<'_>, new: &mut [u64], width: usize, cpu: Cpu) {
        let [start, step] = self.as_words();
        let Self { from, to, .. } = self;
        if let (Some(old), 1) = (old.words(), width) {
            let mask = from.word_mask();
            let [down, up] = [from.shift % 64, to.shift % 64];
            return cpu.simd.vectorize(
                #[inline(always)]
                || {
                    // Vectors cannot multiply words, and the step is nearly always 1.
                    if step == 1 {
                        for (new, old) in new.iter_mut().zip(old) {
                            *new |= (old >> down & mask).wrapping_add(start) << up;
                        }
                    } else {
                        for (new, old) in new.iter_mut().zip(old) {
                            *new |=
                                (old >> down & mask).wrapping_mul(step).wrapping_add(start) << up;
                        }
                    }
                },
            );
        }
        let pairs = old.iter().zip(new.chunks_exact_mut(width));
        if to.bits <= 64 {
            for (old, new) in pairs {
                let field = from.word_field(old).wrapping_mul(step).wrapping_add(start);
                key::insert(new, to.shift, &[field]);
            }
        } else if self.keeps_fields() {
            let mut field = Vec::new();
            for (old, new) in pairs {
                from.read_field(old, &mut field);
                key::insert(new, to.shift, &field);
            }
        } else {
            pairs.for_each(|(old, new)| {
                to.place(&(&self.start + &(&self.step * &from.field(old))), new)
            });
        }
    }
}

impl PointSet {
    /// The keys, of `width` limbs, in a layout with room for every point. Each field counts from its
    /// column's coordinate in `origin`. If two sets count from their own corners, their keys add up
    /// to keys of the layout of their sum.
    pub(crate) fn repack(
        &self,
        target: &Layout,
        origin: &[Int],
        width: usize,
        cpu: Cpu,
    ) -> Cow<'_, KeyVec> {
        let columns = self.layout.columns.iter().zip(&target.columns).zip(origin);
        let moves: Vec<_> =
            columns.map(|((from, to), origin)| Move::new(from, to, origin)).collect();
        let old = self.keys.view();
        if moves.iter().all(Move::keeps_bits) {
            return if width == old.width() {
                Cow::Borrowed(&self.keys)
            } else {
                Cow::Owned(old.resized(width))
            };
        }
        let mut limbs = zeroed_vec(self.len() * width);
        cpu.for_chunks(&mut limbs, RUN * width, |run, new| {
            let old = old.slice(run * RUN..run * RUN + new.len() / width);
            for change in moves.iter().filter(|change| change.to.bits > 0) {
                change.apply(old, new, width, cpu);
            }
        });
        Cow::Owned(KeyVec::from_limbs(width, limbs))
    }

    /// The keys, of `width` limbs, of those points that the layout holds.
    pub(crate) fn keys_within(&self, target: &Layout, width: usize) -> KeyVec {
        let mut fields = vec![IntVec::new(); self.dims()];
        let mut row = Vec::new();
        for point in self.iter() {
            row.clear();
            row.extend(
                point.coordinates().zip(target.axes()).map_while(|(x, axis)| axis.field(&x)),
            );
            if row.len() == fields.len() {
                fields.iter_mut().zip(row.drain(..)).for_each(|(column, field)| column.push(field));
            }
        }
        let rows = fields[0].len();
        pack(target, width, fields.into_iter().map(Fields::Any).collect(), rows)
    }
}
