//! The check of an additive product: A(x)·B(x) = C(x) at a random point modulo a random 128-bit
//! prime. It shares nothing with the rounds. docs/algorithms.md has the error bound.

use lacunary_field::montgomery::{Montgomery, Powers};
use lacunary_transform::kernel::Cpu;
use rand::RngExt;

use crate::blocks::Blocks;
use crate::error::Error;
use crate::key::{self, Keys};
use crate::run::Run;
use crate::terms::Terms;

const PRIME_BITS: u32 = 128;
/// There are more than two to this many primes of that width.
const LOG_PRIMES: f64 = 120.0;
/// A number that is drawn as a prime is composite with chance below two to minus this.
const PRIMALITY_BITS: f64 = 72.0;
/// Wider keys would need many tests, so they are first taken modulo a random prime...
const MAX_PLAIN_BITS: u64 = 100;
/// ...of this width, which balances the two ways in which such a test can be fooled.
const PERIOD_BITS: u32 = 84;
/// There are more than two to this many primes of that width.
const LOG_PERIODS: f64 = 77.0;
/// A test that a wrong product would pass this often is not worth repeating.
const USELESS_CHANCE: f64 = 0.5;
/// Terms are shared among threads in runs of this many.
const RUN: usize = 1 << 12;

type Field = Montgomery<u128>;

/// Whether `product` is a·b under addition, in O(n + m + k) time.
///
/// A right product always passes. [`Run`] bounds the chance that a wrong one does.
///
/// # Errors
///
/// [`Error::Cancelled`], or [`Error::TooLarge`] if pairs times key bits approach 2^80.
///
/// ```
/// use lacunary_reduce::{IntVec, Run, Terms, verify};
///
/// let [a, right, wrong] = [&[1, 1][..], &[1, 2, 1], &[1, 3, 1]].map(IntVec::from);
/// let a = Terms::new(&[0, 50], &a)?;
/// assert!(verify::is_product(a, a, Terms::new(&[0, 50, 100], &right)?, &mut Run::new())?);
/// assert!(!verify::is_product(a, a, Terms::new(&[0, 50, 100], &wrong)?, &mut Run::new())?);
/// # Ok::<(), lacunary_reduce::Error>(())
/// ```
pub fn is_product(
    a: Terms<'_>,
    b: Terms<'_>,
    product: Terms<'_>,
    run: &mut Run<'_>,
) -> Result<bool, Error> {
    is_sum([a, b, product], None, run)
}

/// As [`is_product`], for the sum of only the pairs in some blocks. The same bound holds, as that
/// sum has no higher degree, no larger values and no more terms than the bound allows a product.
pub(crate) fn is_sum(
    all: [Terms<'_>; 3],
    blocks: Option<Blocks<'_>>,
    run: &mut Run<'_>,
) -> Result<bool, Error> {
    let [a, b, product] = all;
    let key_bits = all.iter().map(|terms| terms.keys.last_bits()).max().unwrap_or(0);
    let is_folded = key_bits > MAX_PLAIN_BITS;
    let chance = chance_of_passing(all, key_bits, is_folded);
    if chance > USELESS_CHANCE {
        return Err(Error::TooLarge);
    }
    let tests = (run.next_certainty_bits() / -chance.log2()).ceil() as u32;
    let uses = a.len() + b.len() + product.len();
    for _ in 0..tests {
        run.report(1.0)?;
        let field = random_prime(PRIME_BITS, run);
        let point = run.check_rng.random_range(0..field.modulus());
        let agrees = if is_folded {
            let period = random_prime(PERIOD_BITS, run);
            let powers = field.powers(point, PERIOD_BITS, uses);
            Folding::new(field, powers, period, all).agrees(all, blocks, run.cpu)
        } else {
            let powers = field.powers(point, key_bits as u32, uses);
            let value = |terms| evaluate(&field, &powers, terms, run.cpu);
            let expected = match blocks {
                Some(blocks) => evaluate_blocks(&field, &powers, [a, b], blocks, run.cpu),
                None => field.mul(value(a), field.scaled(value(b))),
            };
            expected == value(product)
        };
        if !agrees {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A bound on the chance that one test passes a wrong product.
fn chance_of_passing([a, b, product]: [Terms<'_>; 3], key_bits: u64, is_folded: bool) -> f64 {
    let value_bits = [a, b, product].iter().map(|terms| terms.values.bits() + 32).sum::<u64>();
    let prime_factors = value_bits.div_ceil((PRIME_BITS - 1).into()) as f64;
    let bad_prime = prime_factors / LOG_PRIMES.exp2() + 2.0 * (-PRIMALITY_BITS).exp2();
    let least_prime = f64::from(PRIME_BITS - 1).exp2();
    if !is_folded {
        let [a, b, c] = [a, b, product].map(|terms| terms.keys.last().map_or(0, low_bits));
        return bad_prime + (a + b).max(c) as f64 / least_prime;
    }
    // A wrong term may share its folded key with another. Each difference of keys has few factors
    // among the periods.
    let rivals = a.len() as f64 * b.len() as f64 + product.len() as f64;
    let factors = ((key_bits + 1) / u64::from(PERIOD_BITS - 1)) as f64;
    bad_prime
        + rivals * factors / LOG_PERIODS.exp2()
        + f64::from(PERIOD_BITS + 1).exp2() / least_prime
}

fn random_prime(bits: u32, run: &mut Run<'_>) -> Field {
    Field::random_prime(bits, || run.check_rng.random()).expect("the width is in range")
}

/// A key modulo 2^128.
#[inline(always)]
fn low_bits(key: &[u64]) -> u128 {
    u128::from(key::window(key, 64)) << 64 | u128::from(key[0])
}

fn evaluate(field: &Field, powers: &Powers<u128>, terms: Terms<'_>, cpu: Cpu) -> u128 {
    let sums = cpu.map(4 * terms.len(), (0..terms.len()).step_by(RUN), |first| {
        let run = first..terms.len().min(first + RUN);
        cpu.simd.vectorize(
            #[inline(always)]
            || match terms.keys.words() {
                Some(words) => horner(field, powers, terms, run, |at| words[at].into()),
                None => horner(field, powers, terms, run, |at| low_bits(terms.keys.get(at))),
            },
        )
    });
    sums.into_iter().fold(0, |total, sum| field.add(total, sum))
}

/// Σ Aᵢ(x)·Bᵢ(x) over the blocks. Each run's value is the difference of two running totals.
fn evaluate_blocks(
    field: &Field,
    powers: &Powers<u128>,
    factors: [Terms<'_>; 2],
    blocks: Blocks<'_>,
    cpu: Cpu,
) -> u128 {
    let totals = cpu.map(16 * factors[0].len(), [0, 1], |side| {
        let Terms { keys, values } = factors[side];
        let mut totals = vec![0; keys.len() + 1];
        cpu.simd.vectorize(
            #[inline(always)]
            || {
                for (place, &at) in blocks.orders[side].iter().enumerate() {
                    let power = powers.get(low_bits(keys.get(at as usize)));
                    let term = field.mul(field.signed(values.limbs(at as usize)), power);
                    totals[place + 1] = field.add(totals[place], term);
                }
            },
        );
        totals
    });
    blocks.runs.iter().fold(0, |sum, runs| {
        let [a, b] = [0, 1]
            .map(|side| field.sub(totals[side][runs[side].end], totals[side][runs[side].start]));
        field.add(sum, field.mul(a, field.scaled(b)))
    })
}

/// Horner's rule on the gaps between keys, which often take one table look-up.
#[inline(always)]
fn horner(
    field: &Field,
    powers: &Powers<u128>,
    terms: Terms<'_>,
    run: std::ops::Range<usize>,
    key: impl Fn(usize) -> u128,
) -> u128 {
    let mut step = powers.remembering();
    let middle = run.start.midpoint(run.end);
    // Each chain waits on its own last product, so two take turns.
    let mut low = Chain { sum: 0, key: key(middle) };
    let mut high = Chain { sum: 0, key: key(run.end - 1) };
    for back in 1..=middle - run.start {
        low.extend(field, &mut step, key(middle - back), terms.values.limbs(middle - back));
        high.extend(field, &mut step, key(run.end - back), terms.values.limbs(run.end - back));
    }
    if run.len() % 2 == 1 {
        high.extend(field, &mut step, key(middle), terms.values.limbs(middle));
    }
    field.add(field.mul(low.sum, powers.get(low.key)), field.mul(high.sum, powers.get(high.key)))
}

/// Some consecutive terms at the point, divided by the power of the least key.
struct Chain {
    sum: u128,
    key: u128,
}

impl Chain {
    /// Takes in the next lower term.
    #[inline(always)]
    fn extend(
        &mut self,
        field: &Field,
        step: &mut impl FnMut(u128) -> u128,
        key: u128,
        value: &[u64],
    ) {
        let raised = field.mul(self.sum, step(self.key - key));
        *self = Self { sum: field.add(raised, field.signed(value)), key };
    }
}

/// Evaluation with the keys taken modulo a period ρ.
struct Folding {
    field: Field,
    powers: Powers<u128>,
    period: Field,
    /// 2^(128j) modulo the period, scaled, for each pair of limbs j.
    weights: Vec<u128>,
}

impl Folding {
    fn new(field: Field, powers: Powers<u128>, period: Field, all: [Terms<'_>; 3]) -> Self {
        let width = all.iter().map(|terms| terms.keys.width()).max().unwrap_or(0);
        let weights =
            std::iter::successors(Some(period.scaled(1)), |&last| Some(period.scaled(last)));
        Self { field, powers, period, weights: weights.take(width.div_ceil(2)).collect() }
    }

    /// Each term's folded key, and its value at the point.
    #[inline(always)]
    fn monomials<'a>(
        &'a self,
        terms: Terms<'a>,
        first: usize,
        keys: Keys<'a>,
    ) -> impl Iterator<Item = (u128, u128)> + 'a {
        keys.iter().zip(first..).map(move |(key, at)| {
            let parts = key.chunks(2).zip(&self.weights);
            let parts = parts.map(|(limbs, &weight)| self.period.mul(low_bits(limbs), weight));
            let exponent = parts.fold(0, |sum, part| self.period.add(sum, part));
            let value = self.field.signed(terms.values.limbs(at));
            (exponent, self.field.mul(value, self.powers.get(exponent)))
        })
    }

    /// The product of two lists of monomials modulo x^ρ − 1, times `lift`, which is x^ρ. Pairs whose
    /// exponents sum past ρ lose that factor.
    fn lifted_product(
        &self,
        first: impl Iterator<Item = (u128, u128)>,
        mut second: Vec<(u128, u128)>,
        lift: u128,
    ) -> u128 {
        let field = &self.field;
        let period = self.period.modulus();
        second.sort_unstable();
        let mut prefixes = vec![0];
        for (at, &(_, value)) in second.iter().enumerate() {
            prefixes.push(field.add(prefixes[at], value));
        }
        let mut pairs = 0;
        for (exponent, value) in first {
            let unwrapped = prefixes[second.partition_point(|other| other.0 < period - exponent)];
            let wrapped = field.sub(prefixes[second.len()], unwrapped);
            let partners = field.add(field.mul(unwrapped, lift), wrapped);
            pairs = field.add(pairs, field.mul(value, field.scaled(partners)));
        }
        pairs
    }

    /// The identity modulo x^ρ − 1.
    fn agrees(
        &self,
        [a, b, product]: [Terms<'_>; 3],
        blocks: Option<Blocks<'_>>,
        cpu: Cpu,
    ) -> bool {
        let field = &self.field;
        let lift = self.powers.get(self.period.modulus());
        let second: Vec<_> = self.monomials(b, 0, b.keys).collect();
        let pairs = match blocks {
            None => self.lifted_product(self.monomials(a, 0, a.keys), second, lift),
            Some(blocks) => {
                let first: Vec<_> = self.monomials(a, 0, a.keys).collect();
                blocks.iter().fold(0, |sum, [ours, theirs]| {
                    let ours = ours.iter().map(|&at| first[at as usize]);
                    let theirs = theirs.iter().map(|&at| second[at as usize]).collect();
                    field.add(sum, self.lifted_product(ours, theirs, lift))
                })
            }
        };
        let sums =
            cpu.map(16 * product.len(), product.keys.chunks(RUN).enumerate(), |(run, keys)| {
                cpu.simd.vectorize(
                    #[inline(always)]
                    || {
                        self.monomials(product, run * RUN, keys)
                            .fold(0, |sum, term| field.add(sum, term.1))
                    },
                )
            });
        let claimed = sums.into_iter().fold(0, |total, sum| field.add(total, sum));
        pairs == field.mul(claimed, lift)
    }
}

#[cfg(test)]
mod tests {
    use lacunary_transform::IntVec;

    use super::*;

    /// Of (1 + 2x + 3x²)·(5 + 7x), the blocks leave out the pairs 1·7x and 3x²·5.
    #[test]
    fn a_sum_of_blocks_passes_and_the_whole_product_does_not() {
        let runs = [[0..2, 0..1], [1..3, 1..2]];
        let blocks = Blocks::new([&[0, 1, 2], &[0, 1]], &runs);
        // Keys of two limbs are folded first.
        for step in [&[9][..], &[9, 1 << 60]] {
            let keys: Vec<u64> =
                (0..4).flat_map(|k| step.iter().map(move |limb| k * limb)).collect();
            let keys = Keys::from_limbs(step.len(), &keys);
            let passes = |claim: [i64; 4]| {
                let values = [&[1, 2, 3][..], &[5, 7], &claim].map(IntVec::from);
                let all = values
                    .each_ref()
                    .map(|values| Terms { keys: keys.slice(0..values.len()), values });
                is_sum(all, Some(blocks), &mut Run::seeded(1.into())).unwrap()
            };
            assert!(passes([5, 10, 14, 21]));
            assert!(!passes([5, 17, 29, 21]) && !passes([5, 10, 14, 20]));
        }
    }
}
