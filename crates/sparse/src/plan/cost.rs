//! The direct engine's predicted time, and with it the choice among its ways of summing.

use super::band::Sweep;
use super::survey::{Survey, Windows};
use crate::value::Profile;

/// Nanoseconds on one thread, fitted to the benchmarks' scattered products and sweep on a Zen 3.
mod time {
    /// Finding a pair's sum in a block's hash table, and each limb of its key.
    pub(super) const HASHED_PAIR: f64 = 5.5;
    pub(super) const HASHED_LIMB: f64 = 1.3;
    /// A pair of a truncated series, by tables of half keys.
    pub(super) const SERIES_PAIR: f64 = 1.3;
    /// Sorting and writing a term from a block, or writing one from a window.
    pub(super) const SORTED_TERM: f64 = 7.5;
    pub(super) const WINDOW_TERM: f64 = 6.0;
    pub(super) const TERM_LIMB: f64 = 5.0;
}

#[derive(Clone, Debug)]
pub(crate) struct DirectCost {
    /// Those that are wanted.
    pub(super) pairs: f64,
    /// The time that blocks take to find those pairs.
    pub(super) sifting_nanoseconds: f64,
    /// Whether the product is cut at a degree, and has many pairs for each term.
    pub(super) is_series: bool,
    pub(super) sweep: Option<Sweep>,
    pub(super) key_width: usize,
    pub(super) values: Profile,
    /// Windows are considered only if there is one.
    pub(super) survey: Option<Box<Survey>>,
    pub(super) threads: usize,
    pub(super) max_window_bytes: f64,
}

impl DirectCost {
    /// For a product with this many keys.
    pub(super) fn nanoseconds(&self, support: f64) -> f64 {
        match self.sweep(support) {
            Some(sweep) => self.by_sweep(sweep, support),
            None => self.by_tiles_or_blocks(support),
        }
    }

    /// The sweep, if it is the fastest way.
    pub(super) fn sweep(&self, support: f64) -> Option<Sweep> {
        self.sweep.filter(|&sweep| self.by_sweep(sweep, support) < self.by_tiles_or_blocks(support))
    }

    /// The windows to use, if tiles are faster than blocks.
    pub(super) fn windows(&self, support: f64) -> Option<Windows> {
        let sum_bytes = 8.0 * self.values.sum_limbs? as f64;
        let best =
            self.survey.as_ref()?.best(support, sum_bytes, self.threads, self.max_window_bytes)?;
        (self.by_tiles(best, support) < self.by_blocks(support)).then_some(best)
    }

    /// The time of one pair in a block.
    pub(super) fn pair_nanoseconds(&self) -> f64 {
        time::HASHED_PAIR
            + time::HASHED_LIMB * self.key_width as f64
            + self.values.product_nanoseconds
    }

    fn by_tiles_or_blocks(&self, support: f64) -> f64 {
        self.windows(support)
            .map_or(self.by_blocks(support), |windows| self.by_tiles(windows, support))
    }

    fn by_blocks(&self, support: f64) -> f64 {
        if self.is_series {
            return self.sifting_nanoseconds
                + self.pairs * time::SERIES_PAIR
                + self.in_arrays(self.pairs, support);
        }
        self.sifting_nanoseconds
            + self.pairs * self.pair_nanoseconds()
            + support * (time::SORTED_TERM + self.writing())
    }

    fn by_tiles(&self, windows: Windows, support: f64) -> f64 {
        windows.nanoseconds + self.in_arrays(windows.pairs, support)
    }

    fn by_sweep(&self, sweep: Sweep, support: f64) -> f64 {
        sweep.nanoseconds + self.in_arrays(sweep.pairs, support)
    }

    /// The arithmetic and the output, where the sums are in arrays.
    fn in_arrays(&self, pairs: f64, support: f64) -> f64 {
        pairs * self.values.product_nanoseconds + support * (time::WINDOW_TERM + self.writing())
    }

    /// What the limbs of one output term add.
    fn writing(&self) -> f64 {
        time::TERM_LIMB * (self.key_width + self.values.output_limbs.saturating_sub(1) / 2) as f64
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// A million pairs of one-word keys and values, on one thread.
    pub(in crate::plan) fn scattered() -> DirectCost {
        let values = Profile {
            bits: 30,
            product_nanoseconds: 0.0,
            sum_limbs: Some(1),
            exact_limbs: 1,
            output_limbs: 1,
            word_modulus: None,
        };
        DirectCost {
            pairs: 1e6,
            sifting_nanoseconds: 0.0,
            is_series: false,
            sweep: None,
            key_width: 1,
            values,
            survey: None,
            threads: 1,
            max_window_bytes: 1e9,
        }
    }

    #[test]
    fn one_more_limb_of_key_never_doubles_the_time() {
        let time = |key_width| DirectCost { key_width, ..scattered() }.nanoseconds(1e6);
        assert!((1..100).all(|width| (1.0..2.0).contains(&(time(width + 1) / time(width)))));
    }

    #[test]
    fn terms_that_merge_cost_less() {
        assert!(scattered().nanoseconds(1e3) < scattered().nanoseconds(1e6) / 2.0);
    }
}
