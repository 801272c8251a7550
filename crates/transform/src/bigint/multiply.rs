//! The choice of a product, and the product by transforms of the limbs.

use num_bigint::{BigInt, BigUint};

use super::convert::from_limbs;
use super::schonhage_strassen::mul_schonhage_strassen;
use crate::algorithm::Algorithm;
use crate::error::Error;
use crate::job::operand::Words;
use crate::job::residue::Job;
use crate::job::shape::Shape;
use crate::kernel::cpu::Cpu;
use crate::kernel::crt::{Crt, primes_for_bits};
use crate::progress::Progress;

/// Below this many bits in the smaller factor, `num-bigint`'s own product is faster.
const NTT_BITS: u64 = 128 * 64;

/// a·b, by the fastest method for the sizes: O(n log m) for n ≥ m bits.
///
/// ```
/// use num_bigint::BigUint;
///
/// let a = BigUint::from(3_u8).pow(100_000);
/// assert_eq!(lacunary_transform::bigint::mul(&a, &a), BigUint::from(9_u8).pow(100_000));
/// ```
pub fn mul(a: &BigUint, b: &BigUint) -> BigUint {
    if a.bits().min(b.bits()) < NTT_BITS {
        return a * b;
    }
    mul_ntt(a, b).unwrap_or_else(|_| mul_schonhage_strassen(a, b))
}

/// [`mul`] for signed values.
///
/// ```
/// assert_eq!(lacunary_transform::bigint::mul_signed(&(-6).into(), &7.into()), (-42).into());
/// ```
pub fn mul_signed(a: &BigInt, b: &BigInt) -> BigInt {
    BigInt::from_biguint(a.sign() * b.sign(), mul(a.magnitude(), b.magnitude()))
}

/// a·b by number-theoretic transforms of the 64-bit limbs, however small the factors are.
///
/// # Errors
///
/// [`Error::TooLong`] past 2^38 bits.
///
/// ```
/// assert_eq!(lacunary_transform::bigint::mul_ntt(&6_u8.into(), &7_u8.into())?, 42_u8.into());
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn mul_ntt(a: &BigUint, b: &BigUint) -> Result<BigUint, Error> {
    let is_square = std::ptr::eq(a, b);
    let (a, b) = Cpu::default().join(
        (a.bits().min(b.bits()) / 64) as usize,
        || a.to_u64_digits(),
        || (!is_square).then(|| b.to_u64_digits()),
    );
    let b = b.as_ref().unwrap_or(&a);
    if a.is_empty() || b.is_empty() {
        return Ok(BigUint::ZERO);
    }
    let operands = [Words(&a), Words(b)];
    let second = &operands[usize::from(!is_square)];
    let job = Job::new(&operands[0], second, Shape::Linear, Algorithm::Transform)?;
    let bits = 128 + a.len().min(b.len()).next_power_of_two().ilog2();
    let crt = Crt::standard(primes_for_bits(bits.into()), Cpu::default());
    let limbs = job.modulo_each(&crt, Progress::UNWATCHED, |residues| crt.carried(residues))?;
    Ok(from_limbs(&limbs))
}
