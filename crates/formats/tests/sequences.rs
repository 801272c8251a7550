//! The texts and patterns of a search.

use lacunary_formats::{Error, ErrorKind, SearchPattern, SearchText, Source};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn read(file: impl AsRef<[u8]>) -> Result<SearchText, Error> {
    SearchText::read("t", file.as_ref(), 1 << 24)
}

fn records(file: impl AsRef<[u8]>) -> Vec<(String, Vec<u8>)> {
    let text = read(file).unwrap();
    assert_eq!(text.warnings(), []);
    text.parts().map(|(id, letters)| (id.unwrap().to_owned(), letters.to_vec())).collect()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn records_come_back_from_any_layout() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for round in 0..200 {
        let is_fastq = round % 2 == 0;
        let line_end = ["\n", "\r\n", "\r", " \n\n"][rng.random_range(0..4)];
        let width = [1, 7, 60, usize::MAX][rng.random_range(0..4)];
        let longest = if round % 25 == 0 { 100_000 } else { 90 };
        let mut expected = Vec::new();
        let mut lines = Vec::new();
        for number in 0..rng.random_range(1..6) {
            let len = rng.random_range(0..longest) * usize::from(rng.random_bool(0.9));
            let letters: Vec<u8> = (0..len).map(|_| b"ACGTNacgt"[rng.random_range(0..9)]).collect();
            let qualities: Vec<u8> =
                (0..len).map(|_| b"@>+#;ACI"[rng.random_range(0..8)]).collect();
            lines
                .push(format!("{}é{number} a note", if is_fastq { '@' } else { '>' }).into_bytes());
            lines.extend(letters.chunks(width).map(<[u8]>::to_vec));
            if is_fastq {
                lines.push(b"+".to_vec());
                lines.extend(qualities.chunks(width).map(<[u8]>::to_vec));
            }
            expected.push((format!("é{number}"), letters.to_ascii_uppercase()));
        }
        let file = String::from_utf8(lines.join(line_end.as_bytes())).unwrap();
        assert!(records(&file) == expected, "{file:?}");
        assert!(records(format!("\u{feff}\n# note\n{file}\n\u{1a}")) == expected, "{file:?}");
        assert!(records(utf16(&format!("\u{feff}{file}"))) == expected, "{file:?}");
    }
    assert_eq!(records(b">caf\xe9 x\nAC\xa0GT\n"), [("café".to_owned(), b"ACGT".to_vec())]);
}

#[test]
fn a_cut_or_uneven_fastq_record_is_an_error() {
    let file = "@one\nACGT\n+one\nIIII\n@two\nACGT\n+\n@III";
    let first_end = file.find("\n@two").unwrap();
    for len in ("@one\nA".len()..file.len()).filter(|len| ![first_end, first_end + 1].contains(len))
    {
        assert!(read(&file[..len]).is_err(), "{:?}", &file[..len]);
    }
    for (file, line) in [
        ("@a\nACGT\n+\nIIIII\n", 4),
        ("@a\nACGT\n+\nII\n@b\nACGT\n+\nIIII\n", 6),
        ("@a\nACGT\n@b\nACGT\n+\nIIII\n", 3),
        ("@a\nT0123\n+\nIIIII\n", 2),
    ] {
        assert_eq!(read(file).unwrap_err().line(), Some(line), "{file:?}");
    }
}

#[test]
fn a_known_format_is_never_searched_as_bytes_in_silence() {
    let wide = utf16("\u{feff}some plain words\n");
    let files: [(&[u8], &str); 22] = [
        (b"", "empty"),
        (b"My genes\n\n>a\nAC\nGT\n", "line 3: other text"),
        (b"My proteins\n>a\nMKVLE\nQRST\n", "line 2: other text"),
        (b"My reads\n@a\nACGT\n+\nIIII\n", "line 2: other text"),
        (b"\">a, b\"\nACGT\n", "line 1: other text"),
        (b"ACGT\nAC\n", "no `>` line"),
        (b"acgtacgtac gtacgtacgt\n", "no `>` line"),
        (b"MKVLEQRSTW\nQRST\n", "no `>` line"),
        (b"My gene\nACGTACGTAC\nACGT\n", "line 2: a sequence has no"),
        (b"\x1b[01;31m>a\x1b[0m\nAC\x1b[32mGT\n", "colour"),
        (&wide, "UTF-16"),
        (b"LOCUS       X 4 bp\nORIGIN\n 1 acgt\n//\n", "GenBank"),
        (b"ID   X; SV 1;\nSQ   Sequence 4 BP;\n", "EMBL"),
        (b"@HD\tVN:1.6\n@SQ\tSN:a\tLN:4\n", "SAM"),
        (b"r\t0\ta\t1\t60\t4M\t*\t0\t0\tACGT\tIIII\n", "SAM"),
        (b"CLUSTAL W\n\na ACGT\n", "Clustal"),
        (b"# STOCKHOLM 1.0\na ACGT\n//\n", "Stockholm"),
        (b" 2 4\na ACGT\nb ACGA\n", "PHYLIP"),
        (b"BAM\x01\0\0\0\0", "BAM"),
        (b"CRAM\x03\0", "CRAM"),
        (b"\x43\x27\x41\x1a\0\0\0\0", "2bit"),
        (b"\x04\x22\x4d\x18\x64", "lz4"),
    ];
    for (file, name) in files {
        let text = read(file).unwrap();
        assert!(text.parts().eq([(None, file)]));
        assert!(matches!(text.warnings(), [one] if one.to_string().contains(name)), "{text:?}");
        assert_eq!(SearchText::read_bytes("t", file, 1 << 20).unwrap().warnings(), []);
    }
}

#[test]
fn ordinary_files_are_bytes_without_a_warning() {
    for file in [
        "ACGTACGA\n",
        "cat\ntag\n",
        "Dear all,\n> did it work?\nYes.\n",
        "@echo off\necho hello\n",
        "@@ -1 +1 @@\n-old\n+\n",
        "@article{key,\n  title = {A}\n}\n",
        "1 2\n3 4\n",
        "\0\0\0\0\0\0\0\0",
    ] {
        let text = read(file).unwrap();
        assert!(text.parts().eq([(None, file.as_bytes())]), "{file:?}");
        assert_eq!(text.warnings(), [], "{file:?}");
    }
}

#[test]
fn records_take_no_more_than_the_file_and_keep_to_the_budget() {
    let file = ">a\nA\n".repeat(10_000);
    assert_eq!(read(&file).unwrap().held_bytes(), 40_000);
    for file in [file, format!(">{}", "x".repeat(50_000))] {
        let error = SearchText::read("t", file.as_bytes(), 30_000).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
    }
}

#[test]
fn a_pattern_is_read_as_its_text_was() {
    let dna = read(">a\nGAC-TA\n").unwrap();
    let wide = utf16("\u{feff}ga\r\nc\r\n");
    for file in [&b"\xef\xbb\xbfga c\n"[..], b">p\nga\nc", b"@p\ngac\n+\nIII\n", &wide] {
        let source = Source::from_bytes("p", file.to_vec()).unwrap();
        assert_eq!(SearchPattern::read(&dna, &source, None).unwrap().symbols(), b"GAC");
    }
    let two = Source::from_bytes("p", b">p\nA\n>q\nC\n".to_vec()).unwrap();
    assert!(SearchPattern::read(&dna, &two, None).is_err());

    let warns = |typed: &str, wildcard, mismatches| {
        let pattern = SearchPattern::new(&dna, typed.into(), wildcard);
        pattern.check(mismatches).ok().map(|warning| warning.is_some())
    };
    for refused in ["GA[CT]TA", "^GAC$", "GA{2}", "5'-GAC-3'", "GAÇ"] {
        assert_eq!(warns(refused, Some(b'N'), 1), None, "{refused}");
    }
    assert_eq!(warns("GA_", None, 1), Some(true));
    assert_eq!(warns("GA.", None, 0), Some(true));
    assert_eq!(warns("GA_", Some(b'_'), 0), Some(false));
    assert_eq!(warns("C-T", None, 0), Some(false));
}

#[test]
fn characters_are_whole_wherever_a_read_ends() {
    for shift in 0..2 {
        let id = format!("{}{}", "x".repeat(shift), "𝔞".repeat(9000));
        let file = format!("\u{feff}>{id}\n{}\n", "ac\u{2003}".repeat(150_000));
        let expected = [(id, b"AC".repeat(150_000))];
        let widest: Vec<u8> = file.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect();
        let swapped: Vec<u8> = file.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [utf16(&file), swapped, widest, file.into_bytes()] {
            assert!(records(bytes) == expected);
        }
    }
    let cut = &utf16("\u{feff}>a\nACGT")[..15];
    assert!(read(cut).unwrap_err().to_string().contains("UTF-16 text is damaged"));
}
