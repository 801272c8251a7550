//! The papers' search. With D the product of all differences and Q that of some candidates, one
//! of them separates exactly when gcd(Q, D) < Q. Q has no repeated factor, so that is the same as
//! D mod Q ≠ 0, and a remainder takes the place of each gcd.

use lacunary_transform::bigint::{div_rem, mul};
use num_bigint::BigUint;
use num_traits::Zero;

use crate::error::Error;

/// The product of all differences may have up to this many bits, which is half a gigabyte.
const MAX_PRODUCT_BITS: f64 = (1_u64 << 32) as f64;
/// However short a difference is, it takes about this much memory.
const LEAST_DIFFERENCE_BITS: u64 = 256;
/// The number of candidates in the first batch, and the factor by which the batches grow.
const FIRST_BATCH: usize = 1024;
const BATCH_GROWTH: usize = 8;

pub(crate) fn fits(sorted: &[&BigUint]) -> bool {
    let bits = sorted.last().map_or(0, |largest| largest.bits());
    let differences = (sorted.len() as f64).powi(2) / 2.0;
    differences * bits.max(LEAST_DIFFERENCE_BITS) as f64 <= MAX_PRODUCT_BITS
}

/// The products of neighbours.
fn level_above(level: &[BigUint]) -> Vec<BigUint> {
    level
        .chunks(2)
        .map(|pair| match pair {
            [left, right] => mul(left, right),
            _ => pair[0].clone(),
        })
        .collect()
}

pub(crate) fn search(
    sorted: &[&BigUint],
    mut candidates: impl Iterator<Item = u64>,
) -> Result<u64, Error> {
    if !fits(sorted) {
        return Err(Error::TooLarge);
    }
    let mut differences = Vec::new();
    for (at, &index) in sorted.iter().enumerate() {
        differences.extend(sorted[..at].iter().map(|&lower| index - lower));
    }
    while differences.len() > 1 {
        differences = level_above(&differences);
    }
    let product = differences.pop().unwrap_or_else(|| 1_u8.into());
    // Once Q exceeds D it cannot divide it. Smaller batches nearly always do as well, so they go
    // first; their sizes grow so fast that together they cost no more than the last.
    let mut batch = FIRST_BATCH;
    loop {
        let primes: Vec<u64> = candidates.by_ref().take(batch).collect();
        if primes.is_empty() {
            return Err(Error::NoPrime);
        }
        if let Some(at) = first_non_divisor(&product, &primes) {
            return Ok(primes[at]);
        }
        let prime_bits = primes[primes.len() - 1].ilog2() as usize;
        let enough = product.bits() as usize / prime_bits + 1;
        batch = (BATCH_GROWTH * batch).min(enough);
    }
}

/// A binary search down the primes' product tree.
fn first_non_divisor(product: &BigUint, primes: &[u64]) -> Option<usize> {
    let leaves: Vec<BigUint> = primes.iter().map(|&prime| prime.into()).collect();
    let levels =
        std::iter::successors(Some(leaves), |level| (level.len() > 1).then(|| level_above(level)));
    let mut levels: Vec<_> = levels.collect();
    let mut rest = remainder(product, &levels.pop()?[0]).filter(|rest| !rest.is_zero())?;
    let mut at = 0;
    for level in levels.iter().rev() {
        at *= 2;
        let left = remainder(&rest, &level[at])?;
        if left.is_zero() {
            at += 1;
            rest = remainder(&rest, &level[at])?;
        } else {
            rest = left;
        }
    }
    Some(at)
}

fn remainder(value: &BigUint, modulus: &BigUint) -> Option<BigUint> {
    div_rem(value, modulus).ok().map(|(_, rest)| rest)
}
