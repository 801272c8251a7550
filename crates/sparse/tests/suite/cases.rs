//! Inputs of the kinds that have broken other tools, under every forced method.

use lacunary_sparse::{Options, Product, Simd, SparseVec};

use crate::inputs::PRODUCT_METHODS;

fn dense(values: &[i128]) -> SparseVec {
    SparseVec::from_dense(values.into())
}

fn check(product: Product<'_>, expected: &SparseVec) {
    for (method, simd) in PRODUCT_METHODS
        .into_iter()
        .flat_map(|method| Simd::available().map(move |simd| (method, simd)))
    {
        assert_eq!(
            &product.run(&Options::new().method(method).simd(simd)).unwrap().0,
            expected,
            "{method}"
        );
    }
}

fn check_square(a: &SparseVec, expected: &SparseVec) {
    check(Product::new(a, a), expected);
}

#[test]
fn values_are_neither_rounded_nor_wrapped() {
    let e18 = 10_i128.pow(18);
    check_square(&dense(&[94_906_267]), &dense(&[9_007_199_515_875_289]));
    check_square(&dense(&[3_037_000_500]), &dense(&[9_223_372_037_000_250_000]));
    check_square(&dense(&[1, e18]), &dense(&[1, 2 * e18, e18 * e18]));
    check(Product::new(&dense(&[2, -3]), &dense(&[1, 4])), &dense(&[2, 5, -12]));
}

#[test]
fn neither_memory_nor_words_bound_the_indices() {
    let g = 1_000_000_000;
    let square = [([0, 0], 1), ([g, g], 4), ([2 * g, 2 * g], 4)];
    check_square(&[([0, 0], 1), ([g, g], 2)].into_iter().collect(), &square.into_iter().collect());
    let square = [(0_u128, 1), (1 << 63, 2), (1 << 64, 1)];
    check_square(&[(0_u64, 1), (1 << 63, 1)].into_iter().collect(), &square.into_iter().collect());
}

#[test]
fn the_xor_product_follows_the_usual_convention() {
    check(Product::new(&dense(&[1, 2]), &dense(&[3, 4])).xor(), &dense(&[11, 10]));
}

#[test]
fn a_modulus_needs_no_long_transform() {
    let (minus_ones, triangle) =
        (dense(&[-1; 100]), (1..=100).chain((1..100).rev()).collect::<Vec<_>>());
    check(Product::new(&minus_ones, &minus_ones).modulo(1_000_000_007), &dense(&triangle));
}
