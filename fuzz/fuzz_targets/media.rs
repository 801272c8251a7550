//! Any bytes give notes or an error.
#![no_main]

use lacunary::formats::{MidiReader, Source, is_midi};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::read("media", bytes, 1 << 20) else { return };
    if let Ok(mut notes) = MidiReader::new().read(&source) {
        let (points, _) = notes.take_points().unwrap();
        assert!(points.iter().all(|note| note.to_vec::<u128>().is_some_and(|note| note[1] < 128)));
        assert!(is_midi(&source) || source.bytes().starts_with(b"RIFF"));
    }
});
