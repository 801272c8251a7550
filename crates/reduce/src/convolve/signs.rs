//! Length reduction under XOR. For each bit j of the key, signs (−1)^bit give the number Bⱼ of a
//! bucket's pairs that have the bit set. The bucket has one key exactly when each Bⱼ is 0 or the
//! number of its pairs. Counts cannot cancel, so this finds the sumset; the values ride along.

use lacunary_field::internal::Aligned;
use lacunary_transform::internal::{Crt, Ring, limbs, primes_for_bits, walsh_modular};
use rand::RngExt;

use super::signed_spectra::{BITS_PER_PASS, Signing, sum_spectra};
use super::{
    Buckets, Candidates, Forecast, Found, Job, MAX_LOG_BUCKETS, Reduction, Rows, Sorted, Values,
    log_buckets_for, merge, random_primes, scatter,
};
use crate::encode::linear_map::byte_sums;
use crate::group::{BinaryFold, Fold};
use crate::key::Key;
use crate::key::compact::keep;
use crate::run::{Run, Stop};

/// The bits of a key that one lane carries, as Σ 2^j·Bⱼ.
const DIGIT_BITS: u64 = 48;
const DIGIT_BYTES: usize = DIGIT_BITS as usize / 8;

#[derive(Clone, Copy)]
struct Shape {
    /// The bucket fixes the bits below this, in every round.
    least_log_buckets: u32,
    most_log_buckets: u32,
    unknown_bits: u64,
    digits: usize,
    checks: usize,
    value_primes: usize,
}

impl Shape {
    fn new<K: Key>(job: &Job<'_, K>) -> Self {
        let (key_bits, first) = (job.largest_key.bits(), log_buckets_for(job.expected));
        // Two keys collide at as many points as their difference has blocks.
        let least = first.saturating_sub(2).max(key_bits.max(16).ilog2() + 2).min(MAX_LOG_BUCKETS);
        let most = (first + 3).clamp(22, MAX_LOG_BUCKETS).max(least);
        let unknown_bits = key_bits.saturating_sub(least.into());
        Self {
            least_log_buckets: least,
            most_log_buckets: most,
            unknown_bits,
            digits: unknown_bits.div_ceil(DIGIT_BITS) as usize,
            // Each look at a bucket is a chance to be fooled: see docs/algorithms.md.
            checks: if most > 26 { 3 } else { 2 },
            value_primes: primes_for_bits(job.value_bits),
        }
    }

    /// The lanes that the counts determine: the count itself, the digits and the checks.
    fn key_lanes(self) -> usize {
        1 + self.digits + self.checks
    }

    fn scratch_bytes_per_bucket(self) -> usize {
        8 * (self.key_lanes() + BITS_PER_PASS)
    }
}

/// Lanes are the count, the digits, the checks, and the value modulo each prime.
pub(crate) struct Signs {
    shape: Shape,
    crt: Crt,
    /// For each check, a random weight for each unknown bit. The lane is Σ weightⱼ·Bⱼ.
    check_weights: Vec<Vec<u64>>,
    /// The same, summed over each value of each byte of each digit.
    check_tables: Vec<Vec<[[u64; 256]; DIGIT_BYTES]>>,
    /// For each factor and prime, the residue of each value.
    values: [Vec<Vec<u64>>; 2],
}

impl Signs {
    /// The arithmetic of the key lanes.
    fn ring(&self) -> Ring<u64> {
        self.crt.rings()[0]
    }

    /// What the signed spectrum of a bit is worth in each key lane. With Sⱼ = Σ(−1)^bit,
    /// Bⱼ = (count − Sⱼ)/2; no bit stands for the count.
    fn lane_weights(&self, bit: Option<u64>, scale: u64) -> Vec<u64> {
        let (ring, shape) = (self.ring(), self.shape);
        let modulus = ring.modulus();
        let half = modulus.mul(scale, modulus.get().div_ceil(2));
        let factor = if bit.is_some() { modulus.neg(half) } else { half };
        let mut weights = vec![0; shape.key_lanes()];
        for bit in bit.map_or(0..shape.unknown_bits, |bit| bit..bit + 1) {
            weights[1 + (bit / DIGIT_BITS) as usize] += 1 << (bit % DIGIT_BITS);
            for (sum, check) in weights[1 + shape.digits..].iter_mut().zip(&self.check_weights) {
                *sum = modulus.add(*sum, check[bit as usize]);
            }
        }
        weights.iter_mut().for_each(|weight| *weight = modulus.mul(*weight, factor));
        weights[0] = if bit.is_some() { 0 } else { scale };
        weights
    }

    fn fold_keys<K: Key>(
        &self,
        job: &Job<'_, K>,
        buckets: &[Vec<u32>],
        mut lanes: Vec<&mut [u64]>,
        run: &mut Run<'_>,
    ) {
        let (ring, cpu) = (self.ring(), run.cpu);
        let (size, first_bit) = (lanes[0].len(), u64::from(self.shape.least_log_buckets));
        let scale = ring.reciprocal_of_len(size);
        let signing = |bit: Option<u64>| Signing {
            key_bit: bit.map(|bit| first_bit + bit),
            lane_weights: self.lane_weights(bit, scale),
        };
        let bits = std::iter::once(None).chain((0..self.shape.unknown_bits).map(Some));
        let signings: Vec<_> = bits.map(signing).collect();
        let factors = [0, 1].map(|side| (job.factors[side].keys, &buckets[side][..]));
        run.transform(|| {
            sum_spectra(&ring, factors, &signings, &mut lanes);
            cpu.map(2 * size, lanes, |lane| walsh_modular(&ring, lane));
        });
    }
}

impl<K: Key> Reduction<K> for Signs {
    type Fold = BinaryFold;

    fn forecast(job: &Job<'_, K>) -> Forecast {
        let shape = Shape::new(job);
        let (bits, inputs) = (shape.unknown_bits as f64, job.input_terms() as f64);
        let lanes = (shape.key_lanes() + shape.value_primes) as f64;
        let shortest = f64::from(shape.least_log_buckets).exp2();
        let buckets = 3.0 * job.expected + 4.0 * shortest;
        let per_bucket =
            (2.6 * bits + 5.0 * lanes) * ((job.expected + shortest).log2() / 20.0).powi(2) + 8.0;
        let per_term = 60.0 + 40.0 * lanes + if K::WIDE { 1500.0 + 4.0 * bits } else { 0.0 };
        let longest = f64::from(log_buckets_for(job.expected)).exp2().max(shortest);
        let term_bytes = K::bytes(job.largest_key.bits()) + 8.0 * lanes;
        Forecast {
            nanoseconds: 3e5
                + buckets * per_bucket
                + job.expected * per_term
                + inputs * 10.0 * (bits + per_term / 10.0),
            bytes: longest * (shape.scratch_bytes_per_bucket() as f64 + 24.0 * lanes)
                + (job.expected + inputs) * term_bytes,
        }
    }

    fn new(job: &Job<'_, K>, run: &mut Run<'_>) -> Result<Self, Stop> {
        let shape = Shape::new(job);
        let [a, b] = job.factors.map(|factor| factor.keys.len());
        if a.max(b) > i32::MAX as usize || a as u128 * b as u128 >= 1 << 49 {
            return Err(Stop::TooLarge);
        }
        run.afford(
            8.0 * (shape.value_primes * job.input_terms()) as f64
                + 512.0 * shape.unknown_bits as f64,
        )?;
        let crt = Crt::new(&random_primes(shape.value_primes, 1, run)?, run.cpu);
        let modulus = *crt.rings()[0].modulus();
        let mut draw =
            |_| (0..shape.unknown_bits).map(|_| run.rng.random_range(0..modulus.get())).collect();
        let check_weights: Vec<Vec<u64>> = (0..shape.checks).map(&mut draw).collect();
        let tables = |weights: &Vec<u64>| {
            let mut tables = byte_sums(weights, |a, b| modulus.add(*a, *b));
            tables.resize(shape.digits * DIGIT_BYTES, [0; 256]);
            tables.as_chunks().0.to_vec()
        };
        Ok(Self {
            shape,
            check_tables: check_weights.iter().map(tables).collect(),
            check_weights,
            values: job.factors.map(|factor| {
                let residues = |ring: &Ring<u64>| {
                    (0..factor.keys.len())
                        .map(|at| limbs::residue(factor.values.limbs(at), ring.modulus()))
                        .collect()
                };
                crt.rings().iter().map(residues).collect()
            }),
            crt,
        })
    }

    fn lane_primes(&self) -> Vec<u64> {
        let key_lanes = std::iter::repeat_n(&self.crt.rings()[0], self.shape.key_lanes());
        key_lanes.chain(self.crt.rings()).map(|ring| ring.modulus().get()).collect()
    }

    fn log_bucket_range(&self) -> (u32, u32) {
        (self.shape.least_log_buckets, self.shape.most_log_buckets)
    }

    fn scratch_bytes_per_bucket(&self) -> usize {
        self.shape.scratch_bytes_per_bucket()
    }

    fn draw(&self, job: &Job<'_, K>, log_buckets: u32, _: bool, run: &mut Run<'_>) -> BinaryFold {
        BinaryFold::random(log_buckets, job.largest_key.bits(), &mut run.rng)
    }

    fn fold(&mut self, job: &Job<'_, K>, fold: &BinaryFold, run: &mut Run<'_>) -> Rows {
        let (size, cpu, key_lanes) = (fold.buckets(), run.cpu, self.shape.key_lanes());
        let buckets = cpu.map(job.input_terms(), job.factors, |factor| fold.of(factor.keys, cpu));
        let mut lanes: Vec<_> = (0..key_lanes).map(|_| Aligned::zeroed(size)).collect();
        self.fold_keys(job, &buckets, lanes.iter_mut().map(|lane| &mut **lane).collect(), run);
        let mut rows = Rows::zeroed(size, key_lanes + self.shape.value_primes);
        rows.set_lanes(&lanes.iter().map(|lane| &**lane).enumerate().collect::<Vec<_>>(), cpu);
        let (ours, theirs) = lanes.split_at_mut(1);
        let (ours, theirs) = (&mut *ours[0], &mut *theirs[0]);
        for (at, ring) in self.crt.rings().iter().enumerate() {
            let inputs = [&mut *ours, &mut *theirs].into_iter().zip(&buckets).zip(&self.values);
            let tables = cpu.map(size, inputs, |((table, buckets), values)| {
                scatter(table, ring.modulus().get(), buckets, &values[at]);
                table
            });
            run.transform(|| cpu.map(size, tables, |table| walsh_modular(ring, table)));
            run.transform(|| {
                ring.mul(ours, theirs, ring.reciprocal_of_len(size));
                walsh_modular(ring, ours);
            });
            rows.set_lanes(&[(key_lanes + at, ours)], cpu);
        }
        rows
    }

    fn identify(&self, fold: &BinaryFold, candidates: &Candidates<'_>) -> Vec<Option<K>> {
        let (ring, shape) = (self.ring(), self.shape);
        let mut reciprocals = candidates.lane(0);
        ring.invert(&mut reciprocals);
        let per_pair = |lane: usize| {
            let mut ratios = candidates.lane(lane);
            ring.mul(&mut ratios, &reciprocals, 1);
            ratios
        };
        let ratios: Vec<_> = (1..shape.key_lanes()).map(per_pair).collect();
        let (digits, checks) = ratios.split_at(shape.digits);
        let mut is_lone = vec![true; candidates.buckets.len()];
        for (place, digits) in (0..).zip(digits) {
            let bits = DIGIT_BITS.min(shape.unknown_bits - place * DIGIT_BITS);
            is_lone
                .iter_mut()
                .zip(digits)
                .for_each(|(is_lone, digit)| *is_lone &= digit >> bits == 0);
        }
        // A list of the survivors, since a branch on each bucket would often be mispredicted.
        let mut lone: Vec<usize> = (0..is_lone.len()).collect();
        keep(&mut lone, &is_lone, true);
        for (check, tables) in checks.iter().zip(&self.check_tables) {
            let mut sums = vec![0; lone.len()];
            for (digits, tables) in digits.iter().zip(tables) {
                for (sum, &at) in sums.iter_mut().zip(&lone) {
                    let bytes = tables.iter().zip(digits[at].to_le_bytes());
                    let weight: u64 = bytes.map(|(table, byte)| table[usize::from(byte)]).sum();
                    *sum = ring.modulus().reduce(*sum + weight);
                }
            }
            let agrees: Vec<_> = lone.iter().zip(sums).map(|(&at, sum)| check[at] == sum).collect();
            keep(&mut lone, &agrees, true);
        }
        let mut keys = vec![None; is_lone.len()];
        for at in lone {
            let high = digits.iter().rev().fold(K::default(), |high, digits| {
                high.up(DIGIT_BITS).xor(&K::from_u128(digits[at].into()))
            });
            let high = high.up(shape.least_log_buckets.into());
            let low = candidates.buckets[at] as usize ^ fold.bucket(&high);
            keys[at] = Some(high.xor(&K::from_u128(low as u128)));
        }
        keys
    }

    fn expand(
        self,
        job: &Job<'_, K>,
        found: Vec<Found<K>>,
        run: &mut Run<'_>,
    ) -> Option<Sorted<K>> {
        drop(self.values);
        let counts = |list: &Found<K>| {
            list.rows.iter().step_by(list.lanes).map(|&count| u128::from(count)).sum::<u128>()
        };
        let counted: u128 = run.cpu.map(Found::total(&found), &found, counts).iter().sum();
        if counted != job.factors.iter().map(|factor| factor.keys.len() as u128).product() {
            return None;
        }
        let first = self.shape.key_lanes();
        let lanes = first..first + self.shape.value_primes;
        let values = Values { lanes, crt: &self.crt, bits: job.value_bits, restore: &|_, _| {} };
        Some(merge(found, job.largest_key.bits(), &values, run.cpu))
    }
}
