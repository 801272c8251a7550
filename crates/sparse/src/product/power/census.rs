//! How many indices a power has, judged from how often random ones of them coincide.
//!
//! However they are drawn, two of N indices coincide with chance at least 1/N. So few coincidences
//! show that N is large, whatever relations the base's indices have.

use lacunary_field::Modulus;
use lacunary_reduce::key;
use lacunary_transform::limbs;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::storage::PointSet;

/// Sums are compared modulo this prime. Those that coincide by accident only lower the count.
const PRIME: Modulus = Modulus::new((1 << 61) - 1);
/// One draw uses at most this many terms of the base.
const MAX_PARTS: usize = 32;
/// Keeps a census to a fraction of a second.
const MAX_DRAWS: f64 = 1e6;
/// The lower bound allows the coincidences to fall short by this many standard deviations.
const DEVIATIONS: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Census {
    pairs: f64,
    coincidences: f64,
}

impl Census {
    /// Compares about so many pairs of sums, or XORs, of `exponent` points.
    pub(super) fn take(
        base: &PointSet,
        exponent: u64,
        is_xor: bool,
        pairs: f64,
        rng: &mut ChaCha8Rng,
    ) -> Self {
        let hashes = if is_xor { xor_hashes(base, rng) } else { sum_hashes(base, rng) };
        let draws = (2.0 * pairs).sqrt().min(MAX_DRAWS).ceil();
        let mut parts = Vec::new();
        let mut sums = Vec::new();
        for _ in 0..draws as usize {
            draw(hashes.len(), exponent, rng, &mut parts);
            sums.push(parts.iter().fold(0, |sum, &(term, count)| {
                if is_xor {
                    sum ^ (hashes[term] * (count & 1))
                } else {
                    PRIME.mul_add(hashes[term], count, sum)
                }
            }));
        }
        sums.sort_unstable();
        let repeats = sums.chunk_by(|a, b| a == b).map(|equal| pairs_among(equal.len() as f64));
        Self { pairs: pairs_among(draws), coincidences: repeats.sum() }
    }

    /// All but certainly, there are at least this many indices.
    pub(super) fn least(self) -> f64 {
        self.pairs / (self.coincidences.sqrt() + DEVIATIONS / 2.0).powi(2)
    }

    /// The number of indices if all were equally likely. It is infinite if none coincided.
    pub(super) fn likely(self) -> f64 {
        self.pairs / self.coincidences
    }
}

fn pairs_among(count: f64) -> f64 {
    count * (count - 1.0) / 2.0
}

/// Picks some of the terms, with counts that add up to the exponent.
fn draw(terms: usize, exponent: u64, rng: &mut ChaCha8Rng, parts: &mut Vec<(usize, u64)>) {
    parts.clear();
    let len = terms.min(MAX_PARTS);
    if exponent <= len as u64 {
        return parts.extend((0..exponent).map(|_| (rng.random_range(0..terms), 1)));
    }
    // The counts are the gaps between random cuts.
    parts.extend((1..len).map(|_| (0, rng.random_range(0..=exponent))));
    parts.sort_unstable_by_key(|&(_, cut)| cut);
    parts.push((0, exponent));
    let mut previous = 0;
    for (at, part) in parts.iter_mut().enumerate() {
        let term = if len == terms { at } else { rng.random_range(0..terms) };
        let cut = part.1;
        *part = (term, cut - previous);
        previous = cut;
    }
}

/// A random linear function of each point's fields.
fn sum_hashes(base: &PointSet, rng: &mut ChaCha8Rng) -> Vec<u64> {
    let mut hashes = vec![0; base.len()];
    let mut field = Vec::new();
    for column in base.layout.columns.iter().filter(|column| column.bits > 0) {
        let weight = rng.random_range(1..PRIME.get());
        for (hash, key) in hashes.iter_mut().zip(base.keys.view().iter()) {
            column.read_field(key, &mut field);
            *hash = PRIME.mul_add(weight, limbs::residue(&field, &PRIME), *hash);
        }
    }
    hashes
}

/// A random linear function of the bits of each point's coordinates, none of which is negative.
fn xor_hashes(base: &PointSet, rng: &mut ChaCha8Rng) -> Vec<u64> {
    let mut hashes = vec![0; base.len()];
    for (column, coordinates) in base.columns().into_iter().enumerate() {
        for bit in 0..base.coordinate_bits(column) {
            let weight: u64 = rng.random();
            for (at, hash) in hashes.iter_mut().enumerate() {
                *hash ^= weight * u64::from(key::bit(coordinates.limbs(at), bit));
            }
        }
    }
    hashes
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::product::MultiSumset;

    #[test]
    fn the_bound_is_below_the_true_count_and_near_it() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let scattered = PointSet::from_points([0, 7, 1_000_003, 1 << 40]);
        let lattice = PointSet::from_points((0..36).map(|at| at % 6 + ((at / 6) << 30)));
        let bits = PointSet::from_points((0..12).map(|at| 5 << at));
        for (base, exponent, is_xor) in
            [(&scattered, 40, false), (&lattice, 3, false), (&lattice, 40, false), (&bits, 5, true)]
        {
            let mut job = MultiSumset::new(vec![base; exponent]);
            if is_xor {
                job = job.xor();
            }
            let count = job.run(&crate::Options::new().seed(1)).unwrap().0.len() as f64;
            let least =
                Census::take(base, exponent as u64, is_xor, 200.0 * count, &mut rng).least();
            assert!((count / 20.0..=count).contains(&least), "{least} of {count}");
        }
    }
}
