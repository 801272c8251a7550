//! The final check of an additive product: A(g)·B(g) = C(g) at a random point g modulo a random
//! 128-bit prime. It shares nothing with the rounds. docs/algorithms.md has the error bound.

use rand::RngExt;

use crate::convolve::montgomery::{Montgomery, Powers};
use crate::convolve::{Job, RUN, Terms};
use crate::key::Key;
use crate::run::Run;

/// A wrong product passes with chance at most two to minus this.
const CERTAINTY_BITS: f64 = 66.2;
/// Wider keys are first folded modulo a random prime of this width.
const EXPONENT_BITS: u32 = 100;

type Field = Montgomery<u128>;

pub(crate) fn is_product<K: Key>(
    job: &Job<'_, K>,
    product: Terms<'_, K>,
    run: &mut Run<'_>,
) -> bool {
    let key_bits = job.largest_key.bits();
    let folds = key_bits > EXPONENT_BITS.into();
    let failure = if folds {
        // A wrong term may share its folded key with another: each difference of keys has few
        // factors among the more than 2^92 primes.
        let [a, b] = job.factors.map(|factor| factor.keys.len() as f64);
        let collision =
            (a * b + product.keys.len() as f64) * (key_bits / 99) as f64 / 92_f64.exp2();
        collision + (f64::from(EXPONENT_BITS) + 1.0 - 127.0).exp2()
    } else {
        job.largest_key.approximate().max(1.0) / 127_f64.exp2()
    };
    let tests = (CERTAINTY_BITS / -failure.log2()).ceil() as u32;
    tests > 0
        && (0..tests).all(|_| {
            let field = Field::random_prime(128, &mut run.rng);
            let point = run.rng.random_range(0..field.modulus());
            let uses = product.keys.len() + job.input_terms();
            let powers = field.powers(point, key_bits.min(EXPONENT_BITS.into()) as u32, uses);
            if folds {
                let period = Field::random_prime(EXPONENT_BITS, &mut run.rng);
                return agrees_when_folded(&field, &powers, &period, job.factors, product);
            }
            let [a, b, c] = [job.factors[0], job.factors[1], product]
                .map(|terms| evaluate(&field, &powers, terms, run));
            field.mul(a, field.scaled(b)) == c
        })
}

/// Horner's rule on the gaps between keys, which often take one table look-up.
fn evaluate<K: Key>(
    field: &Field,
    powers: &Powers<u128>,
    terms: Terms<'_, K>,
    run: &Run<'_>,
) -> u128 {
    let len = terms.keys.len();
    let sums = run.cpu.map(4 * len, (0..len).step_by(RUN), |first| {
        run.cpu.simd.vectorize(
            #[inline(always)]
            || {
                // Each chain waits on its own last product, so two take turns.
                let (end, mut steps) = (len.min(first + RUN), powers.remembering());
                let (middle, key) = (first.midpoint(end), |at: usize| terms.keys[at].low());
                let mut chains = [(0, key(middle)), (0, key(end - 1))];
                let mut extend = inlined(
                    #[inline(always)]
                    |(sum, above): (u128, u128), at: usize| {
                        let raised = field.mul(sum, steps(above - key(at)));
                        (field.add(raised, field.signed(terms.values.limbs(at))), key(at))
                    },
                );
                for back in 1..=middle - first {
                    chains = [extend(chains[0], middle - back), extend(chains[1], end - back)];
                }
                if (end - first) % 2 == 1 {
                    chains[1] = extend(chains[1], middle);
                }
                let [low, high] = chains.map(|(sum, least)| field.mul(sum, powers.get(least)));
                field.add(low, high)
            },
        )
    });
    sums.into_iter().fold(0, |total, sum| field.add(total, sum))
}

/// Lets a named closure carry an attribute, which only an argument may.
fn inlined<F>(closure: F) -> F {
    closure
}

/// The identity modulo x^ρ − 1, times x^ρ: pairs whose exponents sum past ρ lose that factor.
fn agrees_when_folded<K: Key>(
    field: &Field,
    powers: &Powers<u128>,
    period: &Field,
    [a, b]: [Terms<'_, K>; 2],
    product: Terms<'_, K>,
) -> bool {
    let monomial = |terms: Terms<'_, K>, at: usize| {
        let exponent = terms.keys[at].with_limbs(|limbs| period.unsigned(limbs));
        (exponent, field.mul(field.signed(terms.values.limbs(at)), powers.get(exponent)))
    };
    let mut second: Vec<_> = (0..b.keys.len()).map(|at| monomial(b, at)).collect();
    second.sort_unstable();
    let mut prefixes = vec![0];
    for (at, &(_, value)) in second.iter().enumerate() {
        prefixes.push(field.add(prefixes[at], value));
    }
    let lift = powers.get(period.modulus());
    let pairs = (0..a.keys.len()).fold(0, |sum, at| {
        let (exponent, value) = monomial(a, at);
        let unwrapped =
            prefixes[second.partition_point(|other| other.0 < period.modulus() - exponent)];
        let partners =
            field.add(field.mul(unwrapped, lift), field.sub(prefixes[second.len()], unwrapped));
        field.add(sum, field.mul(value, field.scaled(partners)))
    });
    let claimed =
        (0..product.keys.len()).fold(0, |sum, at| field.add(sum, monomial(product, at).1));
    pairs == field.mul(claimed, lift)
}

#[cfg(test)]
mod tests {
    use lacunary_transform::IntVec;
    use num_bigint::BigUint;

    use super::*;

    /// (1 − x^e)(1 + x^e), against the truth and against errors that a fixed field would miss.
    #[test]
    fn accepts_the_product_and_nothing_near_it() {
        for bits in [3_u32, 59, 70, 99, 101, 700] {
            let e: BigUint = (BigUint::from(1_u8) << bits) - 1_u8;
            let keys = [BigUint::ZERO, e.clone()];
            let (a, b) = (IntVec::from([1, -1]), IntVec::from([1, 1]));
            let job = Job {
                factors: [&a, &b].map(|values| Terms { keys: &keys, values }),
                largest_key: &e * 2_u8,
                field_bits: Vec::new(),
                value_bits: 2,
                expected: 2.0,
                bucket_budget: f64::INFINITY,
            };
            let passes = |top: BigUint, values: IntVec| {
                let product = Terms { keys: &[BigUint::ZERO, top], values: &values };
                is_product(&job, product, &mut Run::for_tests())
            };
            assert!(passes(&e * 2_u8, [1, -1].into()));
            assert!(!passes(&e * 2_u8, [1, 1].into()));
            assert!(!passes(&e * 2_u8, [1, u64::MAX].into()));
            assert!(!passes(&e * 2_u8 - 1_u8, [1, -1].into()));
            assert!(!passes(&e * 2_u8, [0, 0].into()));
        }
    }
}
