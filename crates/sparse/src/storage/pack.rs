//! From columns of coordinates to keys.

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, KeyVec, Sorter};
use lacunary_transform::{Int, IntVec};
use num_integer::Integer;
use num_traits::One;

use super::layout::{Axis, Layout};

/// One column's fields.
pub(super) enum Fields {
    Words(Vec<u64>),
    Any(IntVec),
}

/// The tightest axis that holds the coordinates, and their fields on it.
pub(super) fn fit(coordinates: IntVec) -> (Axis, Fields) {
    if let Some((1, words)) = coordinates.fixed() {
        return fit_words(words);
    }
    let offset = coordinates.iter().min().unwrap_or_default();
    let mut stride = Int::ZERO;
    for coordinate in &coordinates {
        stride = (&coordinate - &offset).gcd(&stride);
        if stride.is_one() {
            break;
        }
    }
    let stride = stride.max(Int::ONE);
    let distances = coordinates.iter().map(|coordinate| &coordinate - &offset);
    let fields: IntVec = if stride.is_one() {
        distances.collect()
    } else {
        distances.map(|x| x / &stride).collect()
    };
    (Axis { extent: fields.iter().max().unwrap_or_default(), offset, stride }, Fields::Any(fields))
}

fn fit_words(words: &[u64]) -> (Axis, Fields) {
    let least = words.iter().map(|&word| word as i64).min().unwrap_or(0);
    let mut fields: Vec<u64> = words.iter().map(|&word| (word as i64).abs_diff(least)).collect();
    let mut stride = 0;
    for &field in &fields {
        stride = field.checked_rem(stride).unwrap_or(field).gcd(&stride);
        if stride == 1 {
            break;
        }
    }
    if stride > 1 {
        fields.iter_mut().for_each(|field| *field /= stride);
    }
    let extent = fields.iter().copied().max().unwrap_or(0).into();
    (Axis { offset: least.into(), stride: stride.max(1).into(), extent }, Fields::Words(fields))
}

/// The key of each row, in the rows' order and in `width` limbs.
pub(super) fn pack(layout: &Layout, width: usize, fields: Vec<Fields>, rows: usize) -> KeyVec {
    let mut keys = KeyVec::from_limbs(width, vec![0; rows * width]);
    for (column, fields) in layout.columns.iter().zip(fields).filter(|(column, _)| column.bits > 0)
    {
        let keys = keys.iter_mut();
        match fields {
            Fields::Words(fields) if width == 1 => {
                keys.zip(fields).for_each(|(key, field)| key[0] |= field << column.shift);
            }
            Fields::Words(fields) => {
                keys.zip(fields).for_each(|(key, field)| key::insert(key, column.shift, &[field]));
            }
            Fields::Any(fields) => {
                keys.enumerate()
                    .for_each(|(at, key)| key::insert(key, column.shift, fields.limbs(at)));
            }
        }
    }
    keys
}

/// Where some rows went when they were sorted.
pub(crate) struct RowOrder {
    /// For each row in sorted order, a label that it shares with equal rows, and where it was.
    rows: Vec<(u64, u64)>,
    has_repeats: bool,
}

impl RowOrder {
    /// Sorts keys and drops their repeats. The order is `None` if that changed nothing.
    pub(crate) fn sort(keys: &mut KeyVec, cpu: Cpu) -> Option<Self> {
        if keys.view().is_increasing() {
            return None;
        }
        let mut rows = Vec::new();
        Sorter::default().order(keys.view(), &mut rows, cpu);
        let mut limbs = Vec::with_capacity(keys.view().limbs().len());
        for repeats in rows.chunk_by(|a, b| a.0 == b.0) {
            let (label, row) = repeats[0];
            if keys.width() == 1 { limbs.push(label) } else { limbs.extend(keys.get(row as usize)) }
        }
        *keys = KeyVec::from_limbs(keys.width(), limbs);
        Some(Self { has_repeats: keys.len() < rows.len(), rows })
    }

    /// For each sorted key, where its rows were.
    pub(crate) fn groups(
        &self,
    ) -> impl Iterator<Item = impl ExactSizeIterator<Item = usize> + Clone> {
        let groups = self.rows.chunk_by(|a, b| a.0 == b.0);
        groups.map(|repeats| repeats.iter().map(|row| row.1 as usize))
    }

    /// For each sorted key, the sum of its rows' values.
    pub(crate) fn sums(&self, values: &IntVec) -> IntVec {
        if !self.has_repeats {
            return values.gather(self.rows.iter().map(|row| row.1 as usize));
        }
        self.groups().map(|rows| rows.filter_map(|row| values.get(row)).sum::<Int>()).collect()
    }
}
