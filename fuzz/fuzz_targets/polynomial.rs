//! Any bytes give a polynomial or an error, and one that is printed reads back the same.
#![no_main]

use lacunary::Options;
use lacunary::formats::{Polynomial, PolynomialReader, Source};

/// Longer output would slow the search without reaching new code.
const MOST_PRINTED_BYTES: usize = 4000;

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
    let Ok(reading) = reader.read_all(&sources) else { return };
    for polynomial in reading.polynomials() {
        let text = polynomial.to_string();
        if text.len() < MOST_PRINTED_BYTES {
            assert_eq!(text.parse::<Polynomial>().as_ref(), Ok(polynomial), "{text}");
        }
    }
});
