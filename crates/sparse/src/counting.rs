//! Rough counts, for forecasts.

use lacunary_transform::Int;

/// Counts stop here, so that their products stay finite.
pub(crate) const MAX_COUNT: f64 = 1e100;

/// A count that is not negative, as a float.
pub(crate) fn rounded(count: &Int) -> f64 {
    match u64::try_from(count) {
        Ok(word) => word as f64,
        Err(_) => (count.bits() as f64).exp2().min(MAX_COUNT),
    }
}

/// The ways to pick `picks` things of `kinds` kinds, with repeats and in no order. It may be infinite.
pub(crate) fn multisets(kinds: f64, picks: f64) -> f64 {
    let fewer = (kinds - 1.0).min(picks);
    let more = (kinds - 1.0).max(picks);
    let mut ways = 1.0_f64;
    let mut step = 1.0;
    // Each step at least doubles the count, so there are few.
    while step <= fewer && ways.is_finite() {
        ways *= (more + step) / step;
        step += 1.0;
    }
    ways
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn multisets_are_counted() {
        assert_eq!(multisets(6.0, 28.0).round(), 237_336.0);
        assert_eq!(multisets(100.0, 2.0), 5050.0);
        assert_eq!(multisets(1.0, 1e18), 1.0);
        assert_eq!(multisets(1e9, 1e18), f64::INFINITY);
    }
}
