//! A most-significant-digit radix sort that fits each digit to the range of its keys.

use bytemuck::Zeroable;
use lacunary_field::internal::zeroed_vec;
use lacunary_transform::internal::Cpu;

use crate::key::Key;

/// Up to this many items are left to the insertion sort.
const INSERTION_ITEMS: usize = 20;
/// Up to this many items stay in the cache, and get about one bucket each.
const RESIDENT_ITEMS: usize = 1 << 16;

/// Scratch space for [`Key::sort`].
#[derive(Debug, Default)]
pub struct Sorter<K> {
    scratch: Vec<(K, u64)>,
    counts: Vec<u32>,
}

impl<K: Key + Copy + Zeroable> Sorter<K> {
    pub(crate) fn radix_sort(&mut self, items: &mut [(K, u64)], cpu: Cpu) {
        if items.len() <= INSERTION_ITEMS || u32::try_from(items.len()).is_err() {
            return items.sort_unstable_by_key(|item| item.0);
        }
        if self.scratch.len() < items.len() {
            self.scratch = Vec::new();
            self.scratch = zeroed_vec(items.len() + items.len() / 4);
        }
        sort(items, &mut self.scratch[..items.len()], &mut self.counts, cpu);
    }
}

/// `counts` is a stack, which is left as it was found.
fn sort<K: Key + Copy>(
    items: &mut [(K, u64)],
    scratch: &mut [(K, u64)],
    counts: &mut Vec<u32>,
    cpu: Cpu,
) {
    let widen = |(least, most): (K, K), item: &(K, u64)| (least.min(item.0), most.max(item.0));
    let (least, most) = items.iter().fold((items[0].0, items[0].0), widen);
    if least == most {
        return;
    }
    let len_bits = u64::from(items.len().ilog2());
    let digit_bits =
        if items.len() > RESIDENT_ITEMS { (len_bits - 11).min(10) } else { len_bits + 2 };
    let shift = most.minus(&least).unwrap_or_default().bits().saturating_sub(digit_bits.min(16));
    let first = least.down(shift).low() as usize;
    let digit = |key: K| (key.down(shift).low() as usize).wrapping_sub(first);
    let (base, buckets) = (counts.len(), digit(most) + 1);
    counts.resize(base + buckets, 0);
    let ends = &mut counts[base..];
    items.iter().for_each(|item| ends[digit(item.0)] += 1);
    let (mut total, mut largest) = (0, 0);
    for end in ends.iter_mut() {
        largest = largest.max(*end);
        total += std::mem::replace(end, total);
    }
    for item in items.iter() {
        let end = &mut ends[digit(item.0)];
        scratch[*end as usize] = *item;
        *end += 1;
    }
    if cpu.forks(items.len() / 2) {
        sort_buckets_on_threads(scratch, items, ends, cpu);
    } else {
        let mut start = 0;
        for bucket in (0..buckets).take_while(|_| largest as usize > INSERTION_ITEMS) {
            let end = counts[base + bucket] as usize;
            if end - start > INSERTION_ITEMS {
                sort(&mut scratch[start..end], &mut items[start..end], counts, cpu);
            }
            start = end;
        }
        insert_all(scratch, items);
    }
    counts.truncate(base);
}

fn sort_buckets_on_threads<K: Key + Copy>(
    mut source: &mut [(K, u64)],
    mut target: &mut [(K, u64)],
    ends: &[u32],
    cpu: Cpu,
) {
    let (words, mut start) = (source.len(), 0);
    let buckets = ends.iter().filter_map(|&end| {
        let len = (end - std::mem::replace(&mut start, end)) as usize;
        source.split_off_mut(..len).zip(target.split_off_mut(..len))
    });
    cpu.map(words, buckets, |(source, target)| {
        if source.len() > INSERTION_ITEMS {
            sort(source, target, &mut Vec::new(), cpu);
        }
        insert_all(source, target);
    });
}

/// An insertion sort from `source`, which is nearly in order, into `target`.
fn insert_all<K: Key + Copy>(source: &[(K, u64)], target: &mut [(K, u64)]) {
    let Some((&(mut largest), rest)) = source.split_first() else { return };
    // The largest so far is held back, so that a swap with it needs no branch.
    for (mut at, &next) in rest.iter().enumerate() {
        let in_order = largest.0 <= next.0;
        let item = std::hint::select_unpredictable(in_order, largest, next);
        largest = std::hint::select_unpredictable(in_order, next, largest);
        while at > 0 && target[at - 1].0 > item.0 {
            target[at] = target[at - 1];
            at -= 1;
        }
        target[at] = item;
    }
    target[rest.len()] = largest;
}
