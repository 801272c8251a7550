//! Products so small that packing the factors and planning would take most of the time.

/// Past this many pairs, the direct engine is as quick, with its planning.
const MOST_PAIRS: usize = 256;

/// The product of two lists of an index and a value, with its non-zero terms in order of index.
///
/// It is `None` if there are more than 256 pairs, or if a number on the way does not fit a word.
/// [`convolve`](crate::convolve) takes any input.
///
/// ```
/// use lacunary_sparse::convolve_words;
///
/// assert_eq!(convolve_words(&[(5, 1), (0, 1)], &[(0, 1), (5, -1)]), Some(vec![(0, 1), (10, -1)]));
/// assert_eq!(convolve_words(&[(i64::MAX, 1)], &[(1, 1)]), None);
/// ```
pub fn convolve_words(a: &[(i64, i64)], b: &[(i64, i64)]) -> Option<Vec<(i64, i64)>> {
    let pairs = a.len().checked_mul(b.len()).filter(|&pairs| pairs <= MOST_PAIRS)?;
    let mut terms = Vec::with_capacity(pairs);
    for &(i, u) in a {
        for &(j, v) in b {
            terms.push((i.checked_add(j)?, u.checked_mul(v)?));
        }
    }
    terms.sort_unstable_by_key(|&(index, _)| index);
    let mut sums = Vec::with_capacity(pairs);
    for equals in terms.chunk_by(|x, y| x.0 == y.0) {
        let sum: i128 = equals.iter().map(|&(_, value)| i128::from(value)).sum();
        if sum != 0 {
            sums.push((equals[0].0, sum.try_into().ok()?));
        }
    }
    Some(sums)
}
