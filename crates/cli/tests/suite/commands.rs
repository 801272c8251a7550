use crate::Folder;

const DENSE: &[&str] = &["auto", "direct", "dense"];
const SPARSE: &[&str] = &["auto", "direct", "dense", "reduce"];
const MATCHERS: &[&str] = &["auto", "direct", "dense", "reduce", "polynomial", "deterministic"];

#[test]
fn products_of_tables() {
    let cases = [
        (
            "convolve a a",
            ["0,1\n9223372036854775808,1\n", ""],
            "0,1 9223372036854775808,2 18446744073709551616,1",
        ),
        ("convolve a b", ["0.5,1/3\n0.5,1/3\n", "1/3,0.3\n0,3\n"], "0.5,2 5/6,0.2"),
        ("convolve a b --mod 7", ["0,1/2\n", "1,-1\n2,7\n"], "1,3"),
        ("convolve a b --xor", ["0,1\n1,2\n", "0,3\n1,4\n"], "0,11 1,10"),
        ("convolve a a --points --cyclic 4,1.5", ["1,1\n3,1\n", ""], "0,0.5,2 2,0.5,2"),
        ("convolve a b", ["", "1,2,3\n"], ""),
        ("correlate a b", ["5,2\n", "7,3\n0,1\n"], "-2,6 5,2"),
        ("convolve a b --dense", ["0\n2\n-3\n0\n", "1,4\n"], "0 2 5 -12 0"),
        ("convolve a a --dense", ["3037000500", ""], "9223372037000250000"),
        ("convolve a b --dense --xor", ["1 2 0", "3 4"], "11 10 0 0"),
        ("convolve a b --dense --cyclic 2", ["1 2", "3 4"], "11 10"),
        ("correlate a b --dense", ["1 2 3", "0 1 0.5"], "0.5 2 3.5 3 0"),
        ("sumset a b", ["0\n10\n10\n", "-1\n9\n"], "-1 9 19"),
        ("sumset a a --xor", ["3\n0xa\n", ""], "0 9"),
        (
            "three-sum a a b",
            ["1,0\n2,0\n3,0.5\n", "4,0.5\n4,0\n9,9\n"],
            "4,0,2,0,2,0 4,0.5,1,0,3,0.5",
        ),
        ("multiply a b", ["x + 1/2", "(x - 1/2)*y^-1"], "x^2*y^(-1) - 1/4*y^(-1)"),
        ("multiply a a --mod 5", ["x**2 - 1", ""], "x**4 + 3*x**2 + 1"),
        ("multiply a b", ["-94906267", "94906267\n"], "-9007199515875289"),
    ];
    for (arguments, files, rows) in cases {
        Folder::with(&files).check(arguments, SPARSE, rows);
    }
}

#[test]
fn matching_with_and_without_an_index() {
    let folder =
        Folder::with(&["beat,pitch\n0,60\n0.5,64\n4,62\n4.5,66\n8,60\n", "1/3,60\n5/6,64\n"]);
    folder.check("index a -o i", &["auto", "deterministic"], "");
    for text in ["a", "i"] {
        folder.check(&format!("match {text} b"), MATCHERS, "-1/3,0 11/3,2");
        folder.check(&format!("match {text} b --fixed 2"), MATCHERS, "-1/3,0");
        folder.check(
            &format!("match {text} b --fixed 2 --min-matches 1"),
            SPARSE,
            "-1/3,0,2 23/3,0,1",
        );
    }
    folder.check("match a b --fixed pitch --plot p.svg", &["auto"], "-1/3,0");
    assert!(String::from_utf8(folder.read("p.svg")).unwrap().contains("1 match in 5 points"));
    folder.write("cut", &folder.read("i")[..40]);
    folder.refuses("match cut b", 2, "cut: the index is damaged");
}

#[test]
fn indices_of_thousands_of_bits() {
    let big = |low: &str| format!("0x1{low:0>1000}\n");
    let folder =
        Folder::with(&[&["0\n3\n", &big("5"), &big("6")].concat(), &["1\n", &big("7")].concat()]);
    let methods = ["auto", "direct", "reduce", "polynomial", "deterministic"];
    folder.check("match a b", &methods, "-1");
    folder.check("index a --xor -o i", &["auto"], "");
    assert_eq!(
        folder.run("match i b --method deterministic").1,
        folder.run("match a b --xor --method direct").1
    );
    assert_eq!(folder.run("match i b").1.lines().count(), 4);
    for job in ["convolve a b --points", "convolve a b --points --xor"] {
        assert_eq!(
            folder.run(&format!("{job} --method reduce")),
            folder.run(&format!("{job} --method direct"))
        );
    }
}

#[test]
fn rounded_triplets_need_a_grid() {
    let folder =
        Folder::with(&["82.0000000000\n82.3333360000\n82.6666640000\n", "0\n0.33333\n0.66667\n"]);
    folder.check("match a b --grid 1/12", MATCHERS, "82");
    let (status, printed, warning) = folder.run("match a b");
    assert!(status == 0 && printed.is_empty() && warning.contains("--grid 1/12"), "{warning}");
}

#[test]
fn headers_in_another_order_get_a_warning() {
    let folder = Folder::with(&["x,y\n1,2\n", "y,x\n20,10\n"]);
    assert!(folder.run("sumset a b").2.contains("another order"));
    assert_eq!(folder.run("sumset a b --columns x,y"), (0, "11,22\n".into(), String::new()));
}

#[test]
fn midi_is_matched_in_quarter_notes() {
    let folder = Folder::with(&["", "0,0\n1,2\n"]);
    folder.write("a", b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0f\0\x90\x3c\x40\0\xff\x01\x01\x41\x60\x3e\x40\0\x3c\0");
    folder.check("match a b", MATCHERS, "0,60");
}

#[test]
fn dense_commands() {
    let cases = [
        ("search a A?GT --wildcard ? --max-mismatches 1", ["ACGTACGA", ""], "0,0 4,1"),
        ("search a --pattern-file b --wildcard ?", ["AC?TA", "CGT\r\n"], "1,0"),
        ("search a gt", [">=one x\nAcg\n\ntG\n>a,b\nTGT\n", ""], "\"'=one\",2,0 \"a,b\",1,0"),
        ("search a >x --bytes", [">x 1>x", ""], "0,0 4,0"),
        ("distance a b", ["1\n2.5\n4\n", "1 2"], "0,0.25 1,6.25"),
        ("divide a b --mod 7", ["t^2 + 1", "t + 1"], "t + 6 2"),
    ];
    for (arguments, files, rows) in cases {
        Folder::with(&files).check(arguments, DENSE, rows);
    }
}

#[test]
fn a_million_nines_squared() {
    let (k, folder) = (1_000_000, Folder::with(&[&"9".repeat(1_000_000)]));
    assert!(
        folder.run("multiply a a").1 == format!("{}8{}1\n", "9".repeat(k - 1), "0".repeat(k - 1))
    );
}

#[test]
fn stats_report_the_settings() {
    let folder = Folder::with(&["0,1\n5,1\n"]);
    let mut command = folder.command("convolve a - --seed 9 --threads 3 --stats -o out");
    let output = command
        .env("LACUNARY_SIMD", "scalar")
        .stdin(std::fs::File::open(folder.0.path().join("a")).unwrap())
        .output()
        .unwrap();
    let expected = r#"{"method":"direct","simd":"scalar","threads":3,"seed":9,"rounds":0,"rows":3,"compute_seconds":"#;
    assert!(output.stdout.is_empty() && output.stderr.starts_with(expected.as_bytes()));
    assert_eq!(folder.read("out"), b"0,1\n5,2\n10,1\n");
}

#[test]
fn either_seed_of_the_stats_repeats_a_run() {
    let terms: String = (0..60_u64).map(|at| format!("{},1\n", at.pow(9))).collect();
    let folder = Folder::with(&[&terms]);
    let course = |seed: &str| {
        let (_, _, stats) =
            folder.run(format!("convolve a a --method reduce --stats {seed}").trim_end());
        ["seed", "full_seed", "rounds"].map(|name| {
            let value = stats.split_once(&format!(r#""{name}":"#)).unwrap().1;
            value.split([',', '}']).next().unwrap().trim_matches('"').to_owned()
        })
    };
    let [seed, full_seed, rounds] = course("");
    assert!(full_seed.len() == 66 && !full_seed.starts_with("0x000000000000"));
    assert_eq!(course(&format!("--seed {full_seed}")), [&*seed, &full_seed, &rounds]);
    let [short_seed, _, short_rounds] = course(&format!("--seed {seed}"));
    assert_eq!([short_seed, short_rounds], [seed, rounds]);
}

#[test]
fn help_has_examples_and_completions_name_the_commands() {
    let folder = Folder::with(&[]);
    for command in [
        "convolve",
        "correlate",
        "sumset",
        "match",
        "index",
        "three-sum",
        "multiply",
        "divide",
        "search",
        "distance",
    ] {
        assert!(
            folder.run(&format!("{command} --help")).1.contains(&format!("  lacunary {command} "))
        );
        assert!(folder.run("completions bash").1.contains(command));
    }
}
