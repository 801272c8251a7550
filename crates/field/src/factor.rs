//! Factors of a word, for finding generators.

use crate::is_prime;
use crate::modulus::Modulus;

/// Past this, rho finds a factor sooner than trial division does.
const TRIAL_DIVISION_LIMIT: u64 = 1 << 9;

/// The distinct primes that divide `n`, which must not be zero, in increasing order.
pub(crate) fn prime_factors(mut n: u64) -> Vec<u64> {
    let mut factors = Vec::new();
    for divisor in std::iter::once(2).chain((3..TRIAL_DIVISION_LIMIT).step_by(2)) {
        if divisor * divisor > n {
            break;
        }
        while n.is_multiple_of(divisor) {
            factors.push(divisor);
            n /= divisor;
        }
    }
    let mut unsplit = vec![n];
    while let Some(part) = unsplit.pop() {
        if is_prime(part) {
            factors.push(part);
        } else if part > 1 {
            let divisor = proper_divisor(part);
            unsplit.extend([divisor, part / divisor]);
        }
    }
    factors.sort_unstable();
    factors.dedup();
    factors
}

/// Pollard's rho, on a composite with no small factor.
fn proper_divisor(n: u64) -> u64 {
    let modulus = Modulus::new(n);
    let mut increment = 0;
    loop {
        increment += 1;
        let mut slow = 2;
        let mut fast = 2;
        let mut divisor = 1;
        while divisor == 1 {
            slow = modulus.mul_add(slow, slow, increment);
            fast = modulus.mul_add(fast, fast, increment);
            fast = modulus.mul_add(fast, fast, increment);
            divisor = gcd(slow.abs_diff(fast), n);
        }
        if divisor != n {
            return divisor;
        }
    }
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

#[cfg(test)]
mod tests {
    use super::prime_factors;

    #[test]
    fn factors_hard_words() {
        assert_eq!(prime_factors(1), []);
        assert_eq!(prime_factors(521 * 521), [521]);
        assert_eq!(prime_factors(u64::MAX), [3, 5, 17, 257, 641, 65_537, 6_700_417]);
        assert_eq!(prime_factors(4_294_967_291 * 4_294_967_279), [4_294_967_279, 4_294_967_291]);
        assert_eq!(prime_factors(4_294_967_291 * 4_294_967_291), [4_294_967_291]);
    }
}
