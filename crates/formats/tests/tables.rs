//! Tables as people save them, and those that must be refused.

use lacunary_formats::{DecimalMark, Error, ErrorKind, Source, TableReader, write_rows};

fn read_with(reader: &TableReader, bytes: impl AsRef<[u8]>) -> Result<String, Error> {
    let mut table = reader.read(&Source::from_bytes("t.csv", bytes.as_ref().to_vec())?)?;
    let ((points, denominators), mut text) = (table.take_points()?, Vec::new());
    write_rows(&mut text, &points, None, &denominators).unwrap();
    Ok(String::from_utf8(text).unwrap())
}

fn read(bytes: impl AsRef<[u8]>) -> Result<String, Error> {
    read_with(&TableReader::new(), bytes)
}

const CLEAN: &str = "-3,0.5\n26,1234.25\n";

#[test]
fn saved_forms_read_as_the_clean_one() {
    let forms = [
        CLEAN,
        "-3;0,5\r\n26;1.234,25",
        "-3\t0.5\r26\t1,234.25\r",
        "  -3   .5\n  26 \t 1234.25  \n",
        "-3 0,5\n26 1234,25\n",
        "-3 | 1/2\n+26 | 4937/4\n",
        "\u{feff}x,y\n\u{2212}3, 0.50,\n\n,,\n0x1A ,1234.25,\n\u{1a}",
        "Results for 2024\n\n\"first\nline\",\"b, c\"\n\"-3\",\"0,5\"\n\"0b11010\",\"1\u{a0}234,25\"\n",
        "Run 7 of 9\n-3,0.5\n26,1234.25\n",
        "sep=;\n;a;b\n;-3;0.5\n;26;1'234.25\n",
        "# x y\n-3.000000000000000000e+00 5.000000000000000000e-01\n2.600000000000000000e+01 1.234250000000000000e+03\n",
        "% made by hand\n-3,0.5 # the first\n// next\n=\"26\",1234.25\n",
    ];
    for form in forms {
        assert_eq!(read(form).as_deref(), Ok(CLEAN), "{form:?}");
    }
}

#[test]
fn encodings_and_gzip_are_undone() {
    let text = format!("durée,µ\n{CLEAN}");
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let legacy: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut zipped, &little).unwrap();
    let zipped = zipped.finish().unwrap();
    assert_eq!(read(&zipped[..zipped.len() - 9]).unwrap_err().kind(), ErrorKind::Invalid);
    for bytes in [
        [&[0xff, 0xfe], &little[..]].concat(),
        [&[0xfe, 0xff], &big[..]].concat(),
        little,
        big,
        legacy,
        zipped,
    ] {
        assert_eq!(read(bytes).as_deref(), Ok(CLEAN));
    }
}

#[test]
fn faults_and_ambiguities_name_their_line_and_cause() {
    let cases = [
        ("1O,2\n3,4\n", 1, "`1O` is not a number"),
        ("x,2\n3,4\n", 1, "`x` is not a number"),
        ("nan,nan\n3,4\n", 1, "`nan` is not a number"),
        ("a,b\n1,2\n#N/A,4\n", 3, "`#N/A` is not a number"),
        ("1,2\r\n3\r\n", 2, "this row has 1 cells, and line 1 has 2"),
        ("1,2,3\n4,,6\n", 2, "column 2: the cell is empty"),
        ("1,2\nx,y\n3,4\n", 2, "`x` is not a number"),
        ("1;1,234\n", 1, "--decimal"),
        ("1;1.234\n", 1, "--decimal"),
        ("1;1,5\n2;2.5\n", 2, "another decimal mark"),
        ("1,000\n2,500\n", 1, "--delimiter"),
        (",x,y\n0,5,6\n", 2, "--columns"),
        ("\"open,b\n1,2\n\"3\",4\n", 1, "quote"),
        ("1\n\"\"\n3\n", 2, "the cell is empty"),
        (",2\n3,4\n", 1, "column 1: the cell is empty"),
        ("1/0\n", 1, "division by zero"),
        (
            "0,1\n1.23457E+18,1\n",
            2,
            "`1.23457E+18` looks rounded by a spreadsheet, which has lost its last 13 digits",
        ),
    ];
    for (text, line, cause) in cases {
        let error = read(text).unwrap_err();
        assert_eq!(
            (error.kind(), error.file(), error.line()),
            (ErrorKind::Invalid, Some("t.csv"), Some(line)),
            "{text:?}: {error}"
        );
        assert!(error.to_string().contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn options_settle_what_is_ambiguous() {
    let reader = TableReader::new;
    let cases = [
        (reader().decimal(DecimalMark::Comma), "1;1,234\n", "1,1.234\n"),
        (reader().decimal(DecimalMark::Point), "1;1,234\n", "1,1234\n"),
        (reader().decimal(DecimalMark::Comma), "1,5\n2\n", "1.5\n2\n"),
        (reader().delimiter(','), "1,000\n", "1,0\n"),
        (reader().skip_rows(1), "0,1\n5,6\n", "5,6\n"),
        (reader().exact_exponents(), "1.5E+11\n", "150000000000\n"),
        (reader().value_column(), "1e3,1.5E+11\n", "1000,150000000000\n"),
        (reader().list(), "3 1 2\n", "1\n2\n3\n"),
        (
            reader().columns(["Y".parse().unwrap(), "2".parse().unwrap()]),
            ",x,y,note\n0,5,6,\n1,7,8,ok\n",
            "6,5\n8,7\n",
        ),
        (reader().columns(["2".parse().unwrap(), "4".parse().unwrap()]), "5,6\n", "5,6\n"),
    ];
    for (reader, text, expected) in cases {
        assert_eq!(read_with(&reader, text).as_deref(), Ok(expected), "{text:?}");
    }
}

#[test]
fn numbers_print_as_integers_then_decimals_then_fractions() {
    assert_eq!(
        read("-1/3\n-1/40\n0\n7/7\n1e-3\n250e-1\n").unwrap(),
        "-1/3\n-0.025\n0\n0.001\n1\n25\n"
    );
}

#[test]
fn a_skipped_line_that_may_be_data_gets_a_warning() {
    let warnings = |text: &str| {
        TableReader::new()
            .read(&Source::from_bytes("t", text.into()).unwrap())
            .unwrap()
            .warnings()
            .len()
    };
    assert_eq!(
        ["about 1\n2\n", "l0,O5\n1,2\n", "x 1 2\n3 4\n", "x1,x2\n1,2\n", "value\n1\n"]
            .map(warnings),
        [1, 1, 1, 0, 0]
    );
}

#[test]
fn limits_are_refused() {
    let one_giant =
        Source::read("t", ("1\n2\n".repeat(5000) + "1e9999").as_bytes(), 1 << 20).unwrap();
    assert_eq!(
        TableReader::new().read(&one_giant).unwrap().take_points().unwrap_err().kind(),
        ErrorKind::Limit
    );
    let fractions: String = (1..3000).map(|denominator| format!("1/{denominator}\n")).collect();
    let tight = Source::read("t", fractions.as_bytes(), 100_000).unwrap();
    assert_eq!(TableReader::new().read(&tight).unwrap_err().kind(), ErrorKind::Limit);
    for text in ["1e999999999".to_owned(), "1e-99999999999999999999".to_owned(), "1,".repeat(5000)]
    {
        assert_eq!(read(text).unwrap_err().kind(), ErrorKind::Limit);
    }
}
