//! Words in fixed columns, `--absent`, `--show-points` and `--top`.

use std::collections::BTreeSet;

use super::Folder;

const METHODS: &[&str] = &["auto", "direct", "dense", "reduce"];

#[test]
fn fixed_columns_may_hold_words() {
    let voices = "beat,voice\n0,alto\n0.5,bass\n2,bass\n2.5,alto\n4,alto\n4.5,bass\n";
    let late = (0..300).map(|at| format!("{at},007\n")).collect::<String>() + "300,7\n301,X\n";
    for (options, files, rows) in [
        ("voice", [voices, "0,alto\n0.5,bass\n"], "0,0 4,0"),
        ("voice --grid 1", [voices, "0,bass\n1,alto\n"], "2,0"),
        ("2 --min-matches 1", [voices, "0,alto\n9,tuba\n"], "0,0,1 2.5,0,1 4,0,1"),
        ("kind", ["a,1\nb,2\n", "kind,x\nb,0\n"], "0,2"),
        ("2 --columns 3,1", ["a,?,5\nb,?,6\n", "0,b\n"], "6,0"),
        ("1,3 --xor", ["a 1 x\na 2 y\nb 3 y\n", "a 3 y\n"], "0,1,0"),
        ("1", ["#f00,1\n#0f0,2\n", "#0f0,0\n"], "0,2"),
        ("2", ["1,5;v1.5\n2,5;1.5\n", "0;1.5\n"], "2.5,0"),
        ("2", ["1,\"a,\"\"b\"\n2,a\n", "0\t\"a,\"\"b\"\n"], "1,0"),
        // Beside a word, numbers are compared as they are written. Alone, they are numbers.
        ("2", [&late, "0,7\n"], "300,0"),
        ("2", ["0,1.0\n1,1\n2,X\n", "0,1\n"], "1,0"),
        ("2", ["0,1.0\n1,01\n2,3\n", "0,1\n"], "0,0 1,0"),
        ("2 --min-matches 1", ["0,0.50\n1,2\n", "0,1/2\n0,X\n"], "0,0,1"),
        ("2", ["", "0,X\n"], ""),
    ] {
        Folder::with(&files).check(&format!("match a b --fixed {options}"), METHODS, rows);
    }
}

#[test]
fn an_array_may_have_a_field_of_text() {
    let header =
        "{'descr': [('x', '|u1'), ('kind', '<U2')], 'fortran_order': False, 'shape': (2,), }\n";
    let rows = b"\x05\xe9\0\0\0\0\0\0\0\x06a\0\0\0b\0\0\0";
    let folder = Folder::with(&["", "0,\u{e9}\n1,ab\n"]);
    folder.write(
        "a",
        [&b"\x93NUMPY\x01\0"[..], &[header.len() as u8, 0], header.as_bytes(), rows].concat(),
    );
    folder.check("match a b --fixed kind", &["auto"], "5,0");
}

#[test]
fn doubtful_words_are_named() {
    for (files, warning) in [
        (["0,1.0\n1,X\n", "0,X\n1,1\n"], "column 2 holds words, so `1.0` and `1` differ"),
        (["0,60\n1,6O\n", "0,60\n"], "a: `6O` is not a number, so all of column 2"),
        (["0,red\n", "0,Red\n"], "b: the text has no `Red` in column 2"),
        (["0,oak\n1,Oak.\n", "0,oak\n"], "`Oak.` and `oak` differ"),
        (["0,1\n1,Co\n2,CO\n", "0,1\n"], ""),
    ] {
        let (status, _, message) = Folder::with(&files).run("match a b --fixed 2");
        assert!(status == 0 && message.contains(warning), "{message}");
        assert_eq!(message.is_empty(), warning.is_empty(), "{message}");
    }
    let folder = Folder::with(&["0,red\n1,blue\n", "x,kind\n0,red\n", "0,red\n1,\n"]);
    folder.refuses("match a b", 2, "`red` is not a number; name a column of labels in --fixed");
    folder.refuses("index a -o i", 2, "--fixed");
    folder.refuses("index a -o i --fixed kind", 2, "no column is named `kind`");
    folder.refuses("match a b --fixed x", 2, "a: column 2: `blue` is not a number");
    folder.refuses("match c b --fixed 2", 2, "c, line 2: column 2: the cell is empty");
    assert!(folder.run("match a b --fixed 2 --absent b").2.contains("also in the pattern"));
    folder.refuses("match a b --fixed 2 --top 0", 2, "1 or more");
}

#[test]
fn a_saved_index_keeps_its_words() {
    let folder = Folder::with(&["x,kind\n0,b\n0.5,007\n3,b\n3.5,7\n", "0,b\n1/2,007\n"]);
    folder.write("c", "1/3,new\n");
    folder.check("index a --fixed kind -o i", &["auto"], "");
    assert_eq!(folder.read("i"), include_bytes!("packed/words.idx"));
    for options in ["", " --fixed kind", " --absent c"] {
        folder.check(&format!("match i b{options}"), &["auto", "reduce", "deterministic"], "0,0");
    }
    folder.check("match i b --show-points", &["auto"], "0,0,0,b,1 0,0,0.5,007,1");
    folder.write("a", "0,1\n1,2.5\n");
    folder.check("index a --fixed 2 -o i", &["auto"], "");
    folder.write("b", "0,2.50\n0,b\n");
    folder.check("match i b --fixed 2 --top 5", &["auto"], "1,0,1");
}

#[test]
fn printed_words_stay_text() {
    let folder = Folder::with(&["0,=1+1\n1,\"a,b\"\n2,<x>\n"]);
    let rows = "0,0,0,\"'=1+1\",1 0,0,1,\"a,b\",1 0,0,2,<x>,1";
    folder.check("match a a --fixed 2 --show-points --plot p.svg", &["auto"], rows);
    assert!(String::from_utf8(folder.read("p.svg")).unwrap().contains("&lt;x"));
}

/// In halves, with a word.
type Points = BTreeSet<(i64, &'static str)>;

fn points(count: i64, range: i64, seed: i64) -> Points {
    let mixed = (1..=count).map(|at| (at + seed).pow(3) % 1009);
    mixed.map(|x| (x % range, ["007", "7", "oak"][(x / range % 3) as usize])).collect()
}

fn half(halves: i64) -> String {
    (halves as f64 / 2.0).to_string()
}

fn table(points: &Points) -> String {
    points.iter().map(|(x, word)| format!("{},{word}\n", half(*x))).collect()
}

#[test]
fn every_combination_agrees_with_trying_each_shift() {
    for seed in 0..3 {
        let text = points(110, 40, seed);
        let pattern = points(3, 5, 20 + seed);
        let absent = points(2, 9, 40 + seed);
        let folder = Folder::with(&[&table(&text), &table(&pattern), &table(&absent)]);
        folder.check("index a --fixed 2 -o i", &["auto"], "");
        for choice in 0..16 {
            let [has_absent, has_least, has_top, has_points] =
                [1, 2, 4, 8].map(|bit| choice & bit != 0);
            let landing = |set: &Points, shift| {
                set.iter().filter(|&&(x, word)| text.contains(&(x + shift, word))).count()
            };
            let least = if has_least {
                2
            } else if has_top {
                1
            } else {
                pattern.len()
            };
            let mut shifts: Vec<i64> =
                (-10..50).filter(|&shift| landing(&pattern, shift) >= least).collect();
            shifts.retain(|&shift| !has_absent || landing(&absent, shift) == 0);
            if has_top {
                shifts.sort_by_key(|&shift| std::cmp::Reverse(landing(&pattern, shift)));
                shifts.truncate(7);
            }
            let mut rows = Vec::new();
            for shift in shifts {
                let start = format!("{},0", half(shift));
                if has_points {
                    rows.extend(pattern.iter().map(|&(x, word)| {
                        let is_there = u8::from(text.contains(&(x + shift, word)));
                        format!("{start},{},{word},{is_there}", half(x + shift))
                    }));
                } else if has_least || has_top {
                    rows.push(format!("{start},{}", landing(&pattern, shift)));
                } else {
                    rows.push(start);
                }
            }
            assert!(has_absent || !rows.is_empty());
            let mut job = format!("match {} b --fixed 2", ["a", "i"][seed as usize % 2]);
            let options = [" --absent c", " --min-matches 2", " --top 7", " --show-points"];
            job.extend((0..4).filter(|bit| choice >> bit & 1 == 1).map(|bit| options[bit]));
            folder.check(&job, &["auto"], &rows.join(" "));
        }
    }
}
