//! `--float` and `--prune`.

use super::Folder;

const METHODS: &[&str] = &["auto", "direct", "dense", "reduce"];

#[test]
fn floats_go_with_every_other_setting() {
    let tenths = ["0,0.1\n1/3,0.2\n", "0,1\n1/3,1\n"];
    let whole = ["0,0.1\n1,0.2\n", "0,1\n1,1\n"];
    for (arguments, files, rows) in [
        ("convolve a b", tenths, "0,0.1 1/3,0.30000000000000004 2/3,0.2"),
        ("correlate a b", tenths, "-1/3,0.1 0,0.30000000000000004 1/3,0.2"),
        ("convolve a b b --within 0.5:", tenths, "2/3,0.5 1,0.2"),
        ("convolve a b --cyclic 2/3 --within :0", tenths, "0,0.30000000000000004"),
        ("convolve a b --xor", whole, "0,0.30000000000000004 1,0.30000000000000004"),
        (
            "convolve a b",
            ["0,1e300\n1,1\n2,-1e300\n", "0,1\n1,1\n2,1\n"],
            "0,1e300 1,1e300 2,1 3,-1e300 4,-1e300",
        ),
        ("convolve a b --dense", ["0 1e-200 0", "1e-200 2"], "0 0 2e-200 0"),
        ("correlate a b --dense --shard 1/2", ["1 2 3", "0 1 0.5"], "3.5 3 0"),
        ("convolve a a --points", ["0\n1\n", ""], "0,1 1,2 2,1"),
        ("convolve a a --points --keep-repeats", ["0\n0\n", ""], "0,4"),
        ("convolve a b", ["", "0,1\n"], ""),
        ("power a 0", ["", ""], "0,1"),
        ("power a 3 --max-degree 1", ["0,0.5\n1,0.25\n", ""], "0,0.125 1,0.1875"),
        ("power a 2 --dense --prune 1/10", ["0.5 0.25", ""], "0.25 0.25 0"),
    ] {
        Folder::with(&files).check(&format!("{arguments} --float"), METHODS, rows);
    }
}

#[test]
fn the_statistics_give_what_was_pruned() {
    let folder = Folder::with(&["0,1\n1,-0.25\n2,0.125\n", "0,0.5\n"]);
    let (_, printed, stats) = folder.run("convolve a b --float --prune 0.2 --stats");
    assert!(printed == "0,0.5\n" && stats.contains(r#""pruned":0.1875,"#), "{stats}");
    assert!(folder.run("convolve a b --float --stats").2.contains(r#""pruned":0.0,"#));
    assert!(!folder.run("convolve a b --stats").2.contains("pruned"));
}

#[test]
fn bad_values_are_status_2_and_overflow_is_3() {
    let folder = Folder::with(&["0,1e200\n", "0,1\n1,NaN\n", "0,1e999\n"]);
    folder.refuses("convolve a a --float", 3, "too large for a double");
    folder.refuses("convolve a b --float", 2, "b, line 2: column 2: `NaN`");
    folder.refuses("convolve a c --float", 2, "for exact values leave out --float");
    folder.refuses("convolve a a --float --mod 7", 2, "--mod");
    folder.refuses("convolve a a --prune 1", 2, "--float");
    folder.refuses("convolve a a --float --prune -1", 2, "from 0 to");
    folder.refuses("convolve a a --float --prune nan", 2, "not a number");
}

#[test]
fn long_fractions_point_to_floats() {
    let die: String = (1..=6).map(|face| format!("{face},0.16666666666666666\n")).collect();
    let reciprocals: String =
        (0..9).map(|at| format!("{at},1/1{}{at}\n", "0".repeat(30_000))).collect();
    let folder = Folder::with(&[&die, &reciprocals, "0,1\n1,1\n"]);
    folder.refuses(
        "power a 3000 --max-memory 1M --method dense",
        3,
        "if doubles are enough, pass --float",
    );
    folder.refuses(
        "power a 3000 --max-memory 1M --method dense",
        3,
        "--max-memory, or round the values to doubles",
    );
    folder.refuses("power a 100000", 3, "--float");
    folder.refuses("convolve b b", 3, "--float");
    for job in [
        "power a 10",
        "power a 1000 --max-degree 1003",
        "power a 1000 --mod 7",
        "power a 100 --float",
    ] {
        let (status, _, message) = folder.run(job);
        assert_eq!((status, &message[..]), (0, ""), "{job}");
    }
    for job in ["power c 1000000000", "distance b b --columns 2"] {
        let (status, _, message) = folder.run(job);
        assert!(status == 3 && !message.contains("--float"), "{job}: {message}");
    }
}
