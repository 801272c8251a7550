//! Keys cut in two between columns, with a table for each half that ranks the sums of its values.
//!
//! A polynomial of low degree in many variables has few distinct halves. A pair's key is then two
//! look-ups, whatever its width, and ranks are in the order of the keys.

use std::ops::Range;

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{KeyVec, Keys};
use rustc_hash::FxHashMap;

use super::half_tables::{Table, Tile, Tiles, differing_bits, masked, masks};
use crate::group::{Group, Segment, Support};
use crate::plan::TableLimits;

/// One half of each key of a factor.
struct Dictionary {
    /// The distinct halves, in their places within a key.
    halves: KeyVec,
    /// For each term, the position of its half.
    numbers: Vec<u32>,
}

impl Dictionary {
    /// `None` if more than `most` halves are distinct.
    fn new(keys: Keys<'_>, mask: &[u64], most: f64) -> Option<Self> {
        let masked = masked(keys, mask);
        let mut known = FxHashMap::default();
        let mut halves = KeyVec::new(keys.width());
        let mut numbers = Vec::with_capacity(keys.len());
        for half in masked.view().iter() {
            numbers.push(*known.entry(half).or_insert_with(|| {
                halves.push(half);
                halves.len() as u32 - 1
            }));
            if halves.len() as f64 > most {
                return None;
            }
        }
        Some(Self { halves, numbers })
    }

    /// For both factors, unless the table would pass `max_entries`.
    fn of_both(support: Support<'_>, mask: &[u64], max_entries: f64) -> Option<[Self; 2]> {
        let rows = Self::new(support.keys[0], mask, max_entries)?;
        let columns = Self::new(support.keys[1], mask, max_entries / rows.halves.len() as f64)?;
        Some([rows, columns])
    }

    /// Where each half's terms start, and where the last end, if equal halves are neighbours.
    fn starts(&self) -> Vec<usize> {
        let mut starts = vec![0];
        for run in self.numbers.chunk_by(|a, b| a == b) {
            starts.push(starts[starts.len() - 1] + run.len());
        }
        starts
    }
}

/// The halves of both factors, and every pair of them.
fn all_pairs(dictionaries: &[Dictionary; 2]) -> ([Keys<'_>; 2], Vec<Segment>) {
    let halves = dictionaries.each_ref().map(|dictionary| dictionary.halves.view());
    let [rows, end] = halves.map(|halves| halves.len() as u32);
    (halves, (0..rows).map(|row| Segment { row, start: 0, end }).collect())
}

pub(super) struct Halves {
    pub(super) tiles: Tiles,
    pub(super) low: Table,
    /// For each term of each factor. A pair's two offsets add up to its entry in the low table.
    pub(super) low_offsets: [Vec<u32>; 2],
    /// Where the terms of each high half start in each factor, and where the last end.
    term_starts: [Vec<usize>; 2],
}

impl Halves {
    /// `None` unless some cut keeps both tables within their limits.
    pub(super) fn new(
        group: &impl Group,
        support: Support<'_>,
        limits: TableLimits,
        cpu: Cpu,
    ) -> Option<Self> {
        let cut = lowest_cut(support, limits.high)?;
        let [high_mask, low_mask] = masks(cut, support.width());
        let lows = Dictionary::of_both(support, &low_mask, limits.low)?;
        let highs = Dictionary::of_both(support, &high_mask, f64::INFINITY)?;
        let (high_halves, high_pairs) = all_pairs(&highs);
        let (low_halves, low_pairs) = all_pairs(&lows);
        let (tiles, low) = cpu.join(
            limits.low as usize,
            || Tiles::new(group, high_halves, &high_pairs, cpu),
            || Table::new(group, low_halves, &low_pairs, cpu),
        );
        let row_len = low_halves[1].len() as u32;
        let term_starts = highs.map(|dictionary| dictionary.starts());
        let mut low_offsets = lows.map(|dictionary| dictionary.numbers);
        low_offsets[0].iter_mut().for_each(|row| *row *= row_len);
        Some(Self { tiles, low, low_offsets, term_starts })
    }

    /// The positions of a tile's terms in each factor.
    #[inline(always)]
    pub(super) fn terms(&self, [row, column]: Tile) -> [Range<usize>; 2] {
        let [rows, columns] = &self.term_starts;
        [
            rows[row as usize]..rows[row as usize + 1],
            columns[column as usize]..columns[column as usize + 1],
        ]
    }

    pub(super) fn pairs_of(&self, tile: Tile) -> usize {
        self.terms(tile).iter().map(Range::len).product()
    }
}

/// The lowest start of a column, other than bit 0, that keeps the high table within its limit. No
/// other cut has fewer low halves.
fn lowest_cut(support: Support<'_>, max_entries: f64) -> Option<u64> {
    if support.columns.len() < 2 {
        return None;
    }
    let differing_bits = support.keys.map(differing_bits);
    let halves = |bits: &[u64], cut| 1.0 + bits.iter().filter(|&&bits| bits > cut).count() as f64;
    let fitting = support.columns.partition_point(|column| {
        let [rows, columns] = differing_bits.each_ref().map(|bits| halves(bits, column.shift));
        column.shift > 0 && rows * columns <= max_entries
    });
    Some(support.columns[..fitting].last()?.shift)
}

#[cfg(test)]
mod tests {
    use lacunary_reduce::group::Addition;

    use super::*;
    use crate::storage::{Axis, Layout};

    #[test]
    fn a_box_is_cut_where_both_tables_are_small() {
        let layout = Layout::new([4, 4, 4].map(Axis::plain));
        let keys: Vec<u64> = (0..0x444).filter(|key| key & 0xccc == 0).collect();
        let keys = Keys::from_limbs(1, &keys);
        let support = Support { keys: [keys; 2], columns: &layout.columns };
        let halves =
            |high, low| Halves::new(&Addition, support, TableLimits { high, low }, Cpu::default());
        let sizes = |halves: Halves| [halves.tiles.len(), halves.low.sums.len()];
        assert_eq!(halves(16.0, 256.0).map(sizes), Some([7, 49]));
        assert_eq!(halves(256.0, 16.0).map(sizes), Some([49, 7]));
        assert_eq!(halves(255.0, 255.0).map(sizes), None);
    }
}
