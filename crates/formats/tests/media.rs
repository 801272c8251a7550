//! MIDI and FASTA.

use lacunary_formats::{Error, MidiReader, Source, is_fasta, read_fasta, write_rows};

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_be_bytes(), body].concat()
}

fn midi(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let header = chunk(b"MThd", &[0, format, 0, tracks.len() as u8, division[0], division[1]]);
    let tracks = tracks.iter().flat_map(|track| [chunk(b"XFIH", b"other"), chunk(b"MTrk", track)]);
    [header].into_iter().chain(tracks).flatten().collect()
}

fn notes(reader: MidiReader, file: &[u8]) -> Result<String, Error> {
    let (points, denominators) =
        reader.read(&Source::from_bytes("t.mid", file.to_vec())?)?.take_points()?;
    let mut text = Vec::new();
    write_rows(&mut text, &points, None, &denominators).unwrap();
    Ok(String::from_utf8(text).unwrap().replace('\n', " "))
}

const RUNNING: &[u8] = &[0, 0x90, 0x3c, 0x40, 0, 0xff, 1, 1, 0x41, 0x60, 0x3e, 0x40, 0, 0x3c, 0];
const DRUM: &[u8] = &[0, 0xc9, 5, 0, 0xf0, 1, 0xf7, 0x20, 0x99, 35, 1, 0, 0xff, 0x2f, 0];

#[test]
fn running_status_outlives_a_meta_event() {
    let file = midi(0, [0, 96], &[RUNNING]);
    let wrapped =
        [b"RIFF\0\0\0\0RMIDINFO\x01\0\0\0x\0data", &(file.len() as u32).to_le_bytes()[..], &file]
            .concat();
    assert_eq!(
        [file, wrapped].map(|file| notes(MidiReader::new(), &file).unwrap()),
        ["0,60 1,62 "; 2]
    );
}

#[test]
fn formats_timing_and_percussion_are_as_documented() {
    let read = |format, division| {
        notes(MidiReader::new(), &midi(format, division, &[RUNNING, DRUM])).unwrap()
    };
    assert_eq!(read(1, [0, 96]), "0,60 1/3,35 1,62 ");
    assert_eq!(read(2, [0, 96]), "0,60 1,62 4/3,35 ");
    assert_eq!(read(1, [0xe7, 40]), "0,60 0.032,35 0.096,62 ");
    assert_eq!(
        notes(MidiReader::new().no_percussion(), &midi(1, [0, 96], &[RUNNING, DRUM])).unwrap(),
        "0,60 1,62 "
    );
}

#[test]
fn a_cut_midi_file_is_an_error() {
    let file = midi(1, [0, 96], &[RUNNING, DRUM]);
    assert!((0..file.len()).all(|len| notes(MidiReader::new(), &file[..len]).is_err()));
    assert!(notes(MidiReader::new(), &midi(0, [0, 0], &[RUNNING])).is_err());
}

#[test]
fn fasta_ignores_layout_and_case_but_not_strays() {
    let source = |text: &str| Source::from_bytes("t.fa", text.into()).unwrap();
    let saved =
        source("\u{feff}\r\n;old comment\r\n>a first\r\nAC gt\r\n\r\nnn\r\n>empty\r\n> b\rT*");
    let records = read_fasta(&saved).unwrap();
    let records: Vec<_> =
        records.iter().map(|record| (&record.id[..], &record.sequence[..])).collect();
    assert_eq!(records, [("a", &b"ACGTNN"[..]), ("empty", b""), ("b", b"T*")]);
    assert!(is_fasta(&saved) && !is_fasta(&source("ACGT\n>a")));
    assert_eq!(read_fasta(&source(">a\nAC\nGT>b\n")).unwrap_err().line(), Some(3));
}
