//! Any bytes give a polynomial or an error, and one that is printed reads back the same.
#![no_main]

use lacunary::Options;
use lacunary::formats::{PolynomialReader, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = PolynomialReader::new().options(Options::new().max_memory(1 << 15).threads(1));
    let reader = if bytes.len().is_multiple_of(5) { reader.modulo(12) } else { reader };
    let Ok(source) = Source::read("polynomial", bytes, 1 << 16) else { return };
    let Ok(([p], ring)) = reader.read([&source]) else { return };
    // Zero times each variable keeps the columns the same.
    let mut text = Vec::new();
    ring.write(&mut text, p.terms(), p.denominator()).unwrap();
    ring.variables().iter().for_each(|name| text.extend(format!("+0*{name}").bytes()));
    if text.len() < 4000 {
        let ([q], _) =
            PolynomialReader::new().read([&Source::from_bytes("printed", text).unwrap()]).unwrap();
        assert_eq!(p.terms().support(), q.terms().support());
        let mut values = p.terms().values().iter().zip(q.terms().values());
        assert!(values.all(|(a, b)| &a * q.denominator() == &b * p.denominator()));
    }
});
