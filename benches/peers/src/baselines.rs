//! What users write today, on the current rayon pool.

use std::time::{Duration, Instant};

use lacunary::Simd;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct XorKey<const N: usize>(pub [u64; N]);

/// Word by word, as a tuple would be. An array would hash its length and its bytes, more slowly.
impl<const N: usize> std::hash::Hash for XorKey<N> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|&word| state.write_u64(word));
    }
}

pub type XorTerm<const N: usize> = (XorKey<N>, i64);

/// Every pair into a hash map, then a sort. Each thread has its own map and share of the rows.
/// A key is N words, highest first.
pub fn xor_product<const N: usize>(a: &[XorTerm<N>], b: &[XorTerm<N>]) -> Vec<XorTerm<N>> {
    let sums = |rows: &[XorTerm<N>]| {
        let mut sums = FxHashMap::default();
        for (i, x) in rows {
            for (j, y) in b {
                *sums
                    .entry(XorKey(std::array::from_fn(|word| i.0[word] ^ j.0[word])))
                    .or_insert(0) += x * y;
            }
        }
        sums.into_iter()
    };
    let threads = rayon::current_num_threads();
    let mut terms: Vec<XorTerm<N>> =
        a.par_chunks(a.len().div_ceil(threads)).flat_map_iter(sums).collect();
    if threads == 1 {
        terms.sort_unstable_by_key(|term| term.0)
    } else {
        terms.par_sort_unstable_by_key(|term| term.0)
    }
    terms.dedup_by(|later, first| {
        first.1 += if first.0 == later.0 { later.1 } else { 0 };
        first.0 == later.0
    });
    terms.retain(|term| term.1 != 0);
    terms
}

type Point = [i64; 2];

fn shift(text: &Point, anchor: &Point) -> Point {
    [text[0] - anchor[0], text[1] - anchor[1]]
}

pub fn match_by_hash_set(text: &[Point], pattern: &[Point]) -> Vec<Point> {
    let set: FxHashSet<Point> = text.iter().copied().collect();
    let fits = |s: &Point| pattern[1..].iter().all(|p| set.contains(&[s[0] + p[0], s[1] + p[1]]));
    text.par_iter().map(|point| shift(point, &pattern[0])).filter(fits).collect()
}

/// Ukkonen, Lemström and Mäkinen's P1: one pointer into the sorted text for each pattern point.
/// `None` if it is still at work after `patience`.
pub fn match_by_pointers(
    text: &[Point],
    pattern: &[Point],
    patience: Duration,
) -> Option<Vec<Point>> {
    let deadline = Instant::now() + patience;
    let sweep = |candidates: &[Point]| {
        if Instant::now() > deadline {
            return None;
        }
        let (mut pointers, mut found) = (vec![0; pattern.len()], Vec::new());
        for s in candidates.iter().map(|point| shift(point, &pattern[0])) {
            let mut reached = 0;
            let fits = pattern.iter().zip(&mut pointers).all(|(p, pointer)| {
                let target = [s[0] + p[0], s[1] + p[1]];
                reached = reached.max(*pointer);
                while text.get(reached).is_some_and(|point| *point < target) {
                    reached += 1;
                }
                *pointer = reached;
                text.get(reached) == Some(&target)
            });
            found.extend(fits.then_some(s));
        }
        Some(found)
    };
    let parts = text.par_chunks(text.len().div_ceil(8 * rayon::current_num_threads()));
    Some(parts.map(sweep).collect::<Option<Vec<_>>>()?.concat())
}

/// A comparison of the whole pattern at every offset, on the widest vectors.
pub fn mismatch_counts(text: &[u8], pattern: &[u8]) -> Vec<u32> {
    let count = |window: &[u8]| {
        #[cfg(target_arch = "x86_64")]
        if Simd::detect().instruction_set() == lacunary::field::InstructionSet::Avx512 {
            // SAFETY: that instruction set includes both features.
            return unsafe { mismatches_avx512(window, pattern) };
        }
        triple_accel::hamming(window, pattern)
    };
    text.par_windows(pattern.len()).map(count).collect()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw,popcnt")]
fn mismatches_avx512(a: &[u8], b: &[u8]) -> u32 {
    use std::arch::x86_64::{_mm512_cmpneq_epi8_mask, _mm512_loadu_si512};
    let ((ours, our_rest), (theirs, their_rest)) = (a.as_chunks::<64>(), b.as_chunks::<64>());
    let mut total = our_rest.iter().zip(their_rest).filter(|(a, b)| a != b).count() as u32;
    for (a, b) in ours.iter().zip(theirs) {
        // SAFETY: each chunk is 64 bytes long.
        let (a, b) = unsafe {
            (_mm512_loadu_si512(a.as_ptr().cast()), _mm512_loadu_si512(b.as_ptr().cast()))
        };
        total += _mm512_cmpneq_epi8_mask(a, b).count_ones();
    }
    total
}

/// How many pairs of sorted times have each difference from −`reach` to `reach`, by two pointers.
pub fn count_lags(text: &[i64], pattern: &[i64], reach: i64) -> Vec<i64> {
    let mut counts = vec![0; 2 * reach as usize + 1];
    let mut start = 0;
    for &time in pattern {
        while start < text.len() && text[start] < time - reach {
            start += 1;
        }
        for &other in text[start..].iter().take_while(|&&other| other <= time + reach) {
            counts[(other - time + reach) as usize] += 1;
        }
    }
    counts
}
