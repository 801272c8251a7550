//! How large the tables of half keys may be, for the direct engine to gain by them.

/// Finding the halves takes a pass over the inputs, which this many pairs for each term repay.
const PAIRS_PER_INPUT: f64 = 50.0;
// A table's entry costs about as much as a hashed pair, and a pair that uses the tables a third of
// that. An entry for the high halves also starts a loop of its own. Measured on a Zen 3.
const PAIRS_PER_HIGH_ENTRY: f64 = 12.0;
const PAIRS_PER_LOW_ENTRY: f64 = 6.0;
/// Most tiles of a series are nearly empty, so large ones are tried first.
const PAIRS_PER_SERIES_TILE: [f64; 2] = [64.0, 8.0];
/// Larger tables would miss the cache more often than hashing does.
const MAX_ENTRIES: f64 = (1 << 22) as f64;
/// For each entry: the hash table and the sort that rank it, and its place in the tables.
const BUILDING_BYTES: f64 = 120.0;
/// A thread may hold a term for each low entry in its sums, and in each of its pieces.
const TERMS_PER_THREAD: f64 = 4.0;
/// The tables may take this share of the budget.
const BUDGET_SHARE: f64 = 0.25;

/// The most entries in the table for the high halves, and in that for the low ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TableLimits {
    pub(crate) high: f64,
    pub(crate) low: f64,
}

impl TableLimits {
    /// For so many pairs, unless the factors are too short or too lopsided to gain.
    pub(super) fn new(
        pairs: f64,
        input_terms: f64,
        term_bytes: f64,
        threads: usize,
        max_bytes: f64,
    ) -> Option<Self> {
        let most = affordable_entries(term_bytes, threads, max_bytes);
        (pairs >= PAIRS_PER_INPUT * input_terms).then(|| Self {
            high: most.min(pairs / PAIRS_PER_HIGH_ENTRY),
            low: most.min(pairs / PAIRS_PER_LOW_ENTRY),
        })
    }

    /// The limits to try in turn for a truncated series with so many pairs.
    pub(super) fn for_series(
        pairs: f64,
        term_bytes: f64,
        threads: usize,
        max_bytes: f64,
    ) -> [Self; 2] {
        let most = affordable_entries(term_bytes, threads, max_bytes);
        PAIRS_PER_SERIES_TILE.map(|tile_pairs| Self {
            high: most.min(pairs / tile_pairs),
            low: most.min(pairs / PAIRS_PER_LOW_ENTRY),
        })
    }
}

fn affordable_entries(term_bytes: f64, threads: usize, max_bytes: f64) -> f64 {
    let entry_bytes = BUILDING_BYTES + (2.0 + TERMS_PER_THREAD * threads as f64) * term_bytes;
    MAX_ENTRIES.min(BUDGET_SHARE * max_bytes / entry_bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_are_far_smaller_than_the_pairs_and_the_budget() {
        let limits =
            |[n, m]: [f64; 2], max_bytes| TableLimits::new(n * m, n + m, 32.0, 1, max_bytes);
        assert_eq!(limits([1200.0; 2], 1e9), Some(TableLimits { high: 120_000.0, low: 240_000.0 }));
        assert!(limits([1200.0; 2], 1e6).is_some_and(|limits| limits.low < 1e6 / 32.0));
        assert_eq!(limits([10.0, 1e6], 1e9), None);
    }
}
