use std::process::Stdio;

use crate::Folder;

pub(crate) fn scattered(len: u64) -> String {
    (0..len).map(|at| format!("{},1\n", (2 * at + 1).wrapping_pow(15) >> 2)).collect()
}

#[test]
fn bad_input_names_its_place_and_leaves_the_output_alone() {
    let folder = Folder::with(&["0,1\n-1,2\n", "0,1\n1.23457E+18,1\n", "1\n2\n"]);
    folder.write("out", "kept");
    folder.refuses("convolve a b -o out", 2, "b, line 2: column 1: the index `1.23457E+18`");
    folder.refuses("convolve a a --xor -o out", 2, "a, line 2: under XOR");
    folder.refuses("convolve c c -o out", 2, "--points if it holds indices, or --dense");
    folder.refuses("sumset a c -o out", 2, "a has 2 index columns and c has 1");
    folder.refuses("convolve a missing -o out", 1, "missing:");
    folder.refuses("convolve a a -o no/folder", 1, "no/folder");
    folder.refuses("convolve a a --mod 1", 2, "2 or more");
    folder.refuses("convolve a a --method polynomial", 2, "only finds full matches");
    folder.refuses("search a 1 --method reduce", 2, "auto, direct or dense");
    assert_eq!((folder.read("out"), folder.file_count()), (b"kept".to_vec(), 4));
}

#[test]
fn limits_have_status_3() {
    let folder = Folder::with(&["0,1e999999999\n", "(x+y+1)^1000000000", &scattered(1000)]);
    folder.refuses("convolve a a", 3, "limit of 100000");
    folder.refuses("multiply b b", 3, "--max-memory");
    folder.refuses("convolve c c --method dense", 3, "--method auto");
    folder.refuses("convolve c c --method reduce --max-memory 1M", 3, "--max-memory");
}

#[test]
fn a_product_over_the_budget_streams_the_same_bytes() {
    let folder = Folder::with(&[&scattered(1800)]);
    let whole = folder.run("convolve a a");
    assert_eq!(whole.1.lines().count(), 1800 * 1801 / 2);
    assert!(folder.run("convolve a a --max-memory 12M --threads 2") == whole);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&[&scattered(500)]);
    let mut child = folder
        .command("convolve a a")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
