//! A row's partners under wrapping addition.

use lacunary_reduce::group::Group;
use lacunary_reduce::key::{self, Keys};

use super::block::Segment;
use super::prefixes::{Partners, Prefix, add_rectangle, end_of, low_ones};
use crate::group::cyclic::Cyclic;

/// A prefix fixes some whole fields, and gives the next one a range. A row's partners then have one
/// value in each of those fields, and in the next a range that may wrap round.
impl Partners for Cyclic {
    fn list(
        &self,
        prefix: Prefix<'_>,
        rows: Keys<'_>,
        columns: Keys<'_>,
        segments: &mut Vec<Segment>,
    ) {
        let fields = &self.layout.columns;
        let Some(ranged) =
            fields.iter().rev().find(|field| field.shift + field.bits > prefix.free_bits)
        else {
            return add_rectangle(0..rows.len(), 0..columns.len(), segments);
        };
        if fields.iter().any(|field| field.field(prefix.least) > field.axis.extent) {
            return;
        }
        let width = rows.width();
        let below = low_ones(ranged.shift, width);
        let through = low_ones(ranged.shift + ranged.bits, width);
        let mut most = low_ones(prefix.free_bits, width);
        set(&mut most, prefix.least);
        let last_field = ranged.field(&most).min(ranged.axis.extent.clone());
        clear(&mut most, &through);
        ranged.place(&last_field, &mut most);

        let [mut row, mut inverse, mut first, mut last] = [(); 4].map(|()| vec![0; width]);
        let len = rows.len();
        let mut next_row = 0;
        while next_row < len {
            // Rows that differ only below the ranged field have the same partners.
            row.copy_from_slice(rows.get(next_row));
            set(&mut row, &below);
            let alike = next_row..end_of(rows, next_row, &row);
            next_row = alike.end;
            clear(&mut row, &below);
            self.invert(&row, &mut inverse);
            self.combine(prefix.least, &inverse, &mut first);
            self.combine(&most, &inverse, &mut last);
            set(&mut last, &below);
            let mut start = columns.count_below(&first);
            if key::compare(&first, &last).is_gt() {
                set(&mut first, &through);
                add_rectangle(alike.clone(), start..end_of(columns, start, &first), segments);
                clear(&mut first, &through);
                start = columns.count_below(&first);
            }
            add_rectangle(alike, start..end_of(columns, start, &last), segments);
        }
    }
}

fn set(key: &mut [u64], bits: &[u64]) {
    key.iter_mut().zip(bits).for_each(|(limb, bits)| *limb |= bits);
}

fn clear(key: &mut [u64], bits: &[u64]) {
    key.iter_mut().zip(bits).for_each(|(limb, bits)| *limb &= !bits);
}
