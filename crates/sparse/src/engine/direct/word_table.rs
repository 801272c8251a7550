//! A hash table of running sums, for keys of one word.

use crate::group::{Group, Segment};
use crate::value::Arithmetic;

/// The fewest hash slots for each key. Few probes collide, so their branches predict well.
pub(super) const SLOTS_PER_KEY: usize = 8;

/// A hash of a word whose high bits are well mixed.
#[inline(always)]
pub(super) fn mix(word: u64) -> u64 {
    /// 2^64 over the golden ratio.
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    let (low, high) = word.carrying_mul(MULTIPLIER, 0);
    low ^ high
}

/// Empties the slots, makes enough of them for `room` keys, and enters those with these hashes.
/// A slot holds one more than the position of its key, or zero.
pub(super) fn refill(slots: &mut Vec<u32>, room: usize, hashes: impl Iterator<Item = u64>) {
    slots.clear();
    slots.resize((SLOTS_PER_KEY * room.max(1)).next_power_of_two(), 0);
    for (number, hash) in (1..).zip(hashes) {
        let mut slot = (hash >> shift_for(slots)) as usize;
        while slots[slot] != 0 {
            slot = (slot + 1) & (slots.len() - 1);
        }
        slots[slot] = number;
    }
}

/// Takes a hash's top bits to a slot.
pub(super) fn shift_for(slots: &[u32]) -> u32 {
    64 - slots.len().ilog2()
}

/// The two factors, as words and values.
pub(super) struct WordFactors<'a, A: Arithmetic> {
    pub(super) keys: [&'a [u64]; 2],
    pub(super) values: [&'a [A::Factor]; 2],
}

pub(super) struct WordTable<A: Arithmetic> {
    slots: Vec<u32>,
    pub(super) entries: Vec<(u64, A::Sum)>,
}

impl<A: Arithmetic> WordTable<A> {
    pub(super) fn new() -> Self {
        Self { slots: Vec::new(), entries: Vec::new() }
    }

    /// Replaces the entries by the sums of some pairs, which have about `expected` keys.
    pub(super) fn sum(
        &mut self,
        group: &impl Group,
        factors: &WordFactors<'_, A>,
        segments: &[Segment],
        expected: usize,
    ) {
        self.entries.clear();
        self.rebuild(expected);
        let mut done = 0;
        let mut resume = segments[0].start;
        while let Some((segment, column)) = self.fill(group, factors, &segments[done..], resume) {
            done += segment;
            resume = column;
            self.rebuild(2 * self.entries.len());
        }
    }

    /// Adds pairs, from a given column of the first segment on. If the table becomes too full,
    /// says at which segment and column to go on.
    #[inline(never)]
    fn fill(
        &mut self,
        group: &impl Group,
        factors: &WordFactors<'_, A>,
        segments: &[Segment],
        first_column: u32,
    ) -> Option<(usize, u32)> {
        let [rows, columns] = factors.keys;
        let [row_values, column_values] = factors.values;
        let slots = &mut self.slots[..];
        // As a local, the list's address and length can stay in registers.
        let mut entries = std::mem::take(&mut self.entries);
        let shift = shift_for(slots);
        let most = slots.len() / SLOTS_PER_KEY;
        for (number, &Segment { row, start, end }) in segments.iter().enumerate() {
            let run = if number == 0 { first_column } else { start } as usize..end as usize;
            let ours = rows[row as usize];
            let factor = &row_values[row as usize];
            let pairs = columns[run.clone()].iter().zip(&column_values[run.clone()]);
            for (at, (&column, other)) in pairs.enumerate() {
                let key = group.combine_words(ours, column);
                let mut slot = (mix(key) >> shift) as usize;
                loop {
                    let is_full = entries.len() >= most;
                    match entries.get_mut((slots[slot] as usize).wrapping_sub(1)) {
                        Some(entry) if entry.0 == key => {
                            break A::add_product(&mut entry.1, factor, other);
                        }
                        Some(_) => slot = (slot + 1) & (slots.len() - 1),
                        None if is_full => {
                            self.entries = entries;
                            return Some((number, (run.start + at) as u32));
                        }
                        None => {
                            entries.push((key, A::product(factor, other)));
                            break slots[slot] = entries.len() as u32;
                        }
                    }
                }
            }
        }
        self.entries = entries;
        None
    }

    #[cold]
    fn rebuild(&mut self, room: usize) {
        refill(&mut self.slots, room, self.entries.iter().map(|entry| mix(entry.0)));
    }
}
