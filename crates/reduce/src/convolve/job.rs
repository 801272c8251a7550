//! A product, as the rounds see it.

use crate::blocks::Blocks;
use crate::key;
use crate::terms::Terms;

/// No table has more buckets than two to this power, so a bucket's number fits 32 bits.
pub(super) const MAX_LOG_BUCKETS: u32 = 31;
/// Three tables with up to this many terms a bucket usually peel each other empty.
const TERMS_PER_BUCKET: f64 = 2.38;

/// Two non-empty factors whose keys have the product's width.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    pub(super) factors: [Terms<'a>; 2],
    pub(super) is_square: bool,
    /// The pairs that count, if not all do. Only under addition.
    pub(super) blocks: Option<Blocks<'a>>,
    /// No key of the inputs or of the product is above this.
    pub(super) largest_key: &'a [u64],
    /// The widths of the keys' fields, lowest first, if they add without carrying. May be empty.
    pub(super) field_bits: &'a [u64],
    /// No value of the product reaches two to this power in magnitude.
    pub(super) value_bits: u64,
    /// A guess at the number of terms to find, on which only the time depends.
    pub(super) expected: f64,
    /// The attempts end once the tables have had this many buckets in all.
    pub(super) bucket_budget: f64,
}

impl Job<'_> {
    pub(super) fn input_terms(&self) -> usize {
        self.factors[0].len() + self.factors[1].len()
    }

    pub(super) fn key_width(&self) -> usize {
        self.largest_key.len()
    }

    pub(super) fn key_bits(&self) -> u64 {
        key::bits(self.largest_key)
    }
}

/// log₂ of the length of a table for this many unknown terms.
pub(super) fn log_buckets_for(terms: f64) -> u32 {
    (terms.max(1.0) / TERMS_PER_BUCKET).log2().ceil() as u32
}
