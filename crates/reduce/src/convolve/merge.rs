//! From the terms in the order of their finding to the product. They are dealt into ranges of keys,
//! in the product's own memory, and each range is then finished in the cache.

use std::ops::Range;

use lacunary_field::internal::{Modulus, advise_huge_pages, zeroed_vec};
use lacunary_transform::IntVec;
use lacunary_transform::internal::{Cpu, Crt, with_small_constant};

use super::{Found, Sorted};
use crate::key::Key;
use crate::key::compact::close_gaps;
use crate::key::sort::Sorter;

/// The terms that a range should have.
const RANGE_TERMS: usize = 6000;
/// Dealing to more ranges than this would miss the cache on every term.
const MAX_RANGES: usize = 1024;
const RANGES_PER_TASK: usize = 8;

/// Where the values are in the terms' rows, and how they become integers.
pub(super) struct Values<'a, K> {
    /// One lane for each prime of `crt`.
    pub(super) lanes: Range<usize>,
    pub(super) crt: &'a Crt,
    pub(super) bits: u64,
    /// Corrects the first residue of each of some increasing keys.
    pub(super) restore: &'a (dyn Fn(&[K], &mut [u64]) + Sync),
}

/// The terms in order of key. A false term is found again negated, so equal keys add up, and terms
/// that are then zero go.
pub(super) fn merge<K: Key>(
    found: Vec<Found<K>>,
    key_bits: u64,
    values: &Values<'_, K>,
    cpu: Cpu,
) -> Sorted<K> {
    let (total, primes) = (Found::total(&found), values.lanes.len());
    let width = (values.bits + 1).div_ceil(64) as usize;
    let (mut keys, mut words) = (vec![K::default(); total], zeroed_vec(total * primes));
    advise_huge_pages(&mut keys);
    let sizes = deal(found, key_bits, values.lanes.clone(), &mut keys, &mut words, cpu);
    let mut ranges = cut(&mut keys, &mut words, primes, sizes.iter().copied());
    let kept = cpu.map(4 * total, ranges.chunks_mut(RANGES_PER_TASK), |ranges| {
        let (mut items, mut sorter) = Default::default();
        let finish = |(keys, words): &mut (&mut [K], &mut [u64])| {
            let mut lanes = sum_by_key(keys, words, values.crt, &mut items, &mut sorter, cpu);
            let len = lanes[0].len();
            (values.restore)(&keys[..len], &mut lanes[0]);

            words[..len * width].copy_from_slice(&values.crt.limbs(&lanes, width));
            len
        };
        ranges.iter_mut().map(finish).collect::<Vec<_>>()
    });
    let runs = || {
        let starts = sizes.iter().scan(0, |end, size| Some(std::mem::replace(end, *end + size)));
        starts.zip(kept.iter().flatten().copied())
    };
    cpu.join(
        total,
        || close_gaps(&mut keys, runs()),
        || close_gaps(&mut words, runs().map(|(start, len)| (start * primes, len * width))),
    );
    (keys, IntVec::from_limbs(width, words))
}

/// Moves the keys, and the given lanes of their rows, into increasing ranges of keys. Returns the
/// size of each.
fn deal<K: Key>(
    found: Vec<Found<K>>,
    key_bits: u64,
    lanes: Range<usize>,
    keys: &mut [K],
    words: &mut [u64],
    cpu: Cpu,
) -> Vec<usize> {
    let total = keys.len();
    let digit_bits = u64::from((total / 32).max(1).ilog2().min(16));
    let shift = key_bits.saturating_sub(digit_bits);
    let digit = |key: &K| key.down(shift).low() as usize;
    let counts = cpu.map(total, &found, |list| {
        let mut counts = vec![0_usize; 1 << digit_bits];
        list.keys.iter().for_each(|key| counts[digit(key)] += 1);
        counts
    });
    // For each range, how many terms each list has in it.
    let (mut shares, mut range_of) = (vec![vec![0; found.len()]], Vec::new());
    for digit in 0..1 << digit_bits {
        let last = shares.len() - 1;
        range_of.push(last as u16);
        shares[last].iter_mut().zip(&counts).for_each(|(share, counts)| *share += counts[digit]);
        if shares[last].iter().sum::<usize>() >= RANGE_TERMS.max(total / MAX_RANGES) {
            shares.push(vec![0; found.len()]);
        }
    }
    let mut targets: Vec<Vec<_>> = found.iter().map(|_| Vec::new()).collect();
    let pieces = cut(keys, words, lanes.len(), shares.iter().flatten().copied());
    for (at, (keys, words)) in pieces.into_iter().enumerate() {
        targets[at % found.len()].push((0, keys, words));
    }
    cpu.map(total, found.into_iter().zip(targets), |(mut list, mut targets)| {
        let rows = list.rows.chunks_exact(list.lanes);
        with_small_constant(
            lanes.len(),
            #[inline(always)]
            |primes| {
                for (key, row) in list.keys.drain(..).zip(rows) {
                    let (len, keys, words) = &mut targets[usize::from(range_of[digit(&key)])];
                    words[*len * primes..][..primes].copy_from_slice(&row[lanes.start..][..primes]);
                    keys[*len] = key;
                    *len += 1;
                }
            },
        );
    });
    shares.iter().map(|shares| shares.iter().sum()).collect()
}

/// Consecutive pieces of the given sizes, with `width` words for each key.
fn cut<'a, K>(
    mut keys: &'a mut [K],
    mut words: &'a mut [u64],
    width: usize,
    sizes: impl Iterator<Item = usize>,
) -> Vec<(&'a mut [K], &'a mut [u64])> {
    sizes
        .filter_map(|len| keys.split_off_mut(..len).zip(words.split_off_mut(..len * width)))
        .collect()
}

/// Puts the keys whose sums are not zero first, in order, and returns those sums for each prime.
fn sum_by_key<K: Key>(
    keys: &mut [K],
    rows: &mut [u64],
    crt: &Crt,
    items: &mut Vec<(K, u64)>,
    sorter: &mut Sorter<K>,
    cpu: Cpu,
) -> Vec<Vec<u64>> {
    let moduli: Vec<&Modulus> = crt.rings().iter().map(|ring| ring.modulus()).collect();
    let primes = moduli.len();
    items.extend(keys.iter_mut().map(std::mem::take).zip((0..).step_by(primes)));
    K::sort(items, sorter, cpu);
    items.dedup_by(|later, first| {
        for (lane, modulus) in moduli.iter().enumerate().take_while(|_| later.0 == first.0) {
            let [sum, part] = [first.1, later.1].map(|start| start as usize + lane);
            rows[sum] = modulus.add(rows[sum], rows[part]);
        }
        later.0 == first.0
    });
    items.retain(|item| rows[item.1 as usize..][..primes].iter().any(|&residue| residue != 0));
    let lane = |lane: usize| items.iter().map(|item| rows[item.1 as usize + lane]).collect();
    let lanes = (0..primes).map(lane).collect();
    keys.iter_mut().zip(items.drain(..)).for_each(|(key, item)| *key = item.0);
    lanes
}
