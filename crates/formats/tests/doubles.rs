//! Values as the nearest doubles, in and out.

use lacunary_formats::{
    Contents, DecimalMark, Inputs, Operation, Rational, Selection, Source, TableReader,
};
use lacunary_sparse::{Int, Options};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Fault = Box<dyn std::error::Error + Send + Sync>;

/// The file's first power, and its warnings.
fn echo(contents: Contents, reader: &TableReader, bytes: &[u8]) -> Result<(String, String), Fault> {
    let options = Options::new();
    let mut warnings = String::new();
    let mut inputs =
        Inputs::new(contents, &options, |warning| warnings += &warning.to_string()).float();
    inputs.add(Source::from_bytes("t", bytes.to_vec())?, reader)?;
    let calculation = inputs.into_calculation(&Operation::Power(Int::ONE), &Selection::whole())?;
    let mut text = Vec::new();
    calculation.stream(&options, |rows| Ok::<(), Fault>(rows.write(&mut text)?))?;
    Ok((String::from_utf8(text)?.replace('\n', " ").trim_end().to_owned(), warnings))
}

fn list(text: &str) -> String {
    echo(Contents::List, &TableReader::new().delimiter('\t'), text.as_bytes()).unwrap().0
}

/// A double that is not negative, in units of 2^-1074. Infinity counts as 2^1024.
fn in_least_units(bits: u64) -> Int {
    match bits >> 52 {
        0 => bits.into(),
        exponent => Int::from(bits & ((1 << 52) - 1) | 1 << 52) << (exponent - 1),
    }
}

#[test]
fn fractions_round_to_the_nearest_double_with_ties_to_even() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let edges = [0, 1, (1 << 52) - 1, 1 << 52, 1.0_f64.to_bits() - 1, f64::MAX.to_bits()];
    let random = (0..300).map(|_| rng.random_range(0..f64::MAX.to_bits()));
    for low in edges.into_iter().chain(random) {
        // The midpoint of two neighbours, and a hair to each side.
        let hairs = Int::from(3).pow(70);
        let midpoint = (in_least_units(low) + in_least_units(low + 1)) * hairs.clone();
        for (offset, bits) in [(-1, low), (0, low + low % 2), (1, low + 1)] {
            let text = format!("-{}/{}", &midpoint + &Int::from(offset), &hairs << 1075_u32);
            let expected = Some(-f64::from_bits(bits)).filter(|value| value.is_finite());
            assert_eq!(text.parse::<Rational>().unwrap().to_f64(), expected, "{low} {offset}");
        }
    }
}

#[test]
fn every_double_prints_in_its_fewest_digits_and_reads_back() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut values: Vec<f64> =
        (0..3000).map(|_| f64::from_bits(rng.random_range(1..f64::MAX.to_bits()))).collect();
    values.extend((0..3000).map(|at| (rng.random::<f64>() - 0.5) * 10_f64.powi(at % 30 - 10)));
    let text: String = values.iter().map(|value| format!("{value:.25e}\n")).collect();
    let printed = list(&text);
    assert_eq!(printed.split(' ').count(), values.len());
    for (cell, value) in printed.split(' ').zip(values) {
        let is_plain = (1e-4..1e16).contains(&value.abs());
        let shortest = if is_plain { format!("{value}") } else { format!("{value:e}") };
        assert_eq!((cell.parse(), cell.len()), (Ok(value), shortest.len()), "{cell}");
    }
    let edges = "1 0 0.0001 9.9e-5 1e-5 9e-6 1000000000000000 1e16 -1.5e300 5e-324";
    assert_eq!(list(&edges.replace(' ', "\n")), edges);
}

#[test]
fn every_form_of_number_is_read() {
    let long_tie = format!("9007199254740993.{}1", "0".repeat(5000));
    for (cell, printed) in [
        ("1/3", "0.3333333333333333"),
        ("0.1/0.3", "0.3333333333333333"),
        ("\u{2212}1,234.5", "-1234.5"),
        ("1.234,5", "1234.5"),
        ("2,5E-3", "0.0025"),
        ("+.5", "0.5"),
        ("-0.0", "0"),
        ("0x20000000000001", "9007199254740992"),
        ("9007199254740993", "9007199254740992"),
        (&long_tie, "9007199254740994"),
        ("1e400/1e399", "10"),
        ("0e999999", "0"),
    ] {
        assert_eq!(list(&format!("{cell}\n1\n")), format!("{printed} 1"));
    }
    let commas = TableReader::new().decimal(DecimalMark::Comma);
    assert_eq!(echo(Contents::Terms, &commas, b"1/3;1.000\n").unwrap().0, "1/3,1000");
}

fn npy(dtype: &str, data: &[u8], len: usize) -> Vec<u8> {
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({len},), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[test]
fn arrays_and_matrices_give_doubles() {
    let reader = TableReader::new();
    let doubles = [1e-300_f64, 0.0, -0.1].map(f64::to_be_bytes).concat();
    for (bytes, printed) in [
        (npy(">f8", &doubles, 3), "1e-300 0 -0.1"),
        (npy("<f4", &0.1_f32.to_le_bytes(), 1), "0.10000000149011612"),
        (npy("<f2", &[0, 0x3e], 1), "1.5"),
        (npy("<u8", &[0xff; 8], 1), "1.8446744073709552e19"),
        (npy("<i2", &[0xff; 2], 1), "-1"),
    ] {
        assert_eq!(echo(Contents::List, &reader, &bytes).unwrap().0, printed);
    }
    let skew = b"%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 1.0D-1\n";
    assert_eq!(echo(Contents::Terms, &reader, skew).unwrap().0, "1,2,-0.1 2,1,0.1");
    let by_value = TableReader::new().columns(["value".parse().unwrap(), "row".parse().unwrap()]);
    assert_eq!(echo(Contents::Terms, &by_value, skew).unwrap().0, "-0.1,1 0.1,2");
    let repeats =
        b"%%MatrixMarket matrix coordinate real general\n3 1 3\n2 1 0.1\n2 1 0.2\n3 1 7\n";
    assert_eq!(echo(Contents::List, &reader, repeats).unwrap().0, "0 0.30000000000000004 7");
}

#[test]
fn repeated_indices_add_up_exactly() {
    let terms = b"0,1e300\n0,1\n0,-1e300\n1,1e308\n1,1e308\n1,-1e308\n";
    assert_eq!(echo(Contents::Terms, &TableReader::new(), terms).unwrap().0, "0,1 1,1e308");
}

#[test]
fn what_no_double_holds_is_named() {
    let reader = TableReader::new();
    let market = "%%MatrixMarket matrix array real general\n2 1\n1\n";
    for (bytes, cause) in [
        (b"0,1\n1,nan\n".to_vec(), "t, line 2: column 2: `nan` is not a number"),
        (b"0,-Infinity\n".to_vec(), "t, line 1: column 2: `-Infinity` is not a number"),
        (b"0,1\n1,1.8e308\n".to_vec(), "t, line 2: column 2: `1.8e308` is too large"),
        (b"0,1e300/1e-300\n".to_vec(), "t, line 1: column 2: `1e300/1e-300` is too large"),
        (format!("{market}inf\n").into_bytes(), "t, line 4: `inf` is not a number"),
    ] {
        let message = echo(Contents::Terms, &reader, &bytes).unwrap_err().to_string();
        assert!(message.starts_with(cause), "{message}");
    }
    let array = npy("<f8", &[1.0, f64::NAN].map(f64::to_le_bytes).concat(), 2);
    let message = echo(Contents::List, &reader, &array).unwrap_err().to_string();
    assert!(message.contains("row 2, column 1: NaN"), "{message}");
    for (contents, text, printed, warning) in [
        (Contents::Terms, "0,1\n1,2e-324\n2,1/1e999\n", "0,1", "t, line 2: 2 values are too small"),
        (Contents::List, &format!("{market}-1e-400\n"), "1 0", "t, line 4: a value is too small"),
    ] {
        let outcome = echo(contents, &reader, text.as_bytes()).unwrap();
        assert!(outcome.0 == printed && outcome.1.starts_with(warning), "{outcome:?}");
    }
}
