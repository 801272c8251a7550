//! Any bytes give a table or an error, and a table that is written reads back the same.
#![no_main]

use lacunary::formats::{DecimalMark, Pick, Source, TableReader, write_rows};

fn written(reader: &TableReader, bytes: &[u8]) -> Option<Vec<u8>> {
    let mut table = reader.read(&Source::read("table", bytes, 1 << 16).ok()?).ok()?;
    for column in table.columns() {
        if let Some(step) = column.rounded_grid() {
            column.clone().snap(&step).ok()?;
        }
    }
    let ((points, denominators), mut text) = (table.take_points().ok()?, Vec::new());
    write_rows(&mut text, &points, None, &denominators).unwrap();
    Some(text)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = match bytes.len() % 8 {
        0 => TableReader::new().list(),
        1 => TableReader::new().columns([Pick::Number(2), Pick::Name("x".into())]),
        2 => TableReader::new().decimal(DecimalMark::Comma).skip_rows(1),
        3 => TableReader::new().columns([Pick::Number(2)]),
        _ => TableReader::new(),
    };
    if let Some(text) = written(&reader, bytes).filter(|text| text.len() < 4000) {
        assert_eq!(written(&TableReader::new(), &text), Some(text));
    }
});
