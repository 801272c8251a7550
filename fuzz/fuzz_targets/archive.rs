//! Any bytes unpack within the budget or give an error, however they arrive.
#![no_main]

use std::io::{self, Read};

use lacunary::formats::Source;

const BUDGET: u64 = 1 << 18;

/// A pipe that gives three bytes at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(3);
        self.0.read(&mut out[..len])
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let whole = Source::read("archive", bytes, BUDGET);
    let trickled = Source::read("archive", Trickle(bytes), BUDGET);
    assert_eq!(whole.as_ref().map(Source::bytes), trickled.as_ref().map(Source::bytes));
    let Ok(source) = whole else { return };
    assert!(source.bytes().len() as u64 <= BUDGET);
    // No layer is left.
    assert_eq!(Source::read("again", source.bytes(), BUDGET).unwrap().bytes(), source.bytes());
});
