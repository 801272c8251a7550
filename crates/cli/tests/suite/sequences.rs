//! `search`, and compressed inputs.

use std::io::Write;

use flate2::{Compression, GzBuilder};

use crate::Folder;

const METHODS: &[&str] = &["auto", "direct", "dense"];

/// `>r\nGAT\nTACA\n`, as xz, bzip2 and zstd write it.
const PACKED_FASTA: [&[u8]; 3] = [
    include_bytes!("packed/read.fa.xz"),
    include_bytes!("packed/read.fa.bz2"),
    include_bytes!("packed/read.fa.zst"),
];

fn gzip(builder: GzBuilder, text: &str) -> Vec<u8> {
    let mut encoder = builder.write(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn bgzf_block(text: &str) -> Vec<u8> {
    gzip(GzBuilder::new().extra(&b"BC\x02\0\0\0"[..]), text)
}

#[test]
fn only_the_letters_of_records_are_searched() {
    let folder = Folder::with(&["@GATTA x\nCCGAT\nTA\n+\n@GATTA>\n@r\nCCCCC\n+\nGATTA\n"]);
    folder.check("search a gatta", METHODS, "GATTA,2,0");
    folder.check("search a GATTA --bytes", METHODS, "1,0 21,0 39,0");
    for file in PACKED_FASTA {
        folder.write("b", file);
        folder.check("search b ATTA", METHODS, "r,1,0");
        folder.write("b", &file[..file.len() - 1]);
        folder.refuses("search b ATTA", 2, "cut short");
    }
}

#[test]
fn sequences_that_are_searched_as_bytes_get_a_warning() {
    let folder = Folder::with(&["My genes\n>r\nGAT\nTACA\n", "GAT\nTACA\n"]);
    for name in ["a", "b"] {
        let (status, _, told) = folder.run(&format!("search {name} ATTA"));
        assert!(status == 0 && told.contains("line break") && told.contains("--bytes"), "{told}");
        assert_eq!(folder.run(&format!("search {name} ATTA --bytes")), (0, "".into(), "".into()));
    }
}

#[test]
fn a_pattern_that_cannot_match_is_refused() {
    let folder = Folder::with(&[">r\nGACTA\n", "GA[CT]TA"]);
    folder.refuses("search a GA[CT]TA", 2, "`[`, which no sequence can hold");
    folder.refuses("search a --pattern-file b", 2, "--wildcard");
    folder.check("search b GA[CT]TA", METHODS, "0,0");
}

#[test]
fn a_table_that_lost_its_end_or_gained_a_tail_says_so() {
    let folder = Folder::with(&["", "0,1\n"]);
    let blocks = ["5,12", "345\n", ""].map(bgzf_block);
    folder.write("a", blocks.concat());
    folder.check("convolve a b", &["auto"], "5,12345");
    folder.write("a", &blocks[0]);
    folder.refuses("convolve a b", 2, "no end block");
    folder.write("a", [gzip(GzBuilder::new(), "5,1\n"), b"6,1\n".to_vec()].concat());
    let (status, rows, told) = folder.run("convolve a b");
    assert!(status == 0 && rows == "5,1\n" && told.contains("left out"), "{told}");
}

#[test]
fn what_a_command_holds_counts_against_its_later_inputs() {
    let folder = Folder::with(&[&"A".repeat(15 << 20), &"C".repeat(5 << 20), "A"]);
    folder.refuses("search a --pattern-file b --max-memory 16M", 3, "b: it needs more");
    folder.check("search a C --max-memory 16M", &["auto"], "");
}

#[test]
fn primers_are_found_on_both_strands_under_each_method() {
    let genome = ">r x\nGACTACANNNNNNN\ntgtaatc\n>s\nCATTACAGAATTC\n";
    let folder = Folder::with(&[genome, ">f\nGAYTACA\n>EcoRI\nGAATTC\n", "gaytaca\n"]);
    folder.check("search a GAYTACA --iupac", METHODS, "r,0,0");
    folder.check("search a GATTACA --both-strands", METHODS, "r,14,0,-");
    folder.check("search a --patterns c --iupac", METHODS, "r,0,0,gaytaca");
    folder.check(
        "search a --patterns b --iupac --both-strands --max-mismatches 1",
        METHODS,
        "r,0,0,+,f r,14,0,-,f s,0,1,+,f s,7,0,+,EcoRI s,7,0,-,EcoRI",
    );
    let loose = "search a GATTACA --both-strands --max-mismatches 1";
    folder.check(&format!("{loose} --exact-end 4"), METHODS, "r,0,1,+ r,14,0,- s,0,1,+");
    folder.check(&format!("{loose} --exact-end 5"), METHODS, "r,14,0,- s,0,1,+");
    folder.check(&format!("{loose} --exact-end 99 --bed"), METHODS, "r\t14\t21\tGATTACA\t0\t-");
    folder.refuses("search a --patterns b --iupac --method reduce", 2, "auto, direct or dense");
}

#[test]
fn primer_options_say_what_is_amiss() {
    let folder = Folder::with(&[">r\nGACTACA\n", ">f\nGAC\n>r\nTGT\n", "GACTACA\n"]);
    for pattern in ["GAYTACA", "GACUACA"] {
        let (status, rows, told) = folder.run(&format!("search a {pattern}"));
        assert!(status == 0 && rows.is_empty() && told.contains("--iupac"), "{told}");
        let with_codes = folder.run(&format!("search a {pattern} --iupac"));
        assert_eq!(with_codes, (0, "r,0,0\n".into(), "".into()));
    }
    folder.check("search c --patterns b --both-strands", METHODS, "0,0,+,f 4,0,-,r");
    folder.refuses("search c GAC --bed", 2, "leave out --bed");
    folder.refuses("search a --pattern-file b", 2, "--patterns");
    folder.refuses("search a GAC --patterns b", 2, "cannot be used with");
    folder.refuses("search a GAI --iupac", 2, "no nucleotide code");
}

#[test]
fn records_need_not_fit_the_budget() {
    let folder = Folder::with(&[&format!(">r\n{}GATTACA", "C".repeat(20 << 20))]);
    folder.check("search a TGTAATC --both-strands --max-memory 1M", &["auto"], "r,20971520,0,-");
}
