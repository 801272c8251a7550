//! What both groups need to fill their lanes. A *lane* is one linear image of the product, modulo
//! one prime.

use lacunary_field::memory::prefetch;
use lacunary_field::{Modulus, TransformPrimes};
use lacunary_transform::kernel::PRIME_BITS;
use lacunary_transform::{IntVec, limbs};
use rand::RngExt;

use crate::error::Error;
use crate::run::Run;

/// Joining more primes than this would take longer than any other engine does.
const MAX_PRIMES: usize = 2048;
/// How many terms ahead of its use each bucket is requested from memory.
const LOOKAHEAD: usize = 48;

/// Consecutive transform primes from a random start, so that no input is bad for most draws. The
/// start is above 2^49.8.
pub(super) fn random_primes(
    count: usize,
    two_adicity: u32,
    run: &mut Run<'_>,
) -> Result<Vec<u64>, Error> {
    if count > MAX_PRIMES {
        return Err(Error::TooLarge);
    }
    let top: u64 = 1 << PRIME_BITS;
    let limit = run.rng.random_range(top / 8 * 7..top);
    Ok(TransformPrimes::new(PRIME_BITS, two_adicity).at_most(limit).take(count).collect())
}

/// Writes the residues of the values from position `first` on.
pub(super) fn write_residues(values: &IntVec, first: usize, modulus: &Modulus, out: &mut [u64]) {
    for (at, residue) in (first..).zip(out) {
        *residue = limbs::residue(values.limbs(at), modulus);
    }
}

/// Sets each bucket to the sum of its terms' residues.
pub(super) fn scatter(lane: &mut [u64], prime: u64, buckets: &[u32], residues: &[u64]) {
    lane.fill(0);
    for (at, (&bucket, &residue)) in buckets.iter().zip(residues).enumerate() {
        debug_assert!(residue < prime);
        prefetch(lane, buckets.get(at + LOOKAHEAD).map_or(0, |&later| later as usize));
        add_to(&mut lane[bucket as usize], residue, prime);
    }
}

/// As [`scatter`], for the terms at some positions.
pub(super) fn scatter_some(
    lane: &mut [u64],
    prime: u64,
    buckets: &[u32],
    residues: &[u64],
    terms: &[u32],
) {
    lane.fill(0);
    for &at in terms {
        add_to(&mut lane[buckets[at as usize] as usize], residues[at as usize], prime);
    }
}

#[inline(always)]
fn add_to(bucket: &mut u64, residue: u64, prime: u64) {
    let sum = *bucket + residue;
    *bucket = sum.min(sum.wrapping_sub(prime));
}

/// Each `len` positions of all the lanes, and where they start.
pub(super) fn pieces(
    lanes: &mut [impl AsMut<[u64]>],
    len: usize,
) -> impl Iterator<Item = (usize, Vec<&mut [u64]>)> {
    let starts = (0..lanes[0].as_mut().len()).step_by(len);
    let mut rests: Vec<_> = lanes.iter_mut().map(|lane| lane.as_mut().chunks_mut(len)).collect();
    starts.map(move |start| (start, rests.iter_mut().filter_map(Iterator::next).collect()))
}
