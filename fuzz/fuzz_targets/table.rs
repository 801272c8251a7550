//! Any bytes give a table or an error, and a table that is written reads back the same. The seeds
//! lead into delimited text, quoted line breaks, words, doubles, `.npy` arrays and Matrix Market.
#![no_main]

use lacunary::Options;
use lacunary::formats::{
    Contents, DecimalMark, Inputs, MatchRows, Operation, Pick, Selection, Source, TableReader,
    write_rows,
};

const BUDGET: u64 = 1 << 16;

fn written(reader: &TableReader, bytes: &[u8], budget: u64) -> Option<Vec<u8>> {
    let mut table = reader.read(&Source::read("table", bytes, budget).ok()?).ok()?;
    for column in table.columns() {
        assert_eq!(column.numerators().len(), table.columns()[0].numerators().len());
        if let Some(step) = column.rounded_grid() {
            column.clone().snap(&step).ok()?;
        }
    }
    let (points, denominators) = table.take_points().ok()?;
    let mut text = Vec::new();
    write_rows(&mut text, &points, None, &denominators).unwrap();
    Some(text)
}

/// Where the bytes are a list, filling in the zeros of its terms gives that list again.
fn refill(bytes: &[u8]) -> Option<()> {
    let source = Source::read("list", bytes, BUDGET).ok()?;
    let list = TableReader::new().list().read(&source).ok()?.take_list().ok()?;
    let mut inputs = Inputs::new(Contents::List, &Options::new(), |_| {});
    inputs.add(source, &TableReader::new()).ok()?;
    let factors = inputs.into_factors().unwrap();
    let mut fill = factors.convolution_fill().unwrap();
    let mut runs: Vec<_> = fill.runs(&factors.vectors()[0]).collect();
    runs.extend(fill.finish());
    assert!(runs.iter().flatten().eq(list.numerators()));
    Some(())
}

type Fault = Box<dyn std::error::Error + Send + Sync>;

/// The first power of the bytes, with their values as doubles.
fn doubles(contents: Contents, reader: &TableReader, bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    let options = Options::new().threads(1);
    let mut inputs = Inputs::new(contents, &options, |_| {}).float();
    inputs.add(Source::read("doubles", bytes, BUDGET)?, reader)?;
    let power = inputs.into_calculation(&Operation::Power(1.into()), &Selection::whole())?;
    let mut text = Vec::new();
    power.stream(&options, |rows| Ok::<(), Fault>(rows.write(&mut text)?))?;
    Ok(text)
}

/// Where the bytes are points with words in one column, they match themselves unshifted.
fn match_words(bytes: &[u8], column: Pick) -> Option<()> {
    let options = Options::new().threads(1);
    let mut inputs = Inputs::new(Contents::Matching, &options, |_| {}).words_in([column.clone()]);
    for _ in 0..2 {
        inputs.add(Source::read("words", bytes, BUDGET).ok()?, &TableReader::new()).ok()?;
    }
    let search = inputs.into_match(&[column]).ok()?;
    let (matches, _) = search.matching().list(&options).ok()?;
    assert_eq!(matches.len(), 1);
    search.write(Vec::new(), &matches, MatchRows::Points).unwrap();
    Some(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Binary formats fix their own length, so every reader sees every input.
    let readers = [
        TableReader::new(),
        TableReader::new().value_column(),
        TableReader::new().columns([Pick::Number(2), Pick::Name("x".into())]),
        TableReader::new().columns([Pick::Number(2)]).list(),
        TableReader::new().decimal(DecimalMark::Comma).skip_rows(1),
    ];
    for reader in readers {
        if let Some(text) = written(&reader, bytes, BUDGET).filter(|text| text.len() < 4000) {
            assert_eq!(written(&TableReader::new(), &text, u64::MAX), Some(text));
        }
    }
    refill(bytes);
    for contents in [Contents::Terms, Contents::List] {
        if let Ok(text) = doubles(contents, &TableReader::new(), bytes)
            && let Ok(again) = doubles(contents, &TableReader::new().delimiter(','), &text)
        {
            assert_eq!(again, text);
        }
    }
    for column in [Pick::Number(1), Pick::Number(2), Pick::Name("x".into())] {
        match_words(bytes, column);
    }
});
