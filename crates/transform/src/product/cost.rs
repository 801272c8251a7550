use super::split;
use crate::int::IntVec;
use crate::kernel::crt::primes_for_bits;

/// A b such that the linear and XOR products are below 2^b in magnitude, by Cauchy–Schwarz.
pub fn product_bits(a: &IntVec, b: &IntVec) -> u64 {
    (a.log_norm() + b.log_norm()).ceil() as u64
}

/// The peak memory of a product with `len` outputs below 2^bits, its inputs aside.
pub fn product_bytes(len: u64, bits: u64) -> u64 {
    let primes = primes_for_bits(bits) as u64;
    let (len, primes) = if primes > split::MAX_PRIMES as u64 {
        (len.saturating_mul(bits / 64 + 2), 4)
    } else {
        (len, primes)
    };
    let transform = len.checked_next_power_of_two().unwrap_or(u64::MAX);
    transform
        .saturating_mul(primes + 1)
        .saturating_add(len.saturating_mul(primes))
        .saturating_mul(8)
}
