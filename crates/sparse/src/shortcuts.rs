//! The common jobs with the default options.

use crate::error::Result;
use crate::job::Options;
use crate::matching::{Matching, ThreeSum, Witnesses};
use crate::product::{Product, Sumset};
use crate::storage::{PointSet, SparseVec};

/// c\[k\] = Σ a\[i\]·b\[j\] over i + j = k, in time that follows the answer's size: see [`Product`].
///
/// # Errors
///
/// As [`Product::run`].
///
/// ```
/// # use lacunary_sparse::{SparseVec, convolve};
/// let a = SparseVec::from_terms([(0, 1), (1 << 60, -3)]);
/// assert_eq!(convolve(&a, &a)?, SparseVec::from_terms([(0, 1), (1 << 60, -6), (1 << 61, 9)]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
pub fn convolve(a: &SparseVec, b: &SparseVec) -> Result<SparseVec> {
    Ok(Product::new(a, b).run(&Options::new())?.0)
}

/// c\[s\] = Σ text\[s + j\]·pattern\[j\]: see [`Product`].
///
/// # Errors
///
/// As [`Product::run`].
///
/// ```
/// # use lacunary_sparse::{SparseVec, correlate};
/// let sums = correlate(&SparseVec::from_terms([(5, 2)]), &SparseVec::from_terms([(7, 3)]))?;
/// assert_eq!(sums, SparseVec::from_terms([(-2, 6)]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
pub fn correlate(text: &SparseVec, pattern: &SparseVec) -> Result<SparseVec> {
    Ok(Product::correlation(text, pattern).run(&Options::new())?.0)
}

/// c\[k\] = Σ a\[i\]·b\[j\] over i xor j = k, for indices that are not negative: see [`Product`].
///
/// # Errors
///
/// As [`Product::run`].
///
/// ```
/// # use lacunary_sparse::{SparseVec, xor_convolve};
/// let product = xor_convolve(&SparseVec::from_terms([(5, 2)]), &SparseVec::from_terms([(7, 3)]))?;
/// assert_eq!(product, SparseVec::from_terms([(2, 6)]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
pub fn xor_convolve(a: &SparseVec, b: &SparseVec) -> Result<SparseVec> {
    Ok(Product::new(a, b).xor().run(&Options::new())?.0)
}

/// Every sum of a point of `a` and a point of `b`: see [`Sumset`].
///
/// # Errors
///
/// As [`Sumset::run`].
///
/// ```
/// # use lacunary_sparse::{PointSet, sumset};
/// let a = PointSet::from_points([0, 10]);
/// assert_eq!(sumset(&a, &a)?, PointSet::from_points([0, 10, 20]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
pub fn sumset(a: &PointSet, b: &PointSet) -> Result<PointSet> {
    Ok(Sumset::new(a, b).run(&Options::new())?.0)
}

/// Every XOR of a point of `a` and a point of `b`, none of them negative: see [`Sumset`].
///
/// # Errors
///
/// As [`Sumset::run`].
///
/// ```
/// # use lacunary_sparse::{PointSet, xor_sumset};
/// let a = PointSet::from_points([3, 10]);
/// assert_eq!(xor_sumset(&a, &a)?, PointSet::from_points([0, 9]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
pub fn xor_sumset(a: &PointSet, b: &PointSet) -> Result<PointSet> {
    Ok(Sumset::new(a, b).xor().run(&Options::new())?.0)
}

/// Every shift that puts each point of a non-empty pattern on a text point: see [`Matching`].
///
/// # Errors
///
/// As [`Matching::run`].
///
/// ```
/// # use lacunary_sparse::{PointSet, find_matches};
/// let (text, pattern) = (PointSet::from_points([1, 4, 7, 9]), PointSet::from_points([0, 3]));
/// assert_eq!(find_matches(&text, &pattern)?, PointSet::from_points([1, 4]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
pub fn find_matches(text: &PointSet, pattern: &PointSet) -> Result<PointSet> {
    Ok(Matching::new(text, pattern).run(&Options::new())?.0.support)
}

/// Each point of `c` that is a sum of one from `a` and one from `b`, with them: see [`ThreeSum`].
///
/// # Errors
///
/// As [`ThreeSum::run`].
///
/// ```
/// # use lacunary_sparse::{PointSet, three_sum};
/// let a = PointSet::from_points([1, 5]);
/// assert_eq!(three_sum(&a, &a, &PointSet::from_points([6, 7]))?.sums(), &PointSet::from_points([6]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
pub fn three_sum(a: &PointSet, b: &PointSet, c: &PointSet) -> Result<Witnesses> {
    Ok(ThreeSum::new(a, b, c).run(&Options::new())?.0)
}

impl std::ops::Mul for &SparseVec {
    type Output = Result<SparseVec>;

    fn mul(self, other: Self) -> Self::Output {
        convolve(self, other)
    }
}
