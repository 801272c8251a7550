//! Which values of a factor are so much longer than the rest that they are better multiplied apart.

/// At most one value in this many is an outlier.
const TERMS_PER_OUTLIER: usize = 8;
/// The longest value has at least this many times the limbs of any ordinary one.
const LEAST_CONTRAST: usize = 3;

/// The most limbs that an ordinary value has, if some values stand out, from each value's limbs.
pub(crate) fn ordinary_limbs(mut limbs: Vec<usize>) -> Option<usize> {
    let last_ordinary = limbs.len().checked_sub(1 + limbs.len() / TERMS_PER_OUTLIER)?;
    let (_, &mut usual, longer) = limbs.select_nth_unstable(last_ordinary);
    let longest = longer.iter().copied().max()?;
    (longest >= LEAST_CONTRAST * usual).then_some(usual)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_few_far_longer_values_stand_out() {
        let with =
            |count, limbs| ordinary_limbs([vec![limbs; count], vec![2; 80 - count]].concat());
        assert_eq!([with(1, 300), with(10, 6)], [Some(2); 2]);
        assert_eq!([with(0, 300), with(11, 300), with(1, 5)], [None; 3]);
        assert_eq!(ordinary_limbs(vec![1, 300]), None);
    }
}
