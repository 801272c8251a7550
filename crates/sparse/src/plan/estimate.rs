//! The size of a product, from its terms in a few classes of a random hash.

use lacunary_field::internal::{Modulus, advise_huge_pages, prefetch};
use lacunary_reduce::internal::{Fold, Group, Key, Terms};
use lacunary_transform::internal::{Cpu, limbs};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use crate::engine::Task;

/// Values are summed modulo this prime to see whether they cancel.
const FINGERPRINT: Modulus = Modulus::new((1 << 61) - 1);
/// Sampling stops at this many distinct keys, which gives about ten percent.
const ENOUGH_KEYS: usize = 128;
const MAX_CLASSES: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// Distinct keys among all pairs.
    pub(crate) support: f64,
    /// Those whose values do not cancel.
    pub(crate) terms: f64,
}

/// Takes O(n + m) time.
pub(crate) fn estimate<G: Group, K: Key>(
    task: Task<'_, K>,
    key_bits: u64,
    rng: &mut ChaCha8Rng,
    cpu: Cpu,
) -> Estimate {
    let [short, long] = crate::engine::direct::shorter_first(task.factors);
    // A class then has a few pairs for each short key, and the product has a few keys for each class.
    let fold = G::Fold::random(
        long.keys.len().min(8 * short.keys.len()).max(long.keys.len() / 16).max(16).ilog2(),
        key_bits,
        rng,
    );
    let words = task.input_terms() as usize;
    let (ours, theirs) = cpu.join(words, || Folded::new(short, &fold), || Folded::new(long, &fold));
    let (mut classes, mut support, mut terms) = (0, 0, 0);
    while support < ENOUGH_KEYS && classes < MAX_CLASSES {
        let pair = [0; 2].map(|_| rng.random_range(0..fold.buckets()));
        for sums in cpu.map(words, pair, |class| ours.class::<G>(&theirs, &fold, class)) {
            (classes, support) = (classes + 1, support + sums.len());
            terms += sums.values().filter(|&&sum| sum != 0).count();
        }
    }
    let scale = fold.buckets() as f64 / classes as f64;
    let support = (support as f64 * scale).clamp(long.keys.len() as f64, task.pairs());
    Estimate { support, terms: (terms as f64 * scale).clamp(1.0, support) }
}

/// A factor in order of bucket, so that a class reads it in sequence.
struct Folded<K> {
    /// Each key, and its value's fingerprint.
    terms: Vec<(K, u64)>,
    /// Each bucket's first term, and the end of the last.
    starts: Vec<u32>,
}

impl<K: Key> Folded<K> {
    fn new(factor: Terms<'_, K>, fold: &impl Fold) -> Self {
        const AHEAD: usize = 32;
        let mut places: Vec<u32> = factor.keys.iter().map(|key| fold.bucket(key) as u32).collect();
        let mut starts = vec![0_u32; fold.buckets() + 1];
        places.iter().for_each(|&bucket| starts[bucket as usize] += 1);
        (1..starts.len()).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
        for place in &mut places {
            let start = &mut starts[*place as usize];
            *start -= 1;
            *place = *start;
        }
        let mut terms = Vec::with_capacity(places.len());
        advise_huge_pages(&mut terms);
        terms.resize(places.len(), (K::default(), 0));
        for (at, (key, &place)) in factor.keys.iter().zip(&places).enumerate() {
            prefetch(&terms, places.get(at + AHEAD).map_or(0, |&later| later as usize));
            terms[place as usize] =
                (key.clone(), limbs::residue(factor.values.limbs(at), &FINGERPRINT));
        }
        Self { terms, starts }
    }

    /// The fingerprints of the product's terms in one class.
    fn class<G: Group>(&self, other: &Self, fold: &G::Fold, class: usize) -> FxHashMap<K, u64> {
        let mut sums: FxHashMap<K, u64> = FxHashMap::default();
        // A hash that crowds the keys together would make one class cost as much as the product.
        let mut allowance = 64 * self.terms.len() + other.terms.len();
        for (key, value) in &self.terms {
            let partner = fold.partner(class, fold.bucket(key));
            let partners = other.starts[partner] as usize..other.starts[partner + 1] as usize;
            for (other_key, other_value) in other.terms[partners].iter().take(allowance) {
                let sum = sums.entry(G::combine(key, other_key)).or_default();
                *sum = FINGERPRINT.mul_add(*value, *other_value, *sum);
                allowance -= 1;
            }
        }
        sums
    }
}
