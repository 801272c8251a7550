//! Every sparse engine against a naive product, and every matcher against that product.
#![no_main]

use std::collections::BTreeMap;

use lacunary::{Int, Matching, Method, Options, PointSet, Product, Simd, SparseVec};

/// Indices and values as a few bits at a chosen height, so that they often meet.
type Term = (u8, u8, u8, i8, u8);

libfuzzer_sys::fuzz_target!(|input: (bool, u8, u64, Vec<Term>, Vec<Term>)| {
    let (xor, choice, seed, a, b) = input;
    // The last base gives values of up to 20 limbs.
    let base = Int::from([2, 2, 3, 1001][seed as usize % 4]);
    let term = |&(x, height, y, value, scale): &Term| {
        (
            [i128::from(x) << (height % 8 * 16), i128::from(y % 4)],
            Int::from(value) * base.pow(u32::from(scale / 2)),
        )
    };
    let [a, b] = [a, b].map(|terms| terms.iter().take(40).map(term).collect::<Vec<_>>());
    let (mut sums, mut counts) = (BTreeMap::new(), BTreeMap::new());
    for ((i, x), (j, y)) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
        *sums
            .entry([0, 1].map(|at| if xor { i[at] ^ j[at] } else { i[at] + j[at] }))
            .or_insert(Int::ZERO) += &(x * y);
        let shift = [0, 1].map(|at| if xor { i[at] ^ j[at] } else { i[at] - j[at] });
        counts.entry(shift).or_insert_with(std::collections::BTreeSet::new).insert(j);
    }
    let [text, pattern] =
        [&a, &b].map(|terms| terms.iter().map(|term| term.0).collect::<PointSet>());
    let needed = pattern.len().saturating_sub(usize::from(choice >> 6)).max(1);
    let matches: SparseVec = counts
        .into_iter()
        .map(|(shift, points)| (shift, points.len()))
        .filter(|term| term.1 >= needed)
        .collect();
    let [x, y] = [&a, &b].map(|terms| terms.iter().cloned().collect::<SparseVec>());
    let (product, matching) =
        (Product::new(&x, &y), Matching::new(&text, &pattern).min_matches(needed));
    let (product, matching) =
        if xor { (product.xor(), matching.xor()) } else { (product, matching) };

    use Method::*;
    let method = [Auto, Direct, Dense, Reduce, Reduce, Reduce, Polynomial, Deterministic]
        [usize::from(choice % 8)];
    let simd = Simd::available().cycle().nth(usize::from(choice >> 3 & 7)).unwrap();
    let options =
        Options::new().method(method).simd(simd).seed(seed).threads(1).max_memory(1 << 22);
    let is_general = !matches!(method, Polynomial | Deterministic);
    let check =
        |outcome: Result<(SparseVec, _), lacunary::Error>, expected: SparseVec| match outcome {
            Err(error) if error.is_limit() && (method == Dense || !is_general) => {}
            outcome => assert_eq!(outcome.unwrap().0, expected),
        };
    if is_general {
        check(product.run(&options), sums.into_iter().collect());
    }
    if !pattern.is_empty() && (is_general || needed == pattern.len()) {
        check(matching.run(&options), matches);
    }
});
