//! Any bytes give a polynomial or an error, and one that is printed reads back the same. Dropping
//! high terms while the text is expanded gives what dropping them afterwards does.
#![no_main]

use lacunary::Options;
use lacunary::formats::{Polynomial, PolynomialProduct, PolynomialReader, Selection, Source};

/// Longer output would slow the search without reaching new code.
const MOST_PRINTED_BYTES: usize = 4000;

/// The terms up to degree 2 of the product of the sources, as this reader expands them.
fn low_terms(
    reader: &PolynomialReader,
    sources: &[Source],
    modulus: Option<i64>,
) -> Option<Polynomial> {
    let reading = reader.read_all(sources).ok()?;
    let mut job = PolynomialProduct::new(reading.polynomials()).part(low());
    if let Some(modulus) = modulus {
        job = job.modulo(modulus);
    }
    Some(job.run(&Options::new().max_memory(1 << 15).threads(1)).ok()?.0)
}

fn low() -> Selection {
    Selection::whole().max_degree("2".parse().unwrap(), Default::default())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = PolynomialReader::new().options(Options::new().max_memory(1 << 15).threads(1));
    let reader = match bytes.len() % 7 {
        0 => reader.modulo(12),
        1 => reader.short_notation(),
        _ => reader,
    };
    // A zero byte parts two files, whose notations then bear on each other.
    let parts = bytes.splitn(2, |&byte| byte == 0);
    let sources = parts.map(|part| Source::read("polynomial", part, 1 << 16));
    let Ok(sources) = sources.collect::<Result<Vec<_>, _>>() else { return };
    let modulus = bytes.len().is_multiple_of(7).then_some(12);
    let early = low_terms(&reader.clone().for_part(low()), &sources, modulus);
    if let (Some(early), Some(late)) = (early, low_terms(&reader, &sources, modulus)) {
        assert_eq!(early, late);
    }
    let Ok(reading) = reader.read_all(&sources) else { return };
    for polynomial in reading.polynomials() {
        let text = polynomial.to_string();
        if text.len() < MOST_PRINTED_BYTES {
            assert_eq!(text.parse::<Polynomial>().as_ref(), Ok(polynomial), "{text}");
        }
    }
});
