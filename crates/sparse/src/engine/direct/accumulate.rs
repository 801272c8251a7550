//! One block's pairs, summed by key and put in order.

use lacunary_reduce::internal::{Group, Key, Sorter};
use lacunary_transform::internal::Cpu;

use super::arithmetic::Arithmetic;
use super::blocks::Segment;

/// With fewer pairs for each key than this, sorting the pairs beats hashing them first.
const HASH_RATIO: f64 = 1.7;
/// The fewest hash slots for each key. Few probes collide, so their branches predict well.
const SLOTS_PER_KEY: usize = 8;

pub(super) struct Accumulator<'a, K, A: Arithmetic> {
    keys: [&'a [K]; 2],
    factors: [&'a [A::Factor]; 2],
    /// In the latest block.
    pairs_per_key: f64,
    /// One more than the position in `entries`, or zero.
    slots: Vec<u32>,
    entries: Vec<(K, A::Sum)>,
    items: Vec<(K, u64)>,
    sorter: Sorter<K>,
}

impl<'a, K: Key, A: Arithmetic> Accumulator<'a, K, A> {
    pub(super) fn new(
        keys: [&'a [K]; 2],
        factors: [&'a [A::Factor]; 2],
        pairs_per_key: f64,
    ) -> Self {
        let (slots, entries, items) = Default::default();
        Self { keys, factors, pairs_per_key, slots, entries, items, sorter: Sorter::default() }
    }

    /// Appends the block's non-zero terms.
    pub(super) fn add_block<G: Group>(
        &mut self,
        segments: &[Segment],
        keys: &mut Vec<K>,
        values: &mut A::Output,
        cpu: Cpu,
    ) {
        let pairs: usize =
            segments.iter().map(|segment| (segment.end - segment.start) as usize).sum();
        if pairs == 0 {
            return;
        }
        let cpu = Cpu { threaded: false, ..cpu };
        self.items.clear();
        // An unlucky sample can make a block far larger than planned; a hash table takes it best.
        let distinct =
            if self.pairs_per_key < HASH_RATIO && pairs <= (1 << 18) + 32 * segments.len() {
                self.items.reserve(pairs);
                keys.reserve(pairs);
                self.by_sorting::<G>(segments, keys, values, cpu)
            } else {
                self.hash::<G>(segments, (pairs as f64 / self.pairs_per_key) as usize);
                self.items.extend(self.entries.iter().map(|entry| entry.0.clone()).zip(0..));
                K::sort(&mut self.items, &mut self.sorter, cpu);
                keys.reserve(self.items.len());
                for (key, at) in self.items.drain(..) {
                    if A::emit(&self.entries[at as usize].1, values) {
                        keys.push(key);
                    }
                }
                self.entries.len()
            };
        self.pairs_per_key = pairs as f64 / distinct as f64;
    }

    fn by_sorting<G: Group>(
        &mut self,
        segments: &[Segment],
        keys: &mut Vec<K>,
        values: &mut A::Output,
        cpu: Cpu,
    ) -> usize {
        let ([rows, columns], [row_factors, column_factors]) = (self.keys, self.factors);
        for &Segment { row, start, end } in segments {
            let (key, first) = (&rows[row as usize], u64::from(row) << 32 | u64::from(start));
            let sums =
                columns[start as usize..end as usize].iter().map(|column| G::combine(key, column));
            self.items.extend(sums.enumerate().map(|(at, sum)| (sum, first + at as u64)));
        }
        K::sort(&mut self.items, &mut self.sorter, cpu);
        let factors = |pair: u64| {
            (&row_factors[(pair >> 32) as usize], &column_factors[pair as u32 as usize])
        };
        let mut distinct = 0;
        for group in self.items.chunk_by(|a, b| a.0 == b.0) {
            let (a, b) = factors(group[0].1);
            let mut sum = A::product(a, b);
            for (a, b) in group[1..].iter().map(|item| factors(item.1)) {
                A::add_product(&mut sum, a, b);
            }
            if A::emit(&sum, values) {
                keys.push(group[0].0.clone());
            }
            distinct += 1;
        }
        distinct
    }

    fn hash<G: Group>(&mut self, segments: &[Segment], expected: usize) {
        self.entries.clear();
        self.rebuild(expected.min(1 << 20));
        let mut done = 0;
        let mut resume = segments[0].start;
        while let Some((segment, column)) = self.fill::<G>(&segments[done..], resume) {
            (done, resume) = (done + segment, column);
            self.rebuild(2 * self.entries.len());
        }
    }

    /// Adds pairs, from a given column of the first segment on. If the table becomes too full,
    /// says at which segment and column to go on.
    #[inline(never)]
    fn fill<G: Group>(&mut self, segments: &[Segment], first_column: u32) -> Option<(usize, u32)> {
        let ([rows, columns], [row_factors, column_factors]) = (self.keys, self.factors);
        let (slots, mut entries) = (&mut self.slots[..], std::mem::take(&mut self.entries));
        let (shift, most) = (shift_for(slots), slots.len() / SLOTS_PER_KEY);
        for (number, &Segment { row, start, end }) in segments.iter().enumerate() {
            let run = if number == 0 { first_column } else { start } as usize..end as usize;
            let (ours, factor) = (rows[row as usize].clone(), &row_factors[row as usize]);
            let pairs = columns[run.clone()].iter().zip(&column_factors[run.clone()]);
            for (at, (column, other)) in pairs.enumerate() {
                let key = G::combine(&ours, column);
                let mut slot = (key.mix() >> shift) as usize;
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

    /// Sizes the table for this many keys, and enters those that there are.
    #[cold]
    fn rebuild(&mut self, keys: usize) {
        self.slots.clear();
        self.slots.resize((SLOTS_PER_KEY * keys.max(1)).next_power_of_two(), 0);
        for (number, (key, _)) in (1..).zip(&self.entries) {
            let mut slot = (key.mix() >> shift_for(&self.slots)) as usize;
            while self.slots[slot] != 0 {
                slot = (slot + 1) & (self.slots.len() - 1);
            }
            self.slots[slot] = number;
        }
    }
}

/// Takes a hash's top bits to a slot.
fn shift_for(slots: &[u32]) -> u32 {
    64 - slots.len().ilog2()
}
