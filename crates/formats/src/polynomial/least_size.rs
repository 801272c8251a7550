//! Proven lower bounds on the number of terms, which refuse a hopeless job before it starts.

use lacunary_field::is_prime;
use lacunary_sparse::{Int, SparseVec};
use num_traits::{One, Zero};

/// A lower bound on the terms of a product, if one is found that passes `most`.
pub(super) fn of_product_past(
    most: f64,
    factors: &[&SparseVec],
    modulus: Option<&Int>,
) -> Option<f64> {
    let pairs: f64 = factors.iter().map(|factor| factor.len() as f64).product();
    if pairs <= most || factors.iter().any(|factor| factor.is_empty()) {
        return None;
    }
    // Terms from groups with no variable in common never meet, so the groups' sizes multiply.
    let least: f64 = groups(factors).iter().map(|group| of_group(group, modulus)).product();
    // The bounds need a ring without zero divisors. Coefficients that are units all stay
    // non-zero modulo a prime factor of the modulus, and that is such a ring.
    let mut values = factors.iter().flat_map(|factor| factor.values());
    let is_proven_past = least > most
        && modulus.is_none_or(|modulus| values.all(|value| value.gcd(modulus).is_one()));
    is_proven_past.then_some(least)
}

struct Factor<'a> {
    terms: &'a SparseVec,
    /// The columns in which its terms differ.
    columns: Vec<usize>,
}

fn varies(terms: &SparseVec, column: usize) -> bool {
    let mut exponents = terms.support().iter().map(|index| index.get(column));
    terms.support().coordinate_bits(column) > 0
        && exponents.next().is_some_and(|first| exponents.any(|other| other != first))
}

/// The factors of several terms, gathered by the variables that link them.
fn groups<'a>(factors: &[&'a SparseVec]) -> Vec<Vec<Factor<'a>>> {
    let dims = factors.first().map_or(0, |factor| factor.dims());
    let mut group_of: Vec<usize> = (0..dims).collect();
    let mut groups: Vec<Vec<Factor<'_>>> = (0..dims).map(|_| Vec::new()).collect();
    for &terms in factors {
        let columns: Vec<_> = (0..dims).filter(|&column| varies(terms, column)).collect();
        let Some(home) = columns.first().map(|&column| group_of[column]) else { continue };
        for &column in &columns {
            let other = group_of[column];
            if other != home {
                group_of
                    .iter_mut()
                    .filter(|group| **group == other)
                    .for_each(|group| *group = home);
                let moved = std::mem::take(&mut groups[other]);
                groups[home].extend(moved);
            }
        }
        groups[home].push(Factor { terms, columns });
    }
    groups.retain(|group| !group.is_empty());
    groups
}

fn of_group(group: &[Factor<'_>], modulus: Option<&Int>) -> f64 {
    if let [only] = group {
        return only.terms.len() as f64;
    }
    if group.iter().all(|factor| factor.columns.len() == 1) {
        return by_spacing(group, modulus).max(2.0);
    }
    by_corners(group)
}

/// The corners of a Newton polytope never cancel. No factor lowers their number, and one that
/// brings a new variable at least doubles it.
fn by_corners(group: &[Factor<'_>]) -> f64 {
    let mut order: Vec<_> = group.iter().collect();
    order.sort_by_key(|factor| factor.columns.len());
    let mut is_seen = vec![false; group[0].terms.dims()];
    let mut corners = 1.0;
    for factor in order {
        if factor.columns.iter().any(|&column| !is_seen[column]) {
            corners *= 2.0;
        }
        factor.columns.iter().for_each(|&column| is_seen[column] = true);
    }
    corners
}

/// In one variable, a factor whose terms lie further apart than the whole product so far makes
/// copies of it that do not overlap. Other factors can be left out only if nothing can cancel.
fn by_spacing(group: &[Factor<'_>], modulus: Option<&Int>) -> f64 {
    let mut values = group.iter().flat_map(|factor| factor.terms.values());
    let can_cancel = modulus.is_some() || values.any(|value| value.is_negative());
    let mut spacings: Vec<_> = group.iter().map(Spacing::new).collect();
    spacings.sort_by(|a, b| a.width.cmp(&b.width));
    let mut width = Int::ZERO;
    let mut terms = 1.0;
    for spacing in spacings {
        if spacing.least_gap > width {
            width += &spacing.width;
            terms *= spacing.terms as f64;
        } else if can_cancel {
            return 1.0;
        }
    }
    terms
}

/// How the exponents of a factor in one variable lie.
struct Spacing {
    terms: usize,
    least_gap: Int,
    width: Int,
}

impl Spacing {
    fn new(factor: &Factor<'_>) -> Self {
        let exponents = factor.terms.support().column(factor.columns[0]).unwrap_or_default();
        let gaps = exponents.iter().zip(exponents.iter().skip(1)).map(|(low, high)| &high - &low);
        let least_gap = gaps.clone().min().unwrap_or_default();
        Self { terms: exponents.len(), least_gap, width: gaps.sum() }
    }
}

/// A lower bound on the terms of a power. If every term of the base but one has a variable of its
/// own, each multinomial coefficient stands alone, and no prime above the exponent divides it.
pub(super) fn of_power(base: &SparseVec, exponent: u64, modulus: Option<&Int>) -> f64 {
    let keeps_multinomials = modulus.is_none_or(|modulus| {
        u64::try_from(modulus).is_ok_and(|prime| prime > exponent && is_prime(prime))
    });
    if !keeps_multinomials || !(2..=base.dims() + 1).contains(&base.len()) {
        return 0.0;
    }
    let mut has_own_variable = vec![false; base.len()];
    for column in 0..base.dims() {
        let exponents = base.support().column(column).unwrap_or_default();
        let mut users = exponents.iter().enumerate().filter(|(_, exponent)| !exponent.is_zero());
        if let (Some((term, _)), None) = (users.next(), users.next()) {
            has_own_variable[term] = true;
        }
    }
    if has_own_variable.iter().filter(|&&has| !has).count() > 1 {
        return 0.0;
    }
    (1..base.len()).map(|step| (exponent as f64 + step as f64) / step as f64).product()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn random_factor(rng: &mut ChaCha8Rng, least_value: i64) -> SparseVec {
        let scales: [i64; 4] = std::array::from_fn(|_| [0, 0, 0, 0, 1, 3][rng.random_range(0..6)]);
        (0..rng.random_range(2..5))
            .map(|_| {
                let index = scales.map(|scale| scale * rng.random_range(0..3));
                (index, rng.random_range(least_value..3))
            })
            .collect()
    }

    #[test]
    fn no_bound_passes_the_true_size() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut telling = 0;
        for round in 0..4000 {
            let modulus = [None, None, Some(2), Some(5), Some(6)][round % 5].map(Int::from);
            let reduced = |vector: SparseVec| match &modulus {
                Some(modulus) => vector.modulo(modulus).unwrap(),
                None => vector,
            };
            let least_value = if round % 2 == 0 { 1 } else { -2 };
            let factors = [(); 3].map(|()| reduced(random_factor(&mut rng, least_value)));
            let product = reduced((&(&factors[0] * &factors[1]).unwrap() * &factors[2]).unwrap());
            let least = of_product_past(0.0, &factors.each_ref(), modulus.as_ref()).unwrap_or(0.0);
            assert!(least <= product.len() as f64, "{factors:?} modulo {modulus:?}");
            telling += usize::from(least > 3.0);
            let cube = reduced(factors[0].pow(3).unwrap());
            assert!(of_power(&factors[0], 3, modulus.as_ref()) < cube.len() as f64 + 0.5);
        }
        assert!(telling > 400, "{telling}");
    }
}
