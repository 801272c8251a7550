//! Keys cut in two between columns, with a table for each half that ranks the sums of its values.
//!
//! A polynomial of low degree in many variables has few distinct halves. A pair's key is then two
//! look-ups, whatever its width, and ranks are in the order of the keys.

use std::ops::Range;

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, KeyVec, Keys, Sorter};
use rustc_hash::FxHashMap;

use super::key_table::KeyTable;
use super::sorted_pairs::append_keys;
use crate::group::{Group, Segment, Support};
use crate::plan::TableLimits;

/// A table is sized for this many entries to share a result, and grows if fewer do.
const EXPECTED_MEETINGS: usize = 8;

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
        let mut masked = keys.to_vec();
        for key in masked.iter_mut() {
            key.iter_mut().zip(mask).for_each(|(limb, mask)| *limb &= mask);
        }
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

/// Every half of one factor combined with every half of the other.
pub(super) struct Table {
    /// The distinct results, in increasing order.
    pub(super) sums: KeyVec,
    /// Each result's position among those, row by row.
    pub(super) ranks: Vec<u32>,
    columns: usize,
}

impl Table {
    fn new(group: &impl Group, dictionaries: &[Dictionary; 2], cpu: Cpu) -> Self {
        let keys = dictionaries.each_ref().map(|dictionary| dictionary.halves.view());
        let [rows, columns] = keys.map(|keys| keys.len() as u32);
        let segments: Vec<_> =
            (0..rows).map(|row| Segment { row, start: 0, end: columns }).collect();
        let mut table = KeyTable::default();
        let mut ranks = Vec::new();
        table.reset(keys[0].width(), (rows * columns) as usize / EXPECTED_MEETINGS);
        table.number(group, keys, &segments, &mut ranks);
        let mut order = Vec::new();
        Sorter::default().order(table.keys(), &mut order, cpu);
        let order: Vec<u64> = order.into_iter().map(|(_, number)| number).collect();
        let mut rank_of = vec![0; order.len()];
        (0..).zip(&order).for_each(|(rank, &number)| rank_of[number as usize] = rank);
        ranks.iter_mut().for_each(|number| *number = rank_of[*number as usize]);
        let mut sums = Vec::new();
        append_keys(&mut sums, table.keys(), &order);
        Self { sums: KeyVec::from_limbs(keys[0].width(), sums), ranks, columns: columns as usize }
    }
}

/// The terms of the first factor with one high half, and those of the second with another.
pub(super) type Tile = [u32; 2];

pub(super) struct Halves {
    pub(super) high: Table,
    pub(super) low: Table,
    /// For each term of each factor. A pair's two offsets add up to its entry in the low table.
    pub(super) low_offsets: [Vec<u32>; 2],
    /// Where the terms of each high half start in each factor, and where the last end.
    term_starts: [Vec<usize>; 2],
    /// In order of their high sums.
    tiles: Vec<Tile>,
    /// Where the tiles of each high sum start, and where the last end.
    tile_starts: Vec<usize>,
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
        let low_mask: Vec<u64> = (0..support.width() as u64)
            .map(|limb| !u64::MAX.unbounded_shl(cut.saturating_sub(64 * limb).min(64) as u32))
            .collect();
        let high_mask: Vec<u64> = low_mask.iter().map(|limb| !limb).collect();
        let lows = Dictionary::of_both(support, &low_mask, limits.low)?;
        let highs = Dictionary::of_both(support, &high_mask, f64::INFINITY)?;
        let (high, low) = cpu.join(
            limits.low as usize,
            || Table::new(group, &highs, cpu),
            || Table::new(group, &lows, cpu),
        );
        let (tiles, tile_starts) = tiles_by_rank(&high);
        let term_starts = highs.map(|dictionary| dictionary.starts());
        let mut low_offsets = lows.map(|dictionary| dictionary.numbers);
        low_offsets[0].iter_mut().for_each(|row| *row *= low.columns as u32);
        Some(Self { high, low, low_offsets, term_starts, tiles, tile_starts })
    }

    /// The tiles whose high halves give the sum of this rank.
    #[inline(always)]
    pub(super) fn tiles(&self, rank: usize) -> &[Tile] {
        &self.tiles[self.tile_starts[rank]..self.tile_starts[rank + 1]]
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

    /// Runs of the high sums' ranks, each with about this many pairs.
    pub(super) fn pieces(&self, piece_pairs: f64) -> Vec<Range<usize>> {
        let mut pieces = Vec::new();
        let mut start = 0;
        let mut pairs = 0;
        for rank in 0..self.high.sums.len() {
            let sides = self.tiles(rank).iter().map(|&tile| self.terms(tile));
            pairs += sides.map(|[rows, columns]| rows.len() * columns.len()).sum::<usize>();
            if pairs as f64 >= piece_pairs || rank + 1 == self.high.sums.len() {
                pieces.push(start..rank + 1);
                start = rank + 1;
                pairs = 0;
            }
        }
        pieces
    }
}

/// The lowest start of a column, other than bit 0, that keeps the high table within its limit. No
/// other cut has fewer low halves.
fn lowest_cut(support: Support<'_>, max_entries: f64) -> Option<u64> {
    if support.columns.len() < 2 {
        return None;
    }
    // A key has a new high half if it differs from the key before it above the cut.
    let differing_bits = support.keys.map(|keys| {
        let mut difference = vec![0; keys.width()];
        let neighbours = keys.iter().zip(keys.iter().skip(1));
        let bits = neighbours.map(|(a, b)| {
            key::xor(a, b, &mut difference);
            key::bits(&difference)
        });
        bits.collect::<Vec<u64>>()
    });
    let halves = |bits: &[u64], cut| 1.0 + bits.iter().filter(|&&bits| bits > cut).count() as f64;
    let fitting = support.columns.partition_point(|column| {
        let [rows, columns] = differing_bits.each_ref().map(|bits| halves(bits, column.shift));
        column.shift > 0 && rows * columns <= max_entries
    });
    Some(support.columns[..fitting].last()?.shift)
}

/// A counting sort of the table's entries. Also returns where each rank starts, and the last ends.
fn tiles_by_rank(table: &Table) -> (Vec<Tile>, Vec<usize>) {
    let mut starts = vec![0; table.sums.len() + 1];
    table.ranks.iter().for_each(|&rank| starts[rank as usize] += 1);
    let mut total = 0;
    for end in &mut starts {
        total += *end;
        *end = total;
    }
    let mut tiles = vec![[0; 2]; table.ranks.len()];
    for (row, ranks) in (0..).zip(table.ranks.chunks(table.columns)) {
        for (column, &rank) in (0..).zip(ranks) {
            starts[rank as usize] -= 1;
            tiles[starts[rank as usize]] = [row, column];
        }
    }
    (tiles, starts)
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
        let sizes = |halves: Halves| [halves.high.sums.len(), halves.low.sums.len()];
        assert_eq!(halves(16.0, 256.0).map(sizes), Some([7, 49]));
        assert_eq!(halves(256.0, 16.0).map(sizes), Some([49, 7]));
        assert_eq!(halves(255.0, 255.0).map(sizes), None);
    }
}
