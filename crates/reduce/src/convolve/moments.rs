//! Length reduction under addition. A bucket's moments are X = Σv and Y = Σv·key, so a lone term
//! has key Y/X, and that key must be in range and belong to the bucket.

use lacunary_field::internal::{Aligned, Modulus, zeroed_vec};
use lacunary_transform::internal::{
    Cpu, Crt, Plan, Ring, TWO_ADICITY, limbs, primes_for_bits, truncated_len,
};
use rand::RngExt;

use super::additive_fold::{AdditiveFold, FieldFold};
use super::montgomery::{Montgomery, Powers};
use super::{
    Buckets, Candidates, Forecast, Found, Job, MAX_LOG_BUCKETS, RUN, Reduction, Rows, Sorted,
    Terms, Values, log_buckets_for, merge, pieces, random_primes, scatter,
};

use crate::key::Key;
use crate::run::{Run, Stop};

/// A crowded bucket passes for a singleton with chance at most two to minus this. That costs a
/// little time, and no correctness.
const SLACK_BITS: u64 = 3;
/// Four buffers, each twice as long as the table.
const SCRATCH_BYTES_PER_BUCKET: usize = 64;

/// How many primes carry which moment.
#[derive(Clone, Copy)]
struct Shape {
    /// Primes with Y, which together determine key / buckets.
    index_primes: usize,
    /// Primes whose X together determine a value.
    value_primes: usize,
    least_log_buckets: u32,
}

impl Shape {
    fn new<K: Key>(job: &Job<'_, K>) -> Self {
        // A table has over half its nominal length, and a prime over 49 bits.
        let needed = job.largest_key.bits() + SLACK_BITS + 1;
        let affordable = log_buckets_for(job.expected / 4.0).clamp(7, MAX_LOG_BUCKETS);
        let index_primes = needed.saturating_sub(affordable.into()).div_ceil(49).max(1);
        // A difference of keys should be a multiple of few of the primes that a round draws from.
        let least =
            needed.saturating_sub(49 * index_primes).max(7).max((needed.ilog2() + 2).into());
        Self {
            index_primes: index_primes as usize,
            value_primes: primes_for_bits(job.value_bits),
            least_log_buckets: (least as u32).min(MAX_LOG_BUCKETS),
        }
    }

    fn primes(self) -> usize {
        self.index_primes.max(self.value_primes)
    }

    fn lanes(self) -> usize {
        self.primes() + self.index_primes
    }
}

/// Lanes are X for each prime, then Y for each index prime.
pub(crate) struct Moments<K> {
    shape: Shape,
    primes: Vec<u64>,
    index_crt: Crt,
    plans: Vec<Plan<u64>>,
    planned_len: usize,
    two_adicity: u32,
    /// Modulo the first prime, values are multiplied by twist^key. That is a ring automorphism,
    /// and keeps values of mixed signs from imitating a singleton or an empty bucket.
    twist: u64,
    /// For each factor and lane, what each term adds.
    weights: [Vec<Vec<u64>>; 2],
    largest_key: K,
    scratch: [[Aligned<u64>; 2]; 2],
}

/// Multiplication of each value by base^key.
struct Twist {
    field: Montgomery<u64>,
    order: Modulus,
    powers: Powers<u64>,
}

impl Twist {
    fn new(base: u64, prime: u64, uses: usize) -> Self {
        let field = Montgomery::<u64>::new(prime);
        Self {
            field,
            order: Modulus::new(prime - 1),
            powers: field.powers(base, prime.ilog2() + 1, uses),
        }
    }

    /// The keys increase.
    fn apply<K: Key>(&self, keys: &[K], values: &mut [u64]) {
        let (mut power, mut below) = (self.field.scaled(1), &K::default());
        let mut steps = self.powers.remembering();
        for (key, value) in keys.iter().zip(values) {
            let gap = key.minus(std::mem::replace(&mut below, key)).unwrap_or_default();
            let gap = if gap.bits() < 49 { gap.low() as u64 } else { gap.residue(&self.order) };
            power = self.field.mul(power, steps(gap));
            *value = self.field.mul(*value, power);
        }
    }
}

/// For each lane, what each term adds.
fn weights<K: Key>(
    Terms { keys, values }: Terms<'_, K>,
    moduli: &[Modulus],
    lanes: usize,
    twist: &Twist,
    cpu: Cpu,
) -> Vec<Vec<u64>> {
    let mut weights: Vec<Vec<u64>> = (0..lanes).map(|_| zeroed_vec(keys.len())).collect();
    cpu.map(lanes * keys.len(), pieces(&mut weights, RUN), |(first, mut lanes)| {
        let keys = &keys[first..][..lanes[0].len()];
        let (xs, ys) = lanes.split_at_mut(moduli.len());
        for (xs, modulus) in xs.iter_mut().zip(moduli) {
            (first..)
                .zip(&mut **xs)
                .for_each(|(at, x)| *x = limbs::residue(values.limbs(at), modulus));
        }
        twist.apply(keys, xs[0]);
        for ((ys, xs), modulus) in ys.iter_mut().zip(xs).zip(moduli) {
            for ((y, &x), key) in ys.iter_mut().zip(&**xs).zip(keys) {
                *y = modulus.mul(key.residue(modulus), x);
            }
        }
    });
    weights
}

impl<K: Key> Reduction<K> for Moments<K> {
    type Fold = AdditiveFold;

    fn forecast(job: &Job<'_, K>) -> Forecast {
        let shape = Shape::new(job);
        let (lanes, inputs) = (shape.lanes() as f64, job.input_terms() as f64);
        let shortest = f64::from(shape.least_log_buckets).exp2();
        let buckets = 3.0 * job.expected + 0.5 * inputs + 4.0 * shortest;
        let is_cyclic = FieldFold::least_log_buckets(job)
            .is_some_and(|least| least + 2 <= log_buckets_for(job.expected));
        let per_layer = if is_cyclic { 0.45 } else { 0.9 };
        let per_bucket = lanes * per_layer * (job.expected + shortest).log2() + 4.0;
        let key_cost = if K::WIDE { 900.0 + 20.0 * lanes * lanes } else { 0.0 };
        let per_term = 60.0 + lanes * (18.0 + shape.value_primes as f64 / 2.0) + key_cost;
        let longest = f64::from(log_buckets_for(job.expected)).exp2().max(shortest);
        let term_bytes = K::bytes(job.largest_key.bits()) + 8.0 * lanes;
        Forecast {
            nanoseconds: 2e5
                + 5e4 * lanes
                + buckets * per_bucket
                + (job.expected + inputs) * per_term,
            bytes: longest * (SCRATCH_BYTES_PER_BUCKET as f64 + 24.0 * lanes)
                + (job.expected + inputs) * term_bytes,
        }
    }

    fn new(job: &Job<'_, K>, run: &mut Run<'_>) -> Result<Self, Stop> {
        let shape = Shape::new(job);
        run.afford(8.0 * (shape.lanes() * job.input_terms()) as f64)?;
        let two_adicity = (log_buckets_for(job.expected) + 8).clamp(26, TWO_ADICITY);
        let primes = random_primes(shape.primes(), two_adicity, run)?;
        let (base, cpu) = (run.rng.random_range(2..primes[0]), run.cpu);
        let twist = Twist::new(base, primes[0], job.input_terms());
        let moduli: Vec<_> = primes.iter().map(|&prime| Modulus::new(prime)).collect();
        let weigh = |terms| weights(terms, &moduli, shape.lanes(), &twist, cpu);
        let weights =
            cpu.join(job.input_terms(), || weigh(job.factors[0]), || weigh(job.factors[1])).into();
        Ok(Self {
            shape,
            index_crt: Crt::new(&primes[..shape.index_primes], run.cpu),
            primes,
            plans: Vec::new(),
            planned_len: 0,
            two_adicity,
            twist: base,
            weights,
            largest_key: job.largest_key.clone(),
            scratch: Default::default(),
        })
    }

    fn lane_primes(&self) -> Vec<u64> {
        [&self.primes[..], &self.primes[..self.shape.index_primes]].concat()
    }

    fn log_bucket_range(&self) -> (u32, u32) {
        (self.shape.least_log_buckets.min(self.two_adicity - 1), self.two_adicity - 1)
    }

    fn scratch_bytes_per_bucket(&self) -> usize {
        SCRATCH_BYTES_PER_BUCKET
    }

    fn draw(
        &self,
        job: &Job<'_, K>,
        log_buckets: u32,
        stalled: bool,
        run: &mut Run<'_>,
    ) -> AdditiveFold {
        AdditiveFold::choose(job, log_buckets, stalled, run)
    }

    fn fold(&mut self, job: &Job<'_, K>, fold: &AdditiveFold, run: &mut Run<'_>) -> Rows {
        let (size, cpu) = (fold.count(), run.cpu);
        let product_len = if size.is_power_of_two() { size } else { 2 * size - 1 };
        let len = product_len.next_power_of_two();
        if self.planned_len < len {
            let plan = |&prime| Plan::new(Ring::new(prime, cpu), len);
            (self.plans, self.planned_len) = (self.primes.iter().map(plan).collect(), len);
        }
        let buckets = cpu.map(job.input_terms(), job.factors, |factor| fold.of(factor.keys, cpu));
        let mut rows = Rows::zeroed(size, self.shape.lanes());
        for (at, plan) in self.plans.iter().enumerate() {
            let moments = if at < self.shape.index_primes { 2 } else { 1 };
            let [mut ours, mut theirs] = self.scratch.each_mut().map(|buffers| {
                buffers[..moments].iter_mut().map(|lane| lane.scratch(len)).collect::<Vec<_>>()
            });
            let sides =
                [&mut ours, &mut theirs].into_iter().take(if job.is_square() { 1 } else { 2 });
            let mut inputs = Vec::new();
            for ((tables, buckets), weights) in sides.zip(&buckets).zip(&self.weights) {
                let weights = weights[at..].iter().step_by(self.primes.len());
                inputs.extend(
                    tables
                        .iter_mut()
                        .zip(weights)
                        .map(|(table, weights)| (table, buckets, weights)),
                );
            }
            let inputs = cpu.map(4 * len, inputs, |(table, buckets, weights)| {
                scatter(&mut table[..size], self.primes[at], buckets, weights);
                table
            });
            run.transform(|| {
                cpu.map(4 * len, inputs, |table| plan.forward(table, size, product_len))
            });
            if job.is_square() {
                theirs.iter_mut().zip(&ours).for_each(|(copy, table)| copy.copy_from_slice(table));
            }
            let (ring, needed) = (plan.ring(), truncated_len(product_len));
            let scale = ring.reciprocal_of_len(len);
            run.transform(|| {
                match (&mut ours[..], &theirs[..]) {
                    ([x, y], [u, v]) => {
                        ring.mul_dual([&mut x[..needed], &mut y[..needed]], [u, v], scale)
                    }
                    _ => ring.mul(&mut ours[0][..needed], theirs[0], scale),
                }
                cpu.map(4 * len, &mut ours, |table| {
                    if product_len == size {
                        return plan.inverse(table, size);
                    }
                    plan.inverse_lazy(table, product_len);
                    table[product_len] = 0;
                    let (low, high) = table.split_at_mut(size);
                    ring.add(low, high);
                });
            });
            let lanes = (at..).step_by(self.primes.len()).zip(ours.iter().map(|lane| &**lane));
            rows.set_lanes(&lanes.collect::<Vec<_>>(), cpu);
        }
        rows
    }

    fn identify(&self, fold: &AdditiveFold, candidates: &Candidates<'_>) -> Vec<Option<K>> {
        let buckets = candidates.buckets;
        if let AdditiveFold::Fields(fold) = fold {
            let (ring, mut keys) = (&self.index_crt.rings()[0], candidates.lane(0));
            ring.invert(&mut keys);
            ring.mul(&mut keys, &candidates.lane(self.primes.len()), 1);
            let largest = self.largest_key.low() as u64;
            let homes = fold.buckets(&keys, |&key| key, ring.cpu());
            let checked = |((key, home), &bucket): ((u64, u32), &u32)| {
                ((key <= largest) & (home == bucket)).then_some(K::from_u128(key.into()))
            };
            return keys.into_iter().zip(homes).zip(buckets).map(checked).collect();
        }
        // key = quotient·size + bucket, and the quotient is what the primes must determine.
        let size = fold.count() as u64;
        let wide_buckets: Vec<u64> = buckets.iter().map(|&bucket| bucket.into()).collect();
        // Only the first prime is twisted, so modulo the others a crowded bucket's values can
        // cancel. A key read from such a bucket would not come back negated.
        let mut has_cancelled = vec![false; buckets.len()];
        let quotient_modulo = |(at, ring): (usize, &Ring<u64>)| {
            let mut quotients = candidates.lane(at);
            if at > 0 {
                for (sum, has_cancelled) in quotients.iter_mut().zip(&mut has_cancelled) {
                    *has_cancelled |= *sum == 0;
                    *sum = (*sum).max(1);
                }
            }
            ring.invert(&mut quotients);
            let reciprocal = ring.modulus().inv(size).unwrap_or(0);
            ring.mul(&mut quotients, &candidates.lane(self.primes.len() + at), reciprocal);
            ring.add_scaled(&mut quotients, &wide_buckets, ring.modulus().neg(reciprocal));
            quotients
        };
        let quotients: Vec<_> =
            self.index_crt.rings().iter().enumerate().map(quotient_modulo).collect();
        let (most, last) = quotient_and_remainder(&self.largest_key, size);
        let key = |quotient: K, bucket: u64| {
            let in_range = (quotient < most) | ((quotient == most) & (bucket <= last));
            let quotient = std::hint::select_unpredictable(in_range, quotient, K::default());
            in_range.then_some(quotient.times(size).plus(&K::from_u128(bucket.into())))
        };
        if let [quotients] = &quotients[..] {
            let pairs = quotients.iter().zip(wide_buckets);
            return pairs
                .map(|(&quotient, bucket)| key(K::from_u128(quotient.into()), bucket))
                .collect();
        }
        let width = (50 * quotients.len()).div_ceil(64);
        let joined = self.index_crt.limbs(&quotients, width);
        let checked = |((quotient, bucket), has_cancelled): ((&[u64], u64), bool)| {
            let fits = limbs::sign_fill(quotient) == 0 && limbs::bits(quotient) <= most.bits();
            key((fits && !has_cancelled).then(|| K::from_limbs(quotient))?, bucket)
        };
        joined.chunks_exact(width).zip(wide_buckets).zip(has_cancelled).map(checked).collect()
    }

    fn expand(
        self,
        job: &Job<'_, K>,
        found: Vec<Found<K>>,
        run: &mut Run<'_>,
    ) -> Option<Sorted<K>> {
        drop((self.scratch, self.weights));
        let (prime, lanes) = (self.primes[0], 0..self.shape.value_primes);
        let untwist = Twist::new(Modulus::new(prime).inv(self.twist)?, prime, Found::total(&found));
        let values = Values {
            crt: &Crt::new(&self.primes[lanes.clone()], run.cpu),
            lanes,
            bits: job.value_bits,
            restore: &|keys, residues| untwist.apply(keys, residues),
        };
        let (keys, values) = merge(found, job.largest_key.bits(), &values, run.cpu);
        crate::verify::product::is_product(job, Terms { keys: &keys, values: &values }, run)
            .then_some((keys, values))
    }
}

fn quotient_and_remainder<K: Key>(key: &K, divisor: u64) -> (K, u64) {
    let (mut limbs, mut rest, divisor) =
        (key.with_limbs(<[u64]>::to_vec), 0, Modulus::new(divisor));
    for limb in limbs.iter_mut().rev() {
        (*limb, rest) = divisor.div_rem(rest, *limb);
    }
    (K::from_limbs(&limbs), rest)
}
