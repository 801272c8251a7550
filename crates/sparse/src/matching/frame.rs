//! A full match in the text's own keys: a candidate is the text point under the pattern's first
//! point, and the rest of the pattern is a list of offsets from there.

use lacunary_reduce::internal::Group;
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
    pub(super) fn place<G: Group, K: Stored>(&self, text: &[K]) -> Option<(Vec<K>, Vec<K>)> {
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
        let fits = |key: &&K| windows.iter().all(|(mask, window)| window.contains(&key.and(mask)));
        let mut candidates = Vec::with_capacity(text.len());
        lacunary_field::internal::advise_huge_pages(&mut candidates);
        candidates.extend(text.iter().filter(fits).cloned());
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
