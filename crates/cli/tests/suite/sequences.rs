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
