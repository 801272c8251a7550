//! The digits of an exponent in the base of a prime modulus.

use std::cmp::Reverse;

use crate::part::Region;
use crate::storage::PointSet;

/// One digit of an exponent, and the part of its power that is needed.
pub(super) struct Digit {
    pub(super) digit: u64,
    pub(super) place: u64,
    pub(super) region: Region,
}

/// Those that are not zero, with equal ones together. The base is not empty.
pub(super) fn digits(region: &Region, base: &PointSet, exponent: u64, prime: u64) -> Vec<Digit> {
    let extent = region.extent(base);
    let places = (0..=exponent.ilog(prime)).map(|position| prime.pow(position));
    let digits = places.map(|place| (exponent / place % prime, place));
    let mut digits: Vec<_> = digits.filter(|&(digit, _)| digit > 0).collect();
    // The largest goes first, as it is the likeliest to be refused.
    digits.sort_unstable_by_key(|&(digit, place)| (Reverse(digit), place));
    let needs = digits.into_iter().map(|(digit, place)| {
        let others = extent.times(exponent - digit * place);
        Digit { digit, place, region: region.before(&others).divided(&place.into()) }
    });
    needs.collect()
}
