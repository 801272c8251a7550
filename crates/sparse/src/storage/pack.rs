//! From columns of coordinates to keys, and from the keys of one layout to those of another.

use std::borrow::Cow;
use std::ops::Range;

use lacunary_field::internal::advise_huge_pages;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::{Axis, Column, Keys, Layout, PointSet, Stored};
use crate::{Int, IntVec};

/// The tightest axis that holds the coordinates, and their fields on it.
pub(super) fn fit(coordinates: IntVec) -> (Axis, Fields) {
    if let Some((1, words)) = coordinates.fixed() {
        let signed = || words.iter().map(|&word| word as i64);
        let least = signed().min().unwrap_or(0);
        let mut fields: Vec<u64> = signed().map(|x| x.abs_diff(least)).collect();
        let step = |stride: u64, field: &u64| {
            Some(stride.gcd(&field.checked_rem(stride).unwrap_or(*field))).filter(|&gcd| gcd != 1)
        };
        let stride = fields.iter().try_fold(0, step).unwrap_or(1).max(1);
        if stride > 1 {
            fields.iter_mut().for_each(|field| *field /= stride);
        }
        let extent = fields.iter().copied().max().unwrap_or(0).into();
        return (
            Axis { offset: least.into(), stride: stride.into(), extent },
            Fields::Words(fields),
        );
    }
    let offset = coordinates.iter().min().unwrap_or_default();
    let distances = || coordinates.iter().map(|x| &x - &offset);
    let step = |stride: Int, distance: Int| Some(distance.gcd(&stride)).filter(|gcd| !gcd.is_one());
    let stride = distances().try_fold(Int::ZERO, step).unwrap_or_default().max(Int::ONE);
    let fields: IntVec = distances().map(|distance| distance.floor(&stride)).collect();
    (Axis { extent: fields.iter().max().unwrap_or_default(), offset, stride }, Fields::Any(fields))
}

/// One column's fields.
pub(super) enum Fields {
    Words(Vec<u64>),
    Any(IntVec),
}

/// The key of each row, in the rows' order.
pub(super) fn pack<K: Stored>(
    layout: &Layout,
    fields: impl Iterator<Item = Fields>,
    rows: usize,
) -> Vec<K> {
    let width = (layout.bits().div_ceil(64) as usize).max(1);
    let mut limbs = vec![0; rows * width];
    for (column, fields) in layout.columns.iter().zip(fields).filter(|(column, _)| column.bits > 0)
    {
        let write = |key: &mut [u64], field: &[u64]| {
            let mut spill = 0;
            for (limb, &part) in
                key[(column.shift / 64) as usize..].iter_mut().zip(field.iter().chain([&0]))
            {
                let shifted = u128::from(part) << (column.shift % 64);
                *limb |= shifted as u64 | std::mem::replace(&mut spill, (shifted >> 64) as u64);
            }
        };
        let keys = limbs.chunks_exact_mut(width);
        match fields {
            Fields::Words(fields) if width == 1 => {
                keys.zip(fields).for_each(|(key, field)| key[0] |= field << column.shift)
            }
            Fields::Words(fields) => keys.zip(fields).for_each(|(key, field)| write(key, &[field])),
            Fields::Any(fields) => {
                keys.enumerate().for_each(|(at, key)| write(key, fields.limbs(at)))
            }
        }
    }
    limbs.chunks_exact(width).map(K::from_limbs).collect()
}

impl PointSet {
    /// The keys in a layout that holds every point. With `from_corner`, each field counts from this
    /// set's own offset, so that the keys of two sets add up to keys of the layout of their sum.
    pub(crate) fn repack<K: Stored>(&self, target: &Layout, from_corner: bool) -> Cow<'_, [K]> {
        // In each column, new field = start + step × old field.
        let line = |(ours, theirs): (&Axis, &Axis)| {
            let start = if from_corner {
                Int::ZERO
            } else {
                (&ours.offset - &theirs.offset).floor(&theirs.stride)
            };
            (
                start,
                if ours.extent.is_zero() { Int::ONE } else { ours.stride.floor(&theirs.stride) },
            )
        };
        let lines: Vec<(Int, Int)> = self.layout.axes().zip(target.axes()).map(line).collect();
        let columns = || self.layout.columns.iter().zip(&target.columns).zip(&lines);
        let is_unchanged = columns().all(|((ours, theirs), (start, step))| {
            start.is_zero() && step.is_one() && (ours.shift == theirs.shift || ours.bits == 0)
        });
        if let Some(keys) = K::view(&self.keys).filter(|_| is_unchanged) {
            return Cow::Borrowed(keys);
        }
        if K::WIDE || matches!(self.keys, Keys::Wide(_)) {
            let fields = self.layout.columns.iter().zip(&lines).map(|(column, (start, step))| {
                Fields::Any(
                    (0..self.len())
                        .map(|at| start + &(step * &self.keys.field(at, column)))
                        .collect(),
                )
            });
            return Cow::Owned(pack(target, fields, self.len()));
        }
        // The true key fits, so arithmetic modulo 2^128 gives it.
        let wrapped = |value: &Int, column: &Column| {
            (value.with_limbs(lacunary_transform::internal::limbs::low_i128) as u128)
                .unbounded_shl(column.shift as u32)
        };
        let start = columns().fold(0_u128, |sum, ((_, theirs), (start, _))| {
            sum.wrapping_add(wrapped(start, theirs))
        });
        let steps: Vec<_> =
            columns().map(|((ours, theirs), (_, step))| (ours, wrapped(step, theirs))).collect();
        let mut keys = Vec::with_capacity(self.len());
        advise_huge_pages(&mut keys);
        let moved = |key: u128| {
            let terms =
                steps.iter().map(|(column, step)| column.small_field(key).wrapping_mul(*step));
            K::from_u128(terms.fold(start, u128::wrapping_add))
        };
        match &self.keys {
            Keys::Word(old) => keys.extend(old.iter().map(|&key| moved(key.into()))),
            Keys::Double(old) => keys.extend(old.iter().map(|&key| moved(key))),
            Keys::Wide(_) => {}
        }
        Cow::Owned(keys)
    }

    /// The keys of those points that the layout holds.
    pub(crate) fn keys_within<K: Stored>(&self, target: &Layout) -> Vec<K> {
        let (mut fields, mut rows) = (vec![IntVec::new(); self.dims()], 0);
        let mut row = Vec::new();
        for point in self.iter() {
            row.clear();
            row.extend(
                point.coordinates().zip(target.axes()).map_while(|(x, axis)| axis.field(&x)),
            );
            if row.len() == fields.len() {
                fields.iter_mut().zip(row.drain(..)).for_each(|(column, field)| column.push(field));
                rows += 1;
            }
        }
        pack(target, fields.into_iter().map(Fields::Any), rows)
    }

    /// Some rows of one column, for the other Lacunary crates.
    #[doc(hidden)]
    pub fn column_rows(&self, column: usize, rows: Range<usize>) -> IntVec {
        let column = &self.layout.columns[column];
        let axis = &column.axis;
        if let (Keys::Word(keys), Ok(offset), Ok(stride), Ok(_)) = (
            &self.keys,
            i64::try_from(&axis.offset),
            u64::try_from(&axis.stride),
            i64::try_from(axis.last()),
        ) {
            let (shift, mask) =
                (column.shift % 64, u64::MAX.unbounded_shr(64 - column.bits as u32));
            let coordinate =
                |key: &u64| (key >> shift & mask).wrapping_mul(stride).wrapping_add_signed(offset);
            return IntVec::from_limbs(1, keys[rows].iter().map(coordinate).collect());
        }
        rows.map(|at| axis.coordinate(&self.keys.field(at, column))).collect()
    }
}
