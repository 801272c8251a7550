//! A full match in the text's own keys: a candidate is the text point under the pattern's first
//! point, and the rest of the pattern is a list of offsets from there.

use std::ops::RangeInclusive;

use lacunary_field::internal::advise_huge_pages;
use lacunary_reduce::internal::{Group, close_gaps};
use lacunary_transform::internal::Cpu;
use num_bigint::BigInt;

use super::Matching;
use crate::error::Result;
use crate::storage::{Axis, Layout, Stored};
use crate::{Int, PointSet};

pub(super) struct Frame<'a> {
    job: &'a Matching<'a>,
    pub(super) layout: Layout,
    /// The pattern's first point.
    anchor: Vec<Int>,
}

/// The layout in which a text is searched.
pub(super) fn text_layout(text: &PointSet, xor: bool) -> Result<Layout> {
    Ok(if xor {
        Layout::new(text.column_bits()?.into_iter().map(Axis::plain))
    } else {
        text.layout.clone()
    })
}

fn xor(a: &Int, b: &Int) -> Int {
    match (u128::try_from(a), u128::try_from(b)) {
        (Ok(a), Ok(b)) => (a ^ b).into(),
        _ => (BigInt::from(a) ^ BigInt::from(b)).into(),
    }
}

/// The keys that lie in every range under its mask.
fn within<K: Stored>(keys: &[K], windows: &[(K, RangeInclusive<K>)], cpu: Cpu) -> Vec<K> {
    const RUN: usize = 1 << 12;
    let mut kept = vec![K::default(); keys.len()];
    advise_huge_pages(&mut kept);
    let lens = cpu.map(keys.len(), kept.chunks_mut(RUN).zip(keys.chunks(RUN)), |(kept, keys)| {
        let (mut fits, mut len) = (vec![true; keys.len()], 0);
        cpu.simd.vectorize(
            #[inline(always)]
            || {
                for (mask, window) in windows {
                    for (fits, field) in fits.iter_mut().zip(keys.iter().map(|key| key.and(mask))) {
                        *fits &= (&field >= window.start()) & (&field <= window.end());
                    }
                }
            },
        );
        for (key, fits) in keys.iter().zip(fits) {
            kept[len].clone_from(key);
            len += usize::from(fits);
        }
        len
    });
    close_gaps(&mut kept, (0..).step_by(RUN).zip(lens));
    kept
}

impl<'a> Frame<'a> {
    pub(super) fn new(job: &'a Matching<'a>) -> Result<Self> {
        Ok(Self {
            job,
            layout: text_layout(job.text, job.xor)?,
            anchor: job.pattern.point(0).coordinates().collect(),
        })
    }

    /// The increasing offsets, of which the first is zero, and the candidates that keep the
    /// pattern inside the text's box, so that no field carries. `None` if it fits nowhere.
    pub(super) fn place<G: Group, K: Stored>(
        &self,
        text: &[K],
        cpu: Cpu,
    ) -> Option<(Vec<K>, Vec<K>)> {
        let moved = if G::XOR {
            self.job.pattern.map(|column, x| xor(&x, &self.anchor[column]))
        } else {
            // Onto the text's near corner.
            let mut moved = self.job.pattern.map(|_, x| x);
            let pairs = moved.layout.columns.iter_mut().zip(self.layout.axes());
            pairs.for_each(|(ours, theirs)| ours.axis.offset = theirs.offset.clone());
            moved
        };
        let keys =
            Some(moved.keys_within::<K>(&self.layout)).filter(|keys| keys.len() == moved.len())?;
        let mut windows = Vec::new();
        for (at, (column, ours)) in self.layout.columns.iter().zip(moved.layout.axes()).enumerate()
        {
            let (mut least, mut most) = (Int::ZERO, column.axis.extent.clone());
            if !G::XOR {
                least = column.axis.field(&moved.point(0).get(at)?)?;
                most = most + (&least - &column.axis.field(&ours.last())?);
            }
            if self.job.fixed.contains(&at) {
                least = column
                    .axis
                    .field(&self.anchor[at])
                    .filter(|field| (&least..=&most).contains(&field))?;
                most = least.clone();
            }
            windows
                .push((column.mask::<K>(), column.place::<K>(&least)..=column.place::<K>(&most)));
        }
        let candidates = within(text, &windows, cpu);
        Some((keys.iter().filter_map(|key| key.minus(&keys[0])).collect(), candidates))
    }

    /// The shifts of the candidates that matched.
    pub(super) fn shifts<K: Stored>(&self, mut matched: Vec<K>) -> PointSet {
        matched.shrink_to_fit();
        let mut points = PointSet { layout: self.layout.clone(), keys: K::wrap(matched) };
        if self.job.xor {
            return points.map(|column, x| xor(&x, &self.anchor[column]));
        }
        points
            .layout
            .columns
            .iter_mut()
            .zip(&self.anchor)
            .for_each(|(column, x)| column.axis.offset -= x);
        points
    }
}
