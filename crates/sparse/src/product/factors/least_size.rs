//! Proven lower bounds on the number of terms, which refuse a hopeless product before it starts.

use lacunary_transform::Int;
use num_traits::One;

use super::factor::Factor;
use crate::product::algebra::Algebra;
use crate::product::rule::Rule;
use crate::storage::PointSet;

/// The columns in which a set's points differ.
fn varying_columns(points: &PointSet) -> Vec<usize> {
    let keys = points.keys.view();
    let columns = points.layout.columns.iter().enumerate().filter(|(_, column)| {
        column.bits > 0 && keys.iter().any(|key| column.field(key) != column.field(keys.get(0)))
    });
    columns.map(|(at, _)| at).collect()
}

/// The positions of some factors, gathered by the variables that link them. None is empty.
pub(super) fn groups(factors: &[&impl Factor]) -> Vec<Vec<usize>> {
    let dims = factors.first().map_or(0, |factor| factor.points().dims());
    let mut group_of: Vec<usize> = (0..dims).collect();
    // The last is for single terms.
    let mut groups = vec![Vec::new(); dims + 1];
    for (at, factor) in factors.iter().enumerate() {
        let columns = varying_columns(factor.points());
        let home = columns.first().map_or(dims, |&column| group_of[column]);
        for column in columns {
            let other = group_of[column];
            if other != home {
                let members = group_of.iter_mut().filter(|group| **group == other);
                members.for_each(|group| *group = home);
                let moved = std::mem::take(&mut groups[other]);
                groups[home].extend(moved);
            }
        }
        groups[home].push(at);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// A lower bound on the terms of a product of factors that are not empty.
pub(super) fn least_terms(factors: &[&impl Factor], algebra: &Algebra) -> f64 {
    let values = || factors.iter().filter_map(|factor| factor.integers()).flatten();
    // The bounds need a ring without zero divisors. Values that are units all stay non-zero modulo
    // a prime factor of the modulus, and that is such a ring.
    if let Some(modulus) = &algebra.modulus
        && (modulus.is_one() || values().any(|value| !value.gcd(modulus).is_one()))
    {
        return 0.0;
    }
    if let Rule::Cyclic(periods) = &algebra.rule
        && factors.iter().any(|factor| may_wrap_together(factor.points(), periods))
    {
        return 0.0;
    }
    let can_cancel = algebra.modulus.is_some() || values().any(|value| value.is_negative());
    // Terms from groups with no variable in common never meet, so the groups' sizes multiply.
    let bounds = groups(factors).into_iter().map(|group| {
        let sets: Vec<&PointSet> = group.iter().map(|&at| factors[at].points()).collect();
        of_group(&sets, &algebra.rule, can_cancel)
    });
    // The cap keeps a later bound of zero from meeting an infinite product.
    bounds.fold(1.0, |product: f64, bound| (product * bound.min(f64::MAX)).min(f64::MAX))
}

fn may_wrap_together(points: &PointSet, periods: &[Int]) -> bool {
    let mut columns = points.layout.axes().zip(periods.iter().cycle());
    columns.any(|(axis, period)| &axis.stride * &axis.extent >= *period)
}

fn of_group(group: &[&PointSet], rule: &Rule, can_cancel: bool) -> f64 {
    let longest = group.iter().map(|set| set.len()).max().unwrap_or(1) as f64;
    if group.len() == 1 || longest == 1.0 {
        return longest;
    }
    let surviving = if can_cancel { 0.0 } else { longest };
    match rule {
        Rule::Sum => surviving.max(by_corners(group)).max(by_spacing(group, can_cancel)),
        _ => surviving,
    }
}

/// The corners of a Newton polytope never cancel. No factor lowers their number, and one that
/// brings a new variable at least doubles it.
fn by_corners(group: &[&PointSet]) -> f64 {
    let mut variables: Vec<_> = group.iter().map(|set| varying_columns(set)).collect();
    variables.sort_by_key(Vec::len);
    let mut is_seen = vec![false; group[0].dims()];
    let mut corners = 1.0;
    for columns in variables {
        if columns.iter().any(|&column| !is_seen[column]) {
            corners *= 2.0;
        }
        columns.iter().for_each(|&column| is_seen[column] = true);
    }
    corners
}

/// A factor whose coordinates lie further apart than those of the whole product so far makes
/// copies of it that do not overlap. Other factors can be left out only if nothing can cancel.
fn by_spacing(group: &[&PointSet], can_cancel: bool) -> f64 {
    let mut factors: Vec<_> =
        group.iter().map(|set| (Spacing::of_columns(set), set.len())).collect();
    factors.sort_by_cached_key(|(spacings, _)| {
        spacings.iter().map(|spacing| spacing.width.clone()).max()
    });
    let mut widths = vec![Int::ZERO; group[0].dims()];
    let mut terms = 1.0;
    for (spacings, len) in factors {
        if spacings.iter().all(|spacing| spacing.least_gap > widths[spacing.column]) {
            spacings.iter().for_each(|spacing| widths[spacing.column] += &spacing.width);
            terms *= len as f64;
        } else if can_cancel {
            return 1.0;
        }
    }
    terms
}

/// How the distinct coordinates of one column lie.
struct Spacing {
    column: usize,
    least_gap: Int,
    width: Int,
}

impl Spacing {
    fn of_columns(points: &PointSet) -> Vec<Self> {
        varying_columns(points).into_iter().map(|column| Self::new(points, column)).collect()
    }

    fn new(points: &PointSet, column: usize) -> Self {
        let mut coordinates: Vec<Int> =
            points.column_rows(column, 0..points.len()).iter().collect();
        coordinates.sort_unstable();
        coordinates.dedup();
        let gaps = coordinates.windows(2).map(|pair| &pair[1] - &pair[0]);
        Self { column, least_gap: gaps.clone().min().unwrap_or_default(), width: gaps.sum() }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::job::Options;
    use crate::storage::SparseVec;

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
        let options = Options::new().seed(1);
        let mut telling = 0;
        for round in 0..6000 {
            let modulus = [None, None, None, Some(1), Some(2), Some(5), Some(6)][round % 7];
            let rule = match round % 5 {
                0 => Rule::Xor,
                1 => Rule::Cyclic(vec![4.into()]),
                _ => Rule::Sum,
            };
            let algebra = Algebra { rule, modulus: modulus.map(Int::from), ..Algebra::default() };
            let least_value = if round % 2 == 0 { 1 } else { -2 };
            let factors = [(); 3].map(|()| random_factor(&mut rng, least_value));
            if factors.iter().any(SparseVec::is_empty) {
                continue;
            }
            let product = options.execute(|context| {
                let first = algebra.multiply(&factors[0], &factors[1], context)?;
                algebra.multiply(&first, &factors[2], context)
            });
            let least = least_terms(&factors.each_ref(), &algebra);
            assert!(least <= product.unwrap().0.len() as f64, "{factors:?} in {algebra:?}");
            telling += usize::from(least > 3.0);
        }
        assert!(telling > 400, "{telling}");
    }
}
