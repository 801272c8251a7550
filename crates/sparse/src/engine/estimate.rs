//! The size of a product, from its terms in a few classes of a random hash.

use lacunary_field::internal::Modulus;
use lacunary_reduce::internal::{Fold, Group, Key};
use lacunary_transform::internal::limbs;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::Task;

/// Values are summed modulo this prime to see whether they cancel.
const FINGERPRINT: Modulus = Modulus::new((1 << 61) - 1);
/// Sampling stops at this many distinct keys, which gives about ten percent.
const ENOUGH_KEYS: usize = 128;
const MAX_CLASSES: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    /// Distinct keys among all pairs.
    pub(super) support: f64,
    /// Those whose values do not cancel.
    pub(super) terms: f64,
}

/// Takes O(n + m) time.
pub(super) fn estimate<G: Group, K: Key>(
    task: Task<'_, K>,
    key_bits: u64,
    rng: &mut ChaCha8Rng,
) -> Estimate {
    let [short, long] = super::direct::shorter_first(task.factors);
    // A class then has a few pairs for each short key, and the product has a few keys for each class.
    let fold = G::Fold::random(
        long.keys.len().min(8 * short.keys.len()).max(long.keys.len() / 16).max(16).ilog2(),
        key_bits,
        rng,
    );
    let (mut heads, mut links) = (vec![0_u32; fold.buckets()], Vec::with_capacity(long.keys.len()));
    for (number, key) in (1..).zip(long.keys) {
        links.push(std::mem::replace(&mut heads[fold.bucket(key)], number));
    }
    let fingerprint =
        |values: &crate::IntVec, at: usize| limbs::residue(values.limbs(at), &FINGERPRINT);
    let rows: Vec<_> = short
        .keys
        .iter()
        .enumerate()
        .map(|(at, key)| (fold.bucket(key), fingerprint(short.values, at)))
        .collect();
    let (mut classes, mut support, mut terms) = (0, 0, 0);
    let mut sums: FxHashMap<K, u64> = FxHashMap::default();
    while classes < 2 || support < ENOUGH_KEYS && classes < MAX_CLASSES {
        let class = rng.random_range(0..fold.buckets());
        // A hash that crowds the keys together would make one class cost as much as the product.
        let mut allowance = 64 * short.keys.len() + long.keys.len();
        for (key, &(bucket, value)) in short.keys.iter().zip(&rows) {
            let mut number = heads[fold.partner(class, bucket)] as usize;
            while number > 0 && allowance > 0 {
                let sum = sums.entry(G::combine(key, &long.keys[number - 1])).or_default();
                *sum = FINGERPRINT.mul_add(value, fingerprint(long.values, number - 1), *sum);
                (number, allowance) = (links[number - 1] as usize, allowance - 1);
            }
        }
        (classes, support) = (classes + 1, support + sums.len());
        terms += sums.drain().filter(|&(_, sum)| sum != 0).count();
    }
    let scale = fold.buckets() as f64 / classes as f64;
    let support = (support as f64 * scale).clamp(long.keys.len() as f64, task.pairs());
    Estimate { support, terms: (terms as f64 * scale).clamp(1.0, support) }
}
