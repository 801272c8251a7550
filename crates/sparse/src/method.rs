//! The engines, by name.

use std::fmt;

/// Which engine does the work. All give the same result.
///
/// With n and m terms in and k out:
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The one predicted to be fastest within the memory budget.
    #[default]
    Auto,
    /// Every pair, in O(nm) time. For matching, each candidate until its first miss.
    Direct,
    /// One transform of the bounding box, once offsets and common strides are removed.
    Dense,
    /// Length reduction, in about O(k log k) time. Wrong with chance at most 2^-64.
    Reduce,
    /// Full matches only: Las Vegas, never wrong, in expected O(n log² n) time.
    Polynomial,
    /// Full matches only: no randomness, in O(n log² n) time once the text is indexed.
    Deterministic,
}

impl Method {
    pub(crate) const NAMES: [(Self, &str); 6] = [
        (Self::Auto, "auto"),
        (Self::Direct, "direct"),
        (Self::Dense, "dense"),
        (Self::Reduce, "reduce"),
        (Self::Polynomial, "polynomial"),
        (Self::Deterministic, "deterministic"),
    ];
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::NAMES[*self as usize].1)
    }
}
