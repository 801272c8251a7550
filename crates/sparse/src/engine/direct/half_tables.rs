//! Tables that rank the sums of half keys, and the tiles that share a high half.

use std::ops::Range;

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, KeyVec, Keys, Sorter};
use lacunary_transform::kernel::with_small_constant;

use super::key_table::KeyTable;
use super::sorted_pairs::append_keys;
use crate::group::{Group, Segment};
use crate::part::KeyRange;

/// A table is sized for this many entries to share a result, and grows if fewer do.
const EXPECTED_MEETINGS: usize = 8;

/// The masks of the bits from `cut` up, and of those below it.
pub(super) fn masks(cut: u64, width: usize) -> [Vec<u64>; 2] {
    let high = (0..width as u64)
        .map(|limb| u64::MAX.unbounded_shl(cut.saturating_sub(64 * limb).min(64) as u32));
    [high.clone().collect(), high.map(|limb| !limb).collect()]
}

pub(super) fn masked(keys: Keys<'_>, mask: &[u64]) -> KeyVec {
    if let (Some(words), [mask]) = (keys.words(), mask) {
        return words.iter().map(|word| word & mask).collect::<Vec<_>>().into();
    }
    let mut masked = keys.to_vec();
    for key in masked.iter_mut() {
        key.iter_mut().zip(mask).for_each(|(limb, mask)| *limb &= mask);
    }
    masked
}

/// For each key but the first, the bits up to the highest in which it differs from the key before.
/// It has a new high half if they are more than the cut.
pub(super) fn differing_bits(keys: Keys<'_>) -> Vec<u64> {
    if let Some(words) = keys.words() {
        return words.windows(2).map(|pair| key::bits(&[pair[0] ^ pair[1]])).collect();
    }
    let mut difference = vec![0; keys.width()];
    let neighbours = keys.iter().zip(keys.iter().skip(1));
    let bits = neighbours.map(|(a, b)| {
        key::xor(a, b, &mut difference);
        key::bits(&difference)
    });
    bits.collect()
}

/// Some halves of one factor, each combined with some of the other's.
pub(super) struct Table {
    /// The distinct results, in increasing order.
    pub(super) sums: KeyVec,
    /// Each result's position among those, segment by segment.
    pub(super) ranks: Vec<u32>,
}

impl Table {
    pub(super) fn new(
        group: &impl Group,
        halves: [Keys<'_>; 2],
        segments: &[Segment],
        cpu: Cpu,
    ) -> Self {
        let width = halves[0].width();
        let mut table = KeyTable::default();
        let mut ranks = Vec::new();
        table.reset(width, Segment::pairs(segments) / EXPECTED_MEETINGS);
        table.number(group, halves, segments, &mut ranks);
        let mut order = Vec::new();
        Sorter::default().order(table.keys(), &mut order, cpu);
        let order: Vec<u64> = order.into_iter().map(|(_, number)| number).collect();
        let mut rank_of = vec![0; order.len()];
        (0..).zip(&order).for_each(|(rank, &number)| rank_of[number as usize] = rank);
        ranks.iter_mut().for_each(|number| *number = rank_of[*number as usize]);
        let mut sums = Vec::new();
        append_keys(&mut sums, table.keys(), &order);
        Self { sums: KeyVec::from_limbs(width, sums), ranks }
    }
}

/// The terms of the first factor with one high half, and those of the second with another.
pub(super) type Tile = [u32; 2];

/// The entries of the table of high halves, in order of their sums.
pub(super) struct Tiles {
    sums: KeyVec,
    tiles: Vec<Tile>,
    /// Where the tiles of each sum start, and where the last end.
    starts: Vec<usize>,
}

impl Tiles {
    pub(super) fn new(
        group: &impl Group,
        halves: [Keys<'_>; 2],
        segments: &[Segment],
        cpu: Cpu,
    ) -> Self {
        let Table { sums, ranks } = Table::new(group, halves, segments, cpu);
        // A counting sort.
        let mut starts = vec![0; sums.len() + 1];
        ranks.iter().for_each(|&rank| starts[rank as usize] += 1);
        (1..starts.len()).for_each(|rank| starts[rank] += starts[rank - 1]);
        let mut tiles = vec![[0; 2]; ranks.len()];
        let mut ranks = ranks.into_iter();
        for segment in segments {
            for (column, rank) in (segment.start..segment.end).zip(&mut ranks) {
                starts[rank as usize] -= 1;
                tiles[starts[rank as usize]] = [segment.row, column];
            }
        }
        Self { sums, tiles, starts }
    }

    /// The number of distinct sums.
    pub(super) fn len(&self) -> usize {
        self.sums.len()
    }

    /// The tiles whose high halves give the sum of this rank.
    #[inline(always)]
    pub(super) fn of(&self, rank: usize) -> &[Tile] {
        &self.tiles[self.starts[rank]..self.starts[rank + 1]]
    }

    /// The ranks of the sums that a key in the range may have.
    pub(super) fn ranks_in(&self, range: Option<KeyRange<'_>>) -> Range<usize> {
        let Some(KeyRange { least, most }) = range else { return 0..self.len() };
        let through = |end| self.sums.view().partition_point(|sum| key::compare(sum, end).is_le());
        through(least).saturating_sub(1)..through(most)
    }

    /// Runs of some ranks, each with about `piece_pairs` pairs.
    pub(super) fn pieces(
        &self,
        ranks: Range<usize>,
        piece_pairs: f64,
        pairs_of: impl Fn(Tile) -> usize,
    ) -> Vec<Range<usize>> {
        let mut pieces = Vec::new();
        let mut start = ranks.start;
        let mut pairs = 0;
        for rank in ranks.clone() {
            pairs += self.of(rank).iter().map(|&tile| pairs_of(tile)).sum::<usize>();
            if pairs as f64 >= piece_pairs || rank + 1 == ranks.end {
                pieces.push(start..rank + 1);
                start = rank + 1;
                pairs = 0;
            }
        }
        pieces
    }

    /// Appends the keys that have the high half of this rank and each of some low ones.
    pub(super) fn append_joined(
        &self,
        keys: &mut Vec<u64>,
        rank: usize,
        low: &Table,
        low_ranks: &[u32],
    ) {
        let high = self.sums.get(rank);
        let lows = low.sums.view().limbs();
        with_small_constant(
            high.len(),
            #[inline(always)]
            |width| {
                for &rank in low_ranks {
                    let low = &lows[rank as usize * width..][..width];
                    keys.extend(low.iter().zip(&high[..width]).map(|(low, high)| low | high));
                }
            },
        );
    }
}
