//! Tables as people save them, and those that must be refused.

use lacunary_formats::{
    DecimalMark, Error, ErrorKind, Source, TableReader, write_list, write_rows,
};
use lacunary_sparse::{Int, IntVec, PointSet};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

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

fn picking(picks: &str) -> TableReader {
    TableReader::new().columns(picks.split_terminator(',').map(|pick| pick.parse().unwrap()))
}

/// The rows in the file's order, with spaces between them, and then each warning or the error.
fn outcome(reader: &TableReader, bytes: impl AsRef<[u8]>) -> (String, String) {
    let table = match reader.read(&Source::from_bytes("t", bytes.as_ref().to_vec()).unwrap()) {
        Ok(table) => table,
        Err(error) => return ("refused".to_owned(), error.to_string()),
    };
    let mut rows: Vec<Vec<String>> = Vec::new();
    for column in table.columns() {
        let mut text = Vec::new();
        write_list(&mut text, column.numerators(), column.denominator(), None).unwrap();
        rows.resize(column.numerators().len(), Vec::new());
        for (row, cell) in rows.iter_mut().zip(String::from_utf8(text).unwrap().lines()) {
            row.push(cell.to_owned());
        }
    }
    let rows: Vec<String> = rows.iter().map(|row| row.join(",")).collect();
    (rows.join(" "), table.warnings().join("\n"))
}

/// An empty `message` means that nothing may be said.
#[track_caller]
fn check(reader: &TableReader, bytes: impl AsRef<[u8]>, rows: &str, message: &str) {
    let (found, said) = outcome(reader, &bytes);
    let text = String::from_utf8_lossy(bytes.as_ref());
    assert_eq!(found, rows, "{text:?}: {said}");
    assert!(said.contains(message) && said.is_empty() == message.is_empty(), "{text:?}: {said}");
}

#[test]
fn a_gap_in_a_list_never_vanishes() {
    let cases = [
        ("", "v\n1\n\n7", "refused", "line 3: the line is empty"),
        ("", "1\r\n2\r\n  \r\n7\r\n", "refused", "line 3: the line is empty"),
        ("", "1\n\n2\n\n\n3\n", "refused", "line 2: the line is empty"),
        ("", "v\n\"\"\n7\n", "refused", "line 2: the cell is empty"),
        ("", "\"x\"\nNA\n7\n", "refused", "line 2: column 1: `NA`"),
        ("", "<NA>\n7\n", "refused", "line 1: column 1: `<NA>`"),
        ("", "1\n#SPILL!\n7\n", "refused", "line 2: column 1: `#SPILL!`"),
        ("", "1,,7\n", "refused", "column 2: the cell is empty"),
        ("", ",1,7\n", "refused", "column 1: the cell is empty"),
        ("", "1\t\t7\n", "refused", "column 2: the cell is empty"),
        ("v", "k,v\na,\nb,7\n", "refused", "line 2: column 2: the cell is empty"),
        ("v", "k,v\na,1\nb,\nc,7\n", "refused", "line 3: column 2: the cell is empty"),
        ("v", "k,v\n0,1\n,\n2,7\n", "refused", "line 3: the line is empty"),
        ("2", "a,1\nb,\nc,7\n", "refused", "line 2: column 2: the cell is empty"),
        ("2", "0,\n1,7\n", "refused", "line 1: column 2: the cell is empty"),
        ("v", "t v\nmon 2\ntue\nwed 4\n", "refused", "line 3: this row has 1 cells"),
        ("v", "t v\nmon\ntue 3\nwed 4\n", "3 4", "line 2: skipped `mon`"),
        ("2", "a,\nb,7\n", "7", "line 1: skipped `a,`"),
        ("v", "k,v\na,lost\nb,7\n", "7", "line 2: skipped `a,lost`"),
        ("v", "k,v\na,1\n#2,\nc,7\n", "1 7", "line 3: skipped `#2,`"),
        ("v", "k,v\na,1\n\nc,7\n", "1 7", "line 3: skipped an empty line"),
        ("", "v\n-\n7\n", "7", "line 2: took `-` for a header"),
        ("", "v\n\n1\n7\n", "1 7", "line 2: skipped an empty line"),
        ("", "\n1\n7\n", "1 7", "line 1: skipped an empty line"),
        ("", "1\n\n2\n\n3\n", "1 2 3", "line 2: skipped an empty line"),
        ("", "1\n#####\n7\n", "1 7", "line 2: skipped `#####`"),
        ("", "v\n1\n#Н/Д\n2\n", "1 2", "line 3: skipped `#Н/Д`"),
        ("", "v\n#Error\n1\n2\n", "1 2", "line 2: skipped `#Error`"),
        ("v", "n,v\n#a,NA\nb,3\nc,4\n", "3 4", "line 2: skipped `#a,NA`"),
        ("v", "n,v\n#a,\nb,3\nc,4\n", "3 4", "line 2: skipped `#a,`"),
        ("", "1,7,,\n", "1 7", "empty cells at the end"),
        ("", "# made by hand\n1\n# then\n7\n\n\n", "1 7", ""),
        ("", "\n1,7,\n", "1 7", ""),
    ];
    for (picks, text, rows, message) in cases {
        check(&picking(picks).list(), text, rows, message);
    }
    check(&picking(""), "1\n\n7\n", "1 7", "");
}

#[test]
fn a_row_of_data_is_no_comment_or_title() {
    let took = "as a row, not as a comment";
    let cases = [
        ("x,y", "label,x,y\n#1,0,60\nB,1,62", "0,60 1,62", took),
        ("x,y", "label;x;y\nA;0;60\n% up;1,5;62\n//c;2;64\n", "0,60 1.5,62 2,64", took),
        ("2,3", "#f00 0 60\n#0f0 1 62\n", "0,60 1,62", took),
        ("x,y", "#id\tx\ty\n#1\t0,5\t60\n#2\t1\t62\n", "0.5,60 1,62", took),
        ("x,y", "label,x,y\nA,0,60\n#2,NA,62\n", "refused", "line 3: column 2: `NA`"),
        ("x,y", "label,x,y\n# A,0,60\nB,1,62\n", "1,62", "line 2: skipped `# A,0,60`"),
        ("2,3", "1,0,60\n#2,5,5\n3,1,62\n", "0,60 1,62", "line 2: skipped `#2,5,5`"),
        ("", "0,60\n#5,5\n1,62\n", "0,60 1,62", "line 2: skipped `#5,5`"),
        ("x,y", "label,x,y\n#a note, in, words\nB,1,62\n", "1,62", ""),
        ("x,y", "x colour y\n0 #f00 60\n1 red 62\n", "0,60 1,62", ""),
        ("x,y", "x colour y\n0 red 60\n1 #f00 62\n", "0,60 1,62", ""),
        ("1,4", "0 9 #f00 60\n1 9 #0f0 62\n", "0,60 1,62", ""),
        ("1,2", "0 60 #first\n1 62\n", "0,60 1,62", ""),
        ("2,3", "12 Main St #4,0,60\n", "0,60", ""),
        ("2,3", "A,0,60\nB,,\nC,1,62\n", "refused", "line 2: column 2: the cell is empty"),
        ("2,3", "A,0,60\nB,no,no\nC,1,62\n", "1,62", "line 1: skipped `A,0,60`"),
        ("x,y", "x,y\n0,60 # the first\n1,62\n", "0,60 1,62", ""),
        ("x,y", "label,x,y\nA,0,60\nTotal,0,60\n", "0,60 0,60", "line 3: read `Total,0,60`"),
        ("x,y", "n,x,y\nb,3,4\nGroup two\nd,7,8\n", "refused", "line 3: this row has 1 cells"),
        ("2,3", "n,x,y\nb,3,4\n---\nd,7,8\n", "refused", "line 3: this row has 1 cells"),
        ("x,y", "n,x,y\nb,3,4\n\nSource: me\n", "refused", "line 4: this row has 1 cells"),
        ("2,3", "b,3,4\nGroup two\nd,7,8\n", "7,8", "line 1: skipped `b,3,4`"),
        ("x,y", "n,x,y,t\n#a,1,2,\"p\nq\"\nb,3,4,r\n", "1,2 3,4", took),
        ("", "0,60\n#NB,5\n1,62\n", "0,60 1,62", "line 2: skipped `#NB,5`"),
        ("x,y", "x,2020,y\n0,9,60\n", "0,60", ""),
    ];
    for (picks, text, rows, message) in cases {
        check(&picking(picks), text, rows, message);
    }
}

#[test]
fn row_numbers_from_pandas_and_r_are_no_index() {
    let named = [
        (",e,c\n0,4,1\n1,5,2\n", true),
        ("Unnamed: 0,e,c\n0,4,1\n1,5,2\n", true),
        ("   e  c\n0  4  1\n1  5  2", true),
        ("\"e\" \"c\"\n\"1\" 4 1\n\"2\" 5 2\n", true),
        ("\"\";\"e\";\"c\"\n\"1\";4e+00;1\n\"2\";5;2,0\n", true),
        ("e c\n1 4 1\n2 5 2\n", false),
        ("index,e,c\n0,4,1\n1,5,2\n", false),
    ];
    for (text, is_refused) in named {
        check(&picking("e,c"), text, "4,1 5,2", "");
        check(&picking("2,3"), text, "4,1 5,2", "");
        let (rows, said) = outcome(&picking(""), text);
        assert!(
            said.contains("row numbers") && (rows == "refused") == is_refused,
            "{text}: {said}"
        );
    }
    for text in [
        ",0\n0,4\n1,5\n",
        "Unnamed: 0,0\n0,4\n1,5\n",
        "   0\n0  4\n1  5",
        "\"x\"\n\"1\" 4\n\"2\" 5\n",
    ] {
        check(&picking("2").list(), text, "4 5", "");
        check(&picking(""), text, "refused", "row numbers");
    }
    check(&picking("").list(), "0\n1.5\n2.0\n", "0 1.5 2", "pandas writes such a header");
    check(&picking("").list(), "0\n1.5\n2\n", "0 1.5 2", "");
    check(&picking(""), "1e+05\n1.152921504606846976e+18\n", "100000 1152921504606846976", "2^53");
}

#[test]
fn quoted_cells_hold_anything() {
    let reader = picking("x,y");
    check(&reader, "a,x,y\n\"Flat\n12, Main St\",0,60\n", "0,60", "");
    check(
        &reader,
        "\"a\" \"x\" \"y\"\n\"1\" \"5\\\"\" 0 60\n\"2\" \"\\\"a\\\" b\" 1 62\n",
        "0,60 1,62",
        "",
    );
    check(&reader, "a,x,y\n\"b\r\n\r\nc\",0,60\nd,1,z\n", "refused", "line 5: column 3");
    check(&reader, "a,x,y\n\",0,60\n\",1,62\n", "1,62", "line 2: a quoted cell runs over");
    check(&reader, "a,x,y\n\"b,0,60\n", "refused", "line 2: a quote is not closed");
}

#[test]
fn random_rfc_4180_labels_leave_the_numbers_alone() {
    const PARTS: [&str; 14] =
        ["a", "12", " ", ",", ";", "\t", "\"", "\n", "\r\n", "#", "%", "//", "é", "\\"];
    let mut rng = ChaCha8Rng::seed_from_u64(4180);
    for _ in 0..3000 {
        let label_at = rng.random_range(0..3);
        let mut header = vec!["x", "y"];
        header.insert(label_at, "label");
        let mut text = header.join(",");
        let mut rows = Vec::new();
        for _ in 0..rng.random_range(1..5) {
            let mut label: String = (0..rng.random_range(0..5))
                .map(|_| PARTS[rng.random_range(0..PARTS.len())])
                .collect();
            if label.contains([',', '"', '\n']) {
                label = format!("\"{}\"", label.replace('"', "\"\""));
            }
            let mut cells =
                vec![rng.random_range(-9..99).to_string(), rng.random_range(0..9).to_string()];
            rows.push(cells.join(","));
            cells.insert(label_at, label);
            text = format!("{text}\r\n{}", cells.join(","));
        }
        let (found, said) = outcome(&picking("x,y"), &text);
        let may_be_switched_off = text.lines().any(|line| {
            let rest = line.trim_start().trim_start_matches(['#', '%', '/']);
            rest.len() < line.trim_start().len() && rest.starts_with([' ', '1'])
        });
        let is_right = found == rows.join(" ");
        assert!(is_right || may_be_switched_off && !said.is_empty(), "{text:?}: {found}: {said}");
    }
}

#[test]
fn empty_files_and_empty_last_cells_are_named() {
    for text in ["", "\n\n", "# nothing\n"] {
        check(&picking(""), text, "", "t: the file is empty");
    }
    check(&picking(""), "1,2\n3,\n", "refused", "line 2: column 2: the cell is empty");
    check(&picking(""), "1,\n3,4\n", "refused", "line 1: column 2: the cell is empty");
    check(&picking(""), "e,c\n1,\n", "refused", "line 2: column 2: the cell is empty");
    check(&picking("1,3"), "1,2,\n4,5,6\n", "refused", "line 1: column 3: the cell is empty");
}

fn npy(version: u8, dtype: &str, is_fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': {dtype}, 'fortran_order': {order}, 'shape': ({shape}), }}  \n");
    let len = (header.len() as u32).to_le_bytes();
    let len = &len[..if version == 1 { 2 } else { 4 }];
    [b"\x93NUMPY", &[version, 0][..], len, header.as_bytes(), data].concat()
}

#[test]
fn npy_reads_every_dtype_in_both_byte_orders() {
    let cases: [(&str, &[u8], &str); 12] = [
        ("b1", &[1], "1"),
        ("i1", &[0x80], "-128"),
        ("u1", &[0xff], "255"),
        ("i2", &(-300_i16).to_le_bytes(), "-300"),
        ("u2", &65_534_u16.to_le_bytes(), "65534"),
        ("i4", &i32::MIN.to_le_bytes(), "-2147483648"),
        ("u4", &(u32::MAX - 1).to_le_bytes(), "4294967294"),
        ("i8", &i64::MIN.to_le_bytes(), "-9223372036854775808"),
        ("u8", &(u64::MAX - 1).to_le_bytes(), "18446744073709551614"),
        ("f2", &[1, 0x80], "-0.000000059604644775390625"),
        ("f4", &0.1_f32.to_le_bytes(), "0.100000001490116119384765625"),
        ("f8", &1e23_f64.to_le_bytes(), "99999999999999991611392"),
    ];
    for (code, little, value) in cases {
        let big: Vec<u8> = little.iter().rev().copied().collect();
        check(&picking(""), npy(1, &format!("'<{code}'"), false, "1,", little), value, "");
        check(&picking(""), npy(2, &format!("'>{code}'"), false, "", &big), value, "");
    }
}

#[test]
fn npy_floats_are_their_exact_values() {
    let mut rng = ChaCha8Rng::seed_from_u64(754);
    let edges = [f64::MAX, f64::MIN_POSITIVE, 5e-324, 0.1, 0.0];
    let random = (0..200).map(|_| f64::from_bits(rng.random())).filter(|x| x.is_finite());
    for x in random.chain(edges) {
        let exact = format!("{x:.1100}");
        let exact = exact.trim_end_matches('0').trim_end_matches('.');
        check(&picking(""), npy(1, "'<f8'", false, "1,", &x.to_le_bytes()), exact, "");
    }
}

#[test]
fn npy_shapes_and_faults() {
    let six = [1, 2, 3, 4, 5, 6];
    let all = picking("");
    check(&all, npy(3, "'|u1'", false, "2, 3", &six), "1,2,3 4,5,6", "");
    check(&picking("3,1"), npy(1, "'|u1'", true, "2L, 3L", &six), "5,1 6,2", "");
    check(&picking("").list(), npy(1, "'|u1'", false, "1, 6", &six), "1 2 3 4 5 6", "");
    check(&all, npy(1, "'|u1'", false, "0, 3", &[]), "", "empty");
    let fields = "[('l', '|S2'), ('e', '|i1'), ('', '|V1'), ('c', '>i2')]";
    check(&picking("c,e"), npy(1, fields, false, "1,", &six), "1286,3", "");
    let faults = [
        (npy(1, fields, false, "1,", &six), "holds text"),
        (npy(1, "'|u1'", false, "7,", &six), "cut short"),
        (npy(1, "'|u1'", false, "5,", &six), "has more after it"),
        (npy(1, "'|u1'", false, "4294967296, 4294967296", &[]), "cut short"),
        (npy(1, "'|u1'", false, "1, 2, 3", &six), "3 dimensions"),
        (npy(1, "'|O'", false, "1,", &six), "object array"),
        (npy(1, "'<c8'", false, "1,", &[0; 8]), "complex"),
        (npy(1, "'<f16'", false, "1,", &[0; 16]), "long doubles"),
        (npy(1, "'<f2'", false, "2,", &[0, 0, 0, 0x7e]), "row 2, column 1: NaN"),
        (npy(1, "'<f2'", false, "1,", &[0, 0xfc]), "infinity"),
        (npy(1, &"[".repeat(999), false, "1,", &[0]), "damaged"),
        (npy(4, "'|u1'", false, "6,", &six), "version 4"),
        ([&b"PK\x03\x04"[..], &[0; 22], b"\x05\0\0\0a.npy"].concat(), ".npz"),
    ];
    for (file, cause) in faults {
        check(&all, file, "refused", cause);
    }
}

#[test]
fn matrix_market_is_its_entries() {
    let cases = [
        ("coordinate integer general\n% note\n\n3 3 1\n2 1 5\n", "2,1,5", ""),
        ("Coordinate Real Symmetric\n2 2 2\n1 1 .5\n2 1 1.0D+01\n", "1,1,0.5 1,2,10 2,1,10", ""),
        ("coordinate real skew-symmetric\n2 2 1\n2 1 2.5\n", "1,2,-2.5 2,1,2.5", ""),
        ("coordinate pattern general\n2 3 1\n2 3\n", "2,3,1", ""),
        ("array integer general\n2 2\n1\n2\n0\n4\n", "1,1,1 2,1,2 2,2,4", ""),
        ("array integer symmetric\n2 2\n1\n2\n3\n", "1,1,1 1,2,2 2,1,2 2,2,3", ""),
        ("array integer skew-symmetric\n3 3\n0\n0\n7\n", "2,3,-7 3,2,7", ""),
        ("coordinate real general\n2 2 0\n", "", "empty"),
        ("coordinate complex general\n1 1 1\n1 1 0 1\n", "refused", "complex"),
        ("coordinate real general\n2 2 2\n1 1 1\n", "refused", "2 entries, and there are 1"),
        ("array real general\n1 1\n1\n2\n", "refused", "1 entries, and there are 2"),
        ("coordinate real general\n2 2 1\n0 1 1\n", "refused", "line 3: the index `0`"),
        ("coordinate real general\n2 2 1\n1 3 1\n", "refused", "from 1 to 2"),
        ("coordinate real general\n2 2 1\n1 1\n", "refused", "no value"),
        ("coordinate real general\n2 2 1\n1 1 1,500\n", "refused", "not a number"),
        ("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "refused", "both sides"),
        ("coordinate real symmetric\n2 3 0\n", "refused", "square"),
        ("coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "refused", "diagonal"),
    ];
    for (text, rows, message) in cases {
        check(&picking("").value_column(), format!("%%MatrixMarket matrix {text}"), rows, message);
    }
    let start = "%%MatrixMarket matrix coordinate";
    check(&picking(""), format!("{start} pattern general\n2 3 1\n2 3\n"), "2,3", "");
    check(&picking("column,row"), format!("{start} real general\n2 3 1\n2 3 9\n"), "3,2", "");
    check(&picking("").skip_rows(2), format!("{start} real general\n2 3 7\n2 3 9\n"), "2,3,9", "");
    let rest = "matrix coordinate integer general";
    for banner in [
        format!("% made by me\n%%MatrixMarket {rest}"),
        format!("A title\n# a note\n%% MatrixMarket {rest}"),
        format!("\"%%MatrixMarket {rest}\""),
        format!("\u{1b}[32m%%MatrixMarket {rest}\u{1b}[0m"),
    ] {
        check(&picking(""), format!("{banner}\n3 3 1\n2 1 5\n"), "2,1,5", "");
    }
    check(&picking(""), "% MatrixMarket had these\n3 3 1\n2 1 5\n", "3,3,1 2,1,5", "");
    let list = picking("").list();
    check(&list, format!("{start} real general\n1 4 3\n1 3 .5\n1 2 7\n1 3 1\n"), "0 7 1.5 0", "");
    check(&list, format!("{start} real general\n2 1 0\n"), "0 0", "");
    check(&list, format!("{start} real general\n2 2 0\n"), "refused", "2 by 2");
    check(&list, format!("{start} real general\n9999999999999999 1 0\n"), "refused", "memory");
}

#[test]
fn wide_rows_and_widened_columns_count_against_the_budget() {
    let widened = "1\n".repeat(50_000) + "1e70\n";
    for text in [",".repeat(100_000), "1 ".repeat(100_000), "1\n".repeat(200_000), widened] {
        let source = Source::read("t", text.as_bytes(), 1 << 20).unwrap();
        assert_eq!(picking("").list().read(&source).unwrap_err().kind(), ErrorKind::Limit);
    }
    let source = Source::read("t", "1 ".repeat(10_000).as_bytes(), 1 << 20).unwrap();
    let list = picking("").list().read(&source).unwrap().take_list().unwrap();
    assert_eq!(list.numerators().len(), 10_000);
}

/// Keeps what is written, and the size of the largest single write.
#[derive(Default)]
struct Recorder {
    text: Vec<u8>,
    largest: usize,
}

impl std::io::Write for Recorder {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.largest = self.largest.max(bytes.len());
        self.text.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn long_numbers_are_written_in_short_runs() {
    let zeros = "0".repeat(500);
    let long: Int = format!("1{zeros}").parse().unwrap();
    let points = PointSet::from_points(1..=4000).scaled(std::slice::from_ref(&long)).unwrap();
    let mut rows = Recorder::default();
    write_rows(&mut rows, &points, None, &[]).unwrap();
    assert!(
        rows.text == (1..=4000).map(|n| format!("{n}{zeros}\n")).collect::<String>().as_bytes()
    );

    let values: IntVec =
        (0..300_000).map(|at| if at < 4000 { long.clone() } else { Int::ONE }).collect();
    let mut list = Recorder::default();
    write_list(&mut list, &values, &Int::ONE, None).unwrap();
    assert!(list.text == (format!("{long}\n").repeat(4000) + &"1\n".repeat(296_000)).as_bytes());

    let mut fractions = Recorder::default();
    write_list(&mut fractions, &[1; 4000].into(), &long, None).unwrap();
    assert!(fractions.text == format!("0.{}1\n", &zeros[1..]).repeat(4000).as_bytes());
    assert!([rows, list, fractions].iter().all(|written| written.largest < 1 << 20));
}
