//! Any bytes give notes, sequences or an error.
#![no_main]

use lacunary::formats::{MidiReader, Source, is_fasta, is_midi, read_fasta};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::read("media", bytes, 1 << 20) else { return };
    if let Ok(mut notes) = MidiReader::new().read(&source) {
        let (points, _) = notes.take_points().unwrap();
        assert!(points.iter().all(|note| note.to_vec::<u128>().is_some_and(|note| note[1] < 128)));
        assert!(is_midi(&source) || source.bytes().starts_with(b"RIFF"));
    }
    if let Ok(records) = read_fasta(&source) {
        assert_eq!(is_fasta(&source), !records.is_empty());
        let mut letters = records.iter().flat_map(|record| &record.sequence);
        assert!(letters.all(|letter| letter.is_ascii_uppercase() || b"*-.?".contains(letter)));
    }
});
