#![doc = include_str!("../README.md")]

mod error;
mod tree;

use lacunary_field::{Modulus, next_prime};
use num_bigint::BigUint;

pub use crate::error::Error;

/// One test reads nL bits, and the tree costs about this many passes over n²L.
const SCANS_PER_INDEX: usize = 256;

/// How to look for the prime. Both ways are deterministic, and find the same one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Search {
    /// Tests one prime after another, each in time linear in the input. Once that has cost as
    /// much as the product tree would, the tree takes over.
    #[default]
    Scan,
    /// Multiplies all differences, and searches a tree of candidates for one that does not divide
    /// the product: O(B log² B) time for B = n²L/2, with n indices of L bits.
    ProductTree,
}

/// The least prime, not below `at_least`, modulo which all the indices differ.
///
/// From `at_least` = n² on, the first few primes nearly always hold one.
///
/// # Errors
///
/// [`Error::RepeatedIndex`], [`Error::NoPrime`], or [`Error::TooLarge`] if the product tree is forced
/// on too many indices.
///
/// ```
/// use lacunary_primes::{Search, separating_prime};
///
/// assert_eq!(separating_prime(&[0_u8.into(), 6_u8.into()], 2, Search::Scan)?, 5);
/// # Ok::<(), lacunary_primes::Error>(())
/// ```
pub fn separating_prime(indices: &[BigUint], at_least: u64, search: Search) -> Result<u64, Error> {
    let mut sorted: Vec<&BigUint> = indices.iter().collect();
    sorted.sort_unstable();
    if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(Error::RepeatedIndex);
    }
    let mut candidates = primes_from(at_least.max(indices.len() as u64));
    if search == Search::Scan {
        let tests =
            if tree::fits(&sorted) { SCANS_PER_INDEX * indices.len().max(1) } else { usize::MAX };
        if let Some(prime) =
            candidates.by_ref().take(tests).find(|&prime| separates(&sorted, prime))
        {
            return Ok(prime);
        }
    }
    tree::search(&sorted, candidates)
}

fn primes_from(least: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(next_prime(least), |&prime| next_prime(prime + 1))
}

fn separates(indices: &[&BigUint], prime: u64) -> bool {
    let modulus = Modulus::new(prime);
    let mut seen = std::collections::HashSet::new();
    indices.iter().all(|index| seen.insert(residue(index, &modulus)))
}

fn residue(index: &BigUint, modulus: &Modulus) -> u64 {
    index.iter_u64_digits().rev().fold(0, |rest, limb| modulus.div_rem(rest, limb).1)
}
