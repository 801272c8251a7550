//! An increasing map from keys to words that spreads a list's keys evenly, however they cluster.
//!
//! It is an arithmetic code, with each byte's chances taken from a sample. A radix sort by the code
//! takes one pass where one by the keys of sparse monomials takes four.

use super::list::Keys;

/// The chances come from about this many keys.
const SAMPLE: usize = 128;
/// Bytes are coded until two random keys agree in all of them with a chance of one in this many
/// for each key of the list...
const SPREAD: f32 = 64.0;
/// ...or until there are this many.
const MAX_BYTES: usize = 32;
/// Codes are below two to this.
const CODE_BITS: u32 = 31;

/// Every value of a byte gets this many codes, so keys that differ in the top byte never tie.
const LEAST_CODES: u32 = 1 << 15;
/// This many keys are coded together, since each one's steps wait for one another.
const TOGETHER: usize = 4;
/// Turns a byte's place in a key into its place in memory.
const BYTE_ORDER: usize = if cfg!(target_endian = "big") { 7 } else { 0 };

/// The codes that one value of a byte is given.
#[derive(Clone, Copy, Debug, Default)]
struct Interval {
    start: u32,
    len: u32,
}

#[derive(Debug, Default)]
pub(super) struct Quantiles {
    /// One table for each byte that is coded, the lowest first.
    tables: Vec<[Interval; 256]>,
    /// The place of the lowest of those bytes.
    first: usize,
}

#[inline(always)]
fn bytes_of<'k>(keys: Keys<'k>, &(_, position): &(u64, u64)) -> &'k [u8] {
    bytemuck::cast_slice(keys.get(position as usize))
}

impl Quantiles {
    /// Fits the code to the keys at the items' positions, which agree from bit `end` up and differ
    /// just below it. Says whether the code spreads them well.
    #[inline(always)]
    pub(super) fn fit(&mut self, keys: Keys<'_>, items: &[(u64, u64)], end: u64) -> bool {
        let sample = items.iter().step_by(items.len().div_ceil(SAMPLE) | 1);
        let sample: Vec<&[u8]> = sample.map(|item| bytes_of(keys, item)).collect();
        let unit = ((1 << CODE_BITS) - 256 * LEAST_CODES) / sample.len() as u32;
        let mut agreement = 1.0;
        self.tables.clear();
        for place in (0..end.div_ceil(8) as usize).rev().take(MAX_BYTES) {
            let mut counts = [0_u32; 256];
            sample.iter().for_each(|key| counts[usize::from(key[place ^ BYTE_ORDER])] += 1);
            let mut table = [Interval::default(); 256];
            let mut start = 0;
            for (interval, count) in table.iter_mut().zip(counts) {
                *interval = Interval { start, len: LEAST_CODES + unit * count };
                start += interval.len;
            }
            self.tables.push(table);
            let squares: u32 = counts.iter().map(|count| count * count).sum();
            agreement *= squares as f32 / sample.len().pow(2) as f32;
            if agreement * SPREAD * items.len() as f32 <= 1.0 {
                self.first = place;
                self.tables.reverse();
                return true;
            }
        }
        false
    }

    /// Sets each item's first word to the code of the key at its position. Of two keys, the greater
    /// never has the lesser code.
    #[inline(always)]
    pub(super) fn encode(&self, keys: Keys<'_>, items: &mut [(u64, u64)]) {
        for items in items.chunks_mut(TOGETHER) {
            let mut rows = [bytes_of(keys, &items[0]); TOGETHER];
            rows.iter_mut().zip(&*items).for_each(|(row, item)| *row = bytes_of(keys, item));
            let mut codes = [0; TOGETHER];
            for (place, table) in (self.first..).zip(&self.tables) {
                for (code, row) in codes.iter_mut().zip(rows) {
                    let Interval { start, len } = table[usize::from(row[place ^ BYTE_ORDER])];
                    *code = u64::from(start) + ((*code * u64::from(len)) >> CODE_BITS);
                }
            }
            items.iter_mut().zip(codes).for_each(|(item, code)| item.0 = code);
        }
    }
}
