//! Tables and lists from other programs, and the files of one job together.

use crate::Folder;

const METHODS: &[&str] = &["auto", "direct", "dense", "reduce"];

#[test]
fn other_programs_tables_give_their_terms() {
    let market = "%%MatrixMarket matrix coordinate integer general\n3 3 1\n2 1 5\n";
    let cases = [
        ("--points --columns x,y", ["label,x,y\n#1,0,60\nB,1,62", "0,0"], "0,60,1 1,62,1"),
        ("--columns e,c", ["\"e\" \"c\"\n\"1\" 0 1", "0,1"], "0,1"),
        ("--columns e,c", ["a,e,c\n\"Flat\n12, Main St\",3,4\n", "0,1"], "3,4"),
        ("--mod 9", [market, "0,0,1"], "2,1,5"),
    ];
    for (options, files, rows) in cases {
        Folder::with(&files).check(&format!("convolve a b {options}"), METHODS, rows);
    }
}

#[test]
fn an_npy_array_is_a_table_and_its_floats_need_a_grid() {
    let folder = Folder::with(&["", "0,1"]);
    let header =
        b"\x93NUMPY\x01\0\x3b\0{'descr': '<f8', 'fortran_order': False, 'shape': (1, 2), }";
    folder.write("a", [&header[..], &0.1_f64.to_le_bytes(), &2.5_f64.to_le_bytes()].concat());
    folder.check("convolve a b --grid 0.01", METHODS, "0.1,2.5");
    assert!(folder.run("convolve a b").2.contains("round these indices with --grid"));
}

#[test]
fn doubtful_tables_name_the_line_the_cause_and_the_way_out() {
    let folder = Folder::with(&["v\n1\n\n7", "Unnamed: 0,e,c\n0,5,1\n", ""]);
    folder.refuses("convolve a a --dense", 2, "a, line 3: the line is empty");
    folder.refuses("distance a a", 2, "write 0 for a missing value");
    folder.refuses("convolve b b", 2, "row numbers; choose the columns with --columns");
    folder.refuses("sumset a a --grid 1,2", 2, "give --grid one, or one for each");
    folder.refuses("convolve a a --points --cyclic 1,2", 2, "give --cyclic one, or one for each");
    let (status, printed, warning) = folder.run("sumset a c");
    assert!(
        status == 0 && printed.is_empty() && warning.starts_with("warning: c: the file is empty")
    );
}

#[test]
fn points_that_merge_get_a_warning_or_are_kept() {
    let folder = Folder::with(&["0.101\n0.102\n", "0\n"]);
    for command in ["convolve", "correlate"] {
        let job = format!("{command} a b --points --grid 0.01");
        let (_, printed, warning) = folder.run(&job);
        assert_eq!(printed, "0.1,1\n");
        assert!(warning.contains("a: 2 rows merge into 1") && warning.contains("--keep-repeats"));
        folder.check(&format!("{job} --keep-repeats"), METHODS, "0.1,2");
        assert_eq!(folder.run(&format!("{job} --keep-repeats")).2, "");
    }
    folder.refuses("convolve a b --keep-repeats", 2, "--points");
}

#[test]
fn a_very_wide_row_is_refused_within_the_budget() {
    let folder = Folder::with(&[&",".repeat(2 << 20)]);
    folder.refuses("convolve a a --max-memory 4M", 3, "so many cells");
}

#[test]
fn witnesses_may_have_more_columns_than_a_point() {
    let row = |cell: &str| [cell; 1400].join(",");
    let folder = Folder::with(&[&row("1"), &row("2")]);
    assert!(folder.run("three-sum a a b").1 == [row("2"), row("1"), row("1") + "\n"].join(","));
}

#[test]
fn an_index_is_only_the_text_of_a_match() {
    let folder = Folder::with(&["0\n1\n", ""]);
    folder.check("index a -o i", &["auto"], "");
    for job in ["match a i", "sumset i a", "index i -o j"] {
        folder.refuses(job, 2, "i: an index can only be the text");
    }
    folder.check("index b -o empty", &["auto"], "");
    folder.check("match empty a", METHODS, "");
    folder.refuses("match i b", 2, "b: the pattern is empty");
}

#[test]
fn a_plot_and_its_table_are_written_together_or_not_at_all() {
    let folder = Folder::with(&["0\n1\n5\n6\n", "0\n1\n", "0,0,0\n"]);
    folder.refuses("match c c --plot p.svg -o rows", 2, "column");
    folder.refuses("match a b --plot no/p.svg -o rows", 1, "no/p.svg");
    assert_eq!(folder.file_count(), 3);
    folder.check("match a b --plot p.svg -o rows", METHODS, "");
    assert_eq!(folder.read("rows"), b"0\n5\n");
    assert!(String::from_utf8(folder.read("p.svg")).unwrap().contains("2 matches"));
}

#[test]
fn the_statistics_cover_the_plot() {
    let folder = Folder::with(&["0\n1\n5\n6\n", "0\n1\n"]);
    let rounds = |extra: &str| -> u32 {
        let stats = folder.run(&format!("match a b --method reduce --seed 1 --stats{extra}")).2;
        stats.split("\"rounds\":").nth(1).unwrap().split(',').next().unwrap().parse().unwrap()
    };
    assert!(rounds(" --plot p.svg") > rounds(""));
}
