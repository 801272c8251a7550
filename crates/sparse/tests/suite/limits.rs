use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lacunary_sparse::{CancelToken, Error, Method, Options, Product, SparseVec};

fn scattered(len: i64) -> SparseVec {
    (0..len)
        .map(|at| ((2 * at + 1).wrapping_pow(15).wrapping_mul(0x2545_f491_4f6c_dd1d) >> 2, 1))
        .collect()
}

#[test]
fn a_million_ones_squared_fits_its_cap_or_is_refused() {
    let ones = SparseVec::from_dense(vec![1; 1 << 20].into());
    let square = Product::new(&ones, &ones);
    let (found, _) = square.run(&Options::new().seed(1).max_memory(128 << 20)).unwrap();
    assert!(
        found
            == SparseVec::from_dense(
                (0..(1 << 21) - 1).map(|k| (k + 1).min((1 << 21) - 1 - k)).collect()
            )
    );
    // The direct engine would fit here, and take an hour.
    let streamed =
        square.stream(&Options::new().seed(1).max_memory(48 << 20), |_| Err(Error::Cancelled));
    assert!(matches!(streamed, Err(Error::MemoryLimit { .. })));
    for method in [Method::Auto, Method::Direct, Method::Dense, Method::Reduce] {
        let refused = square.run(&Options::new().method(method).max_memory(8 << 20));
        assert!(matches!(refused, Err(Error::MemoryLimit { .. })), "{method}");
    }
}

#[test]
fn a_product_too_large_to_hold_still_streams() {
    let (a, options, mut terms) =
        (scattered(2000), Options::new().seed(1).max_memory(16 << 20).threads(2), 0);
    assert!(Product::new(&a, &a).run(&options).unwrap_err().is_limit());
    let count = |piece: SparseVec| {
        terms += piece.len();
        Ok::<(), Error>(())
    };
    Product::new(&a, &a).stream(&options, count).unwrap();
    assert_eq!(terms, 2000 * 2001 / 2);
}

#[test]
fn a_consumers_error_ends_the_stream() {
    let a = scattered(1000);
    let outcome =
        Product::new(&a, &a).stream(&Options::new().threads(2), |_| Err(Error::EmptyPattern));
    assert_eq!(outcome, Err(Error::EmptyPattern));
}

#[test]
fn progress_is_reported_and_cancellation_heeded() {
    let a = scattered(1000);
    for method in [Method::Direct, Method::Reduce] {
        let (token, reports) = (CancelToken::new(), Arc::new(AtomicUsize::new(0)));
        let (trigger, counter) = (token.clone(), reports.clone());
        let options =
            Options::new().seed(1).method(method).cancel_token(token).progress(move |done| {
                assert!((0.0..=1.0).contains(&done));
                if counter.fetch_add(1, Ordering::Relaxed) == 2 {
                    trigger.cancel();
                }
            });
        assert_eq!(Product::new(&a, &a).run(&options).unwrap_err(), Error::Cancelled);
        assert_eq!(reports.load(Ordering::Relaxed), 3);
    }
}

#[test]
fn hopeless_powers_are_refused() {
    let trinomial: SparseVec = [([0, 0], 1), ([0, 1], 1), ([1, 0], 1)].into_iter().collect();
    for exponent in [30_000, 1_000_000_000, u64::MAX] {
        assert!(trinomial.pow(exponent).unwrap_err().is_limit());
    }
    assert!(SparseVec::from_terms([(0, 10)]).pow(1 << 50).unwrap_err().is_limit());
    assert_eq!(
        SparseVec::from_terms([(1, -1)]).pow((1 << 50) + 1),
        Ok(SparseVec::from_terms([((1 << 50) + 1, -1)]))
    );
}
