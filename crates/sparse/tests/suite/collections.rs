//! Sets and vectors as Rust collections.

use std::collections::{BTreeSet, HashSet};

use lacunary_sparse::{Int, PointSet, SparseVec};

use crate::inputs::*;

fn sample() -> SparseVec {
    [([2, 1_i128 << 70], -4), ([-1, 7], 3)].into_iter().collect()
}

#[test]
fn terms_can_be_looked_up_collected_and_given_up() {
    for_seeds(30, |rng| {
        let shape = Shape::random(rng, false);
        let a = shape.vector(&shape.map(rng, 20));
        let b = shape.vector(&shape.map(rng, 20));
        assert!(
            a.iter().all(|(index, value)| a.get(index) == value && a.support().contains(index))
        );
        assert_eq!((&a).into_iter().collect::<SparseVec>(), a);
        assert_eq!(a.clone().into_iter().rev().collect::<SparseVec>(), a);
        let mut sum = a.clone();
        sum.extend(&b);
        assert_eq!(sum, (&a + &b).unwrap());
        let mut union = a.support().clone();
        union.extend(b.support().clone());
        let both = || a.support().into_iter().chain(b.support());
        assert!(both().collect::<BTreeSet<_>>().into_iter().eq(&union));
        assert_eq!(both().collect::<HashSet<_>>().len(), union.len());
    });
}

#[test]
fn an_index_of_another_length_is_absent_or_padded() {
    assert_eq!([sample().get(-1), sample().get(vec![-1, 7, 0])], [Int::ZERO; 2]);
    let ragged: PointSet = [vec![1], vec![2, 3], vec![]].into_iter().collect();
    assert_eq!(ragged.to_string(), "{(0,0), (1,0), (2,3)}");
}

#[test]
fn multiples_cannot_fail() {
    let a = SparseVec::from_terms([(0, 1), (5, -3)]);
    assert_eq!((&a * 3).to_string(), "{0: 3, 5: -9}");
    assert_eq!(-1_i64 * &a, -&a);
    assert_eq!((&a * Int::from(u128::MAX)).get(0), u128::MAX.into());
    assert!((&a * Int::ZERO).is_empty());
}

#[cfg(feature = "serde")]
#[test]
fn version_1_json_opens_and_is_what_is_written_today() {
    let vector = include_str!("../fixtures/version-1-vector.json").trim_end();
    let set = include_str!("../fixtures/version-1-set.json").trim_end();
    assert_eq!(serde_json::from_str::<SparseVec>(vector).unwrap(), sample());
    assert_eq!(serde_json::to_string(&sample()).unwrap(), vector);
    assert_eq!(&serde_json::from_str::<PointSet>(set).unwrap(), sample().support());
    assert_eq!(serde_json::to_string(sample().support()).unwrap(), set);
    for damaged in [vector.replace(":1,", ":2,"), vector.replace("[3,-4]", "[3]"), set.to_owned()] {
        assert!(serde_json::from_str::<SparseVec>(&damaged).is_err(), "{damaged}");
    }
}
