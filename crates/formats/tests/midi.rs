//! MIDI files at their limits, and their columns.

use lacunary_formats::{ErrorKind, MidiReader, Source};

fn file(track: &[u8]) -> Vec<u8> {
    [b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk", &(track.len() as u32).to_be_bytes()[..], track].concat()
}

/// So many notes of three bytes each, a tick apart.
fn scale(notes: usize) -> Vec<u8> {
    file(&[&[0, 0x90, 60, 1][..], &[1, 62, 1].repeat(notes - 1)].concat())
}

#[test]
fn notes_count_against_the_budget() {
    let within = |notes| Source::read("t", &scale(notes)[..], 1 << 20).unwrap();
    let table = MidiReader::new().read(&within(50_000)).unwrap();
    assert_eq!(table.columns()[0].numerators().get(49_999), Some(49_999.into()));
    assert_eq!(MidiReader::new().read(&within(100_000)).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn columns_are_picked_by_name_unless_the_picks_are_for_another_file() {
    let source = Source::from_bytes("t", scale(2)).unwrap();
    let points = |picks: &[&str]| {
        let reader = MidiReader::new().columns(picks.iter().map(|pick| pick.parse().unwrap()));
        reader.read(&source).map(|mut table| format!("{:?}", table.take_points().unwrap().0))
    };
    assert_eq!(points(&["pitch"]).unwrap(), "{(60), (62)}");
    assert_eq!(points(&["2", "onset"]).unwrap(), "{(60,0), (62,1)}");
    assert_eq!(points(&["beat", "note"]).unwrap(), "{(0,60), (1,62)}");
    assert!(points(&["beat"]).unwrap_err().to_string().contains("no column is named `beat`"));
}

#[test]
fn a_file_with_no_notes_gets_a_warning() {
    let source = Source::from_bytes("t", file(&[0, 0xff, 0x2f, 0])).unwrap();
    let table = MidiReader::new().read(&source).unwrap();
    assert!(table.columns().is_empty());
    assert_eq!(table.warnings(), ["t: the file has no notes"]);
}
