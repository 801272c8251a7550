//! `--max-degree`, `--weights`, `--within` and `--shard`.

use super::Folder;

const METHODS: &[&str] = &["auto", "direct", "dense", "reduce"];

#[test]
fn bounds_are_in_the_units_of_the_files() {
    let line = ["-1,1\n0,2\n0.5,1/3\n", "0,1\n1/3,3\n"];
    let plane = ["x,y,c\n0,0,1\n0.5,0,1\n0,1,1\n", "0,0,1\n1,-1,2\n"];
    for (arguments, files, rows) in [
        ("convolve a b --max-degree 1/3", line, "-1,1 -2/3,3 0,2 1/3,6"),
        ("convolve a b --max-degree -0.7", line, "-1,1"),
        ("convolve a b --max-degree=-0.4 --weights=-1", line, "0.5,1/3 5/6,1"),
        ("convolve a b --within -0.7:0.5", line, "-2/3,3 0,2 1/3,6 0.5,1/3"),
        ("convolve a b --within=-.7:-2/3", line, "-2/3,3"),
        ("convolve a b --within 0.34:0.49", line, ""),
        ("convolve a b --within 0.4: --grid 0.5", line, "0.5,19/3 1,1"),
        ("convolve a b --within :0 --mod 5", line, "-1,1 -2/3,3 0,2"),
        ("convolve a b --within 0.6:9 --cyclic 1", line, "5/6,1"),
        ("correlate a b --within -1/3:1/6", line, "-1/3,6 0,2 1/6,1"),
        ("convolve a b --max-degree -1 --weights -2,1", plane, "0.5,0,1 1,-1,2 1,0,2 1.5,-1,2"),
        ("convolve a b --max-degree -3 --weights x=-2", plane, "1,-1,2 1.5,-1,2"),
        ("convolve a b --within 0:0.5", plane, "0,0,1 0.5,0,1"),
        ("convolve a b --within y=:-1 --max-degree 0", plane, "1,-1,2"),
        ("sumset a b --columns 1,2 --within 1:,0:", plane, "1,0"),
        ("sumset a a --xor --within 2:5", ["0\n1\n6\n4\n", ""], "2 4 5"),
        ("sumset a a a --cyclic 2.5 --within 0.5:", ["0\n1\n", ""], "0.5 1 2"),
        ("convolve a b --dense --within 1:3", ["1 0 0 2", "1 0"], "0 0 2"),
        ("correlate a b --dense --within -9:0.5", ["1 2 3", "0 1 0.5"], "0.5 2 3.5"),
        ("convolve a a --max-degree 1 --weights 1,2", ["", ""], ""),
        ("power a 0 --within 1:", ["", ""], ""),
        ("power a 0 --within :1", ["", ""], "0,1"),
        ("multiply a b --max-degree 2 --weights y=2", ["(1+x+y)^3", "1"], "3*x^2 + 3*x + 3*y + 1"),
        ("multiply a b --within 1:1,: --mod 5", ["(1+x+y)^3", "x"], "x*y^3 + 3*x*y^2 + 3*x*y + x"),
        ("multiply a b --within x[1,2]=2:", ["x[1, 2] + y", "x[1,2] + 1"], "x[1,2]**2"),
        ("multiply a b --max-degree -1", ["6", "7"], "0"),
    ] {
        Folder::with(&files).check(arguments, METHODS, rows);
    }
}

#[test]
fn a_truncated_power_is_quick_for_any_exponent() {
    for (arguments, file, rows) in [
        ("power a 1000000000000", "0,1\n1,1\n", "0,1 1,1000000000000 2,499999999999500000000000"),
        ("power a 1000000000000", "0,1\n1,1e-12\n", "0,1 1,1 2,0.4999999999995"),
        ("power a 1000000000000", "1,0.3\n2,0.7\n", ""),
        ("power a 1000000000000 --dense", "1 0 -1", "1 0 -1000000000000"),
        (
            "multiply a b",
            "(1+x)^1000000000000",
            "499999999999500000000000*x^2 + 1000000000000*x + 1",
        ),
        ("multiply a b", "(1+x/10^12)^(10^12)", "999999999999/2000000000000*x^2 + x + 1"),
        ("multiply a b", "(((1+x^3)^10^9 - 1)/x + 1)^10^6", "1000000000000000*x^2 + 1"),
    ] {
        Folder::with(&[file, "1"]).check(
            &format!("{arguments} --max-degree 2 --max-memory 20M"),
            &["auto"],
            rows,
        );
    }
    let folder = Folder::with(&["(1+x)^1000000000000", "x^-999999999997"]);
    folder.check("multiply a b --max-degree -2 --weights -1", &["auto"], "x^3 + 1000000000000*x^2");
}

#[test]
fn shards_join_into_the_same_bytes_however_each_is_run() {
    let terms: String =
        (0..70_i64).map(|at| format!("{},{}/4\n", at * at % 257, at % 7 - 3)).collect();
    let list: String = (0..50).map(|at| format!("{}\n", at % 3)).collect();
    let folder = Folder::with(&[&terms, &list]);
    for job in [
        "convolve a a",
        "convolve a a a --xor --mod 5",
        "correlate a a --within -40:70",
        "sumset a a --columns 1 --cyclic 300",
        "power a 3 --max-degree 400",
        "convolve b b --dense",
    ] {
        let (_, whole, _) = folder.run(job);
        let mut joined = String::new();
        for (number, method) in METHODS.iter().enumerate() {
            let shard = format!("{job} --shard {number}/4");
            let settings =
                format!("--method {method} --seed {number} --threads {}", 1 + number % 3);
            let (status, printed, message) = folder.run(&format!("{shard} {settings}"));
            assert!(status == 0 && printed != whole, "{shard} {settings}: {message}");
            assert_eq!(printed, folder.run(&format!("{shard} --max-memory 20M")).1, "{shard}");
            joined += &printed;
        }
        assert_eq!(joined, whole, "{job}");
    }
}

#[test]
fn the_shards_of_a_list_are_equal_stretches() {
    let folder = Folder::with(&["1 2 3 4 5 6 7", "1"]);
    for (number, rows) in ["1 2", "3 4", "5 6 7"].into_iter().enumerate() {
        folder.check(&format!("convolve a b --dense --shard {number}/3"), METHODS, rows);
    }
    folder.check("convolve a b --dense --shard 0/8", METHODS, "");
    // The other tests do not move the cuts.
    folder.check("convolve a b --dense --shard 2/3 --max-degree 1", METHODS, "");
}

#[test]
fn a_part_that_makes_no_sense_is_refused_with_the_reason() {
    let folder = Folder::with(&["0,0,1\n1,2,1\n", "x + y", "1 2"]);
    for (arguments, cause) in [
        ("convolve a a --xor --max-degree 1", "XOR"),
        ("convolve c c --dense --xor --max-degree -1", "XOR"),
        ("convolve a a --cyclic 5 --max-degree 1", "degree"),
        ("convolve a a --weights 1,1", "--max-degree"),
        ("convolve a a --max-degree 1 --weights 1", "give --weights one for each"),
        ("convolve a a --max-degree 1 --weights 1,0.5", "`0.5` is not an integer"),
        ("convolve a a --max-degree 1 --weights x=1", "no names"),
        ("convolve a a --within 0:1,0:1,0:1", "is 3, but the number of index columns is 2"),
        ("convolve a a --within 2:1", "reversed"),
        ("convolve a a --within 2", "not a range"),
        ("convolve a a --within 0:1 --within 0:2", "multiple times"),
        ("convolve a a --shard 2/2", "I from 0 to N - 1"),
        ("convolve a a --shard 0/0", "I from 0 to N - 1"),
        ("multiply b b --shard 0/2", "--shard"),
        ("multiply b b --max-degree 1 --weights X=2", "no `X`, only `x,y`"),
        ("multiply b b --max-degree 1 --weights x=2,x=1", "named twice"),
        ("multiply b b --max-degree 1 --weights x=2,1", "every entry"),
    ] {
        folder.refuses(arguments, 2, cause);
    }
}

#[test]
fn a_window_that_holds_no_index_computes_nothing() {
    let folder = Folder::with(&["0,1\n1,1e200\n2,1\n", "1 1"]);
    folder.check("correlate a a --float --within 0.5:0.6", METHODS, "");
    folder.check("power a 1000000000000 --within 999999999.5:999999999.6", METHODS, "");
    folder.check("convolve b b --dense --within 1e30:", METHODS, "");
}
