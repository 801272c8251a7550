//! Arithmetic on polynomials, and the options that govern it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lacunary_formats::{
    Error, ErrorKind, Polynomial, PolynomialDivision, PolynomialProduct, PolynomialReader, Reading,
    Source,
};
use lacunary_sparse::{CancelToken, Int, Method, Options};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn parse(text: &str) -> Polynomial {
    text.parse().unwrap()
}

fn expand(text: &str, options: Options) -> Result<Reading, Error> {
    PolynomialReader::new().options(options).read_all([&Source::from_bytes("p", text.into())?])
}

fn joined(range: std::ops::Range<u64>, sign: &str, part: impl Fn(u64) -> String) -> String {
    range.map(part).collect::<Vec<_>>().join(sign)
}

#[test]
fn equality_knows_the_names() {
    assert_ne!(parse("x + 1"), parse("y + 1"));
    assert_ne!(parse("x^2*y"), parse("x*y^2"));
    assert_ne!(parse("x/2"), parse("x/3"));
    assert_eq!(parse("(2*y + 2)/2 + x - x"), parse("y + 1"));
    assert_eq!(parse("0*x"), parse("0"));
}

#[test]
fn operators_pair_variables_by_name() {
    let p = parse("y/2 + 1");
    let q = parse("x^-1 - y/3");
    assert_eq!((&p + &q).unwrap().to_string(), "1/6*y + 1 + x^(-1)");
    assert_eq!((&p - &q).unwrap(), parse("5*y/6 + 1 - 1/x"));
    assert_eq!((&p * &q).unwrap(), parse("y/(2*x) + 1/x - y^2/6 - y/3"));
    assert_eq!(-&(&p * 4), parse("-2*y - 4"));
    assert_eq!((&p * Int::ZERO).to_string(), "0");
    assert_eq!((&p * &parse("2")).unwrap().denominator().to_string(), "1");
    assert_eq!(PolynomialProduct::new([]).run(&Options::new()).unwrap().0, parse("1"));
}

#[test]
fn options_reach_the_products_in_the_text() {
    for (text, expected) in [("(x+1)*(x-2)*(x+3)", "x^3+2*x^2-5*x-6"), ("(x-1)^2", "x^2-2*x+1")] {
        for method in [Method::Direct, Method::Dense, Method::Reduce] {
            let reading = expand(text, Options::new().method(method).threads(3)).unwrap();
            assert_eq!(reading.polynomials(), [parse(expected)]);
            let stats = reading.effort().stats().unwrap();
            assert_eq!((stats.method, stats.threads), (method, 3));
            assert_eq!(stats.rounds > 0, method == Method::Reduce);
        }
    }
}

/// Options that cancel their job at its second report of progress.
fn impatient() -> Options {
    cancelled_after(1)
}

/// Options that let so many reports of progress pass, and cancel their job at the next.
fn cancelled_after(allowed: usize) -> Options {
    let token = CancelToken::new();
    let reports = Arc::new(AtomicUsize::new(0));
    Options::new().cancel_token(token.clone()).progress(move |_| {
        if reports.fetch_add(1, Ordering::Relaxed) >= allowed {
            token.cancel();
        }
    })
}

#[test]
fn reading_can_be_cancelled() {
    for text in ["(x+1)*(x+2)".to_owned(), joined(0..20_000, "+", |k| format!("x^{k}"))] {
        assert_eq!(expand(&text, impatient()).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn hopeless_jobs_are_refused_before_any_product() {
    for text in [
        joined(0..40, "*", |k| format!("(1+x{k})")),
        joined(0..40, "*", |k| format!("(x{k}-x{})", k + 1)),
        joined(0..40, "*", |k| format!("(1-x^{})", 1_u64 << k)),
        format!("({})^20", joined(0..40, "+", |k| format!("x{k}"))),
    ] {
        // The parser and the job each report their start. The first product would be cancelled.
        let error = expand(&text, cancelled_after(2).max_memory(1 << 30)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    }
}

#[test]
fn jobs_that_cancel_are_not_hopeless() {
    let small = Options::new().max_memory(1 << 20);
    let binomials = joined(0..40, "*", |k| format!("(1+x{k})"));
    for text in [format!("{binomials}*0"), format!("{binomials}*((y+1)^2-(y+1)^2)")] {
        assert_eq!(expand(&text, small.clone()).unwrap().polynomials(), [parse("0")]);
    }
    let repeated = joined(0..60, "*", |_| "(1+x)".to_owned());
    assert_eq!(expand(&repeated, small).unwrap().polynomials(), [parse("(1+x)^60")]);
}

#[test]
fn what_is_held_counts_against_the_budget() {
    let square = format!("({})^2", joined(0..200, "+", |k| format!("x^{}", k.pow(5))));
    let options = Options::new().max_memory(4 << 20);
    assert!(expand(&square, options.clone()).is_ok());
    let many = joined(0..20, "+", |k| format!("y^{k}*{square}"));
    assert_eq!(expand(&many, options).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn huge_numbers_count_their_working_memory() {
    for text in ["9".repeat(200_000), "3^400000".to_owned()] {
        let error = expand(&text, Options::new().max_memory(1 << 20)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(expand(&text, Options::new().max_memory(4 << 20)).is_ok());
    }
}

#[test]
fn a_long_polynomial_prints_in_order() {
    let text = joined(0..300_000, " + ", |k| format!("{}*x^{}", k + 2, 300_001 - k));
    assert!(parse(&text).to_string() == text);
}

type Terms = BTreeMap<u128, u128>;

fn naive_division(mut rest: Terms, divisor: &Terms, prime: u128) -> [Terms; 2] {
    let (&degree, &leading) = divisor.last_key_value().unwrap();
    let mut inverse = 1;
    for bit in (0..64).rev() {
        inverse = inverse * inverse % prime;
        if (prime - 2) >> bit & 1 == 1 {
            inverse = inverse * leading % prime;
        }
    }
    let mut quotient = Terms::new();
    while let Some((&top, &value)) = rest.last_key_value().filter(|(top, _)| **top >= degree) {
        let factor = value * inverse % prime;
        quotient.insert(top - degree, factor);
        for (exponent, own) in divisor {
            let place = rest.entry(top - degree + exponent).or_default();
            *place = (*place + prime - factor * own % prime) % prime;
        }
        rest.retain(|_, value| *value != 0);
    }
    [quotient, rest]
}

fn from_terms(terms: &Terms) -> Polynomial {
    let parts = terms.iter().map(|(exponent, value)| format!("+{value}*t^{exponent}"));
    parse(&parts.chain(["+0".to_owned()]).collect::<String>())
}

#[test]
fn division_agrees_with_long_division() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for round in 0..400 {
        let prime = [2, 3, 13, 998_244_353, u128::from(u64::MAX - 58)][round % 5];
        // Wide strides leave only the heap, and narrow ones soon leave it.
        let stride = [1, 1, 500, 1 << 100][round % 4];
        let mut random = |len: u128, span: u128| -> Terms {
            let len = rng.random_range(1..=len);
            let span = rng.random_range(1..=span);
            (0..len)
                .map(|_| (stride * rng.random_range(0..span), rng.random_range(1..prime)))
                .collect()
        };
        let dividend = random(30, 90);
        let divisor = random(12, 40);
        let expected = naive_division(dividend.clone(), &divisor, prime).each_ref().map(from_terms);
        let inputs = [&dividend, &divisor].map(from_terms);
        let job = PolynomialDivision::new(&inputs[0], &inputs[1], prime);
        let methods = [Method::Auto, Method::Direct, Method::Dense];
        for method in methods.into_iter().filter(|&method| stride == 1 || method != Method::Dense) {
            let (results, effort) = job.run(&Options::new().method(method)).unwrap();
            assert_eq!(results, expected, "{dividend:?} by {divisor:?}, {method}");
            assert!(method == Method::Auto || effort.method() == method);
        }
    }
}

#[test]
fn division_costs_what_its_terms_warrant() {
    let small = Options::new().max_memory(1 << 20);
    let divide = |p: &str, q: &str, options: &Options| {
        PolynomialDivision::new(&parse(p), &parse(q), 13).run(options)
    };
    let (results, _) = divide("x^20000000+1", "x^10000000+1", &small).unwrap();
    assert_eq!(results, ["x^10000000 + 12", "2"].map(parse));
    let (results, _) = divide("(x^(10^30)+1)*(x+1)", "x+1", &small).unwrap();
    assert_eq!(results, ["x^(10^30)+1", "0"].map(parse));
    let huge = divide("x^(10^15)", "x^2+x+2", &Options::new()).unwrap_err();
    assert_eq!(huge.kind(), ErrorKind::Limit);
    for method in [Method::Direct, Method::Dense] {
        let cancelled = divide("x^100000", "x^2+x+2", &impatient().method(method));
        assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn a_dense_division_turns_to_transforms() {
    let prime = 998_244_353;
    let divisor = parse(&joined(0..1000, "+", |k| format!("{}*x^{k}", k * k + 1)));
    let quotient = parse(&joined(0..1000, "+", |k| format!("{}*x^{k}", k + 7)));
    let dividend = (&divisor * &quotient).unwrap();
    let job = PolynomialDivision::new(&dividend, &divisor, prime);
    let (results, effort) = job.run(&Options::new()).unwrap();
    assert_eq!((results, effort.method()), ([quotient, parse("0")], Method::Dense));
}
