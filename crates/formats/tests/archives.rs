//! Compressed inputs. The files in `packed/` were written by each format's own tool.

use std::io::{self, Read};

use lacunary_formats::{Error, ErrorKind, Source, TableReader};

const GZIP: &[u8] = include_bytes!("packed/rows.gz");
const BGZF: &[u8] = include_bytes!("packed/rows.bgz");
const XZ: &[u8] = include_bytes!("packed/rows.xz");
const BZIP2: &[u8] = include_bytes!("packed/rows.bz2");
const ZSTD: &[u8] = include_bytes!("packed/rows.zst");
const NESTED: &[u8] = include_bytes!("packed/rows.zst.xz.bz2");
const ALL: [&[u8]; 6] = [GZIP, BGZF, XZ, BZIP2, ZSTD, NESTED];

const SKIPPABLE_FRAME: &[u8] = b"\x50\x2a\x4d\x18\x03\0\0\0abc";

/// What each of those files holds.
fn rows() -> Vec<u8> {
    ("0,1\n".repeat(40) + "5,12345\n").into_bytes()
}

/// A pipe that gives one byte at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(1);
        self.0.read(&mut out[..len])
    }
}

/// The budget is far below the windows that the xz and zstd files declare.
fn read(parts: &[&[u8]]) -> Result<Source, Error> {
    Source::read("t", Trickle(&parts.concat()), 1 << 16)
}

fn read_silently(parts: &[&[u8]]) -> Vec<u8> {
    let source = read(parts).unwrap();
    assert_eq!(source.warnings(), []);
    source.bytes().to_vec()
}

#[test]
fn every_stream_of_a_file_is_read() {
    for file in ALL {
        assert_eq!(Source::from_bytes("t", file.to_vec()).unwrap().bytes(), rows());
        assert_eq!(read_silently(&[file, file, file]), rows().repeat(3));
    }
    assert_eq!(read_silently(&[XZ, &[0; 8], XZ, &[0; 4]]), rows().repeat(2));
    assert_eq!(read_silently(&[SKIPPABLE_FRAME, ZSTD, SKIPPABLE_FRAME, ZSTD]), rows().repeat(2));
    assert_eq!(read_silently(&[GZIP, BGZF, GZIP, &[0; 5]]), rows().repeat(3));
}

#[test]
fn a_cut_at_any_byte_is_reported() {
    for file in ALL {
        for len in 4..file.len() {
            let is_told = read(&[&file[..len]]).map_or(true, |cut| !cut.warnings().is_empty());
            assert!(is_told, "{len} bytes of {file:?}");
        }
        for len in 1..file.len() {
            assert!(read(&[file, &file[..len]]).is_err(), "{len} more bytes of {file:?}");
        }
    }
    assert!(read(&[ZSTD, &SKIPPABLE_FRAME[..10]]).is_err());
    let without_end_block = read(&[&BGZF[..BGZF.len() - 28]]).unwrap_err();
    assert!(without_end_block.to_string().starts_with("t: the BGZF data has no end block"));
}

#[test]
fn a_changed_byte_never_gives_other_data() {
    for file in ALL {
        for at in 6..file.len() {
            let mut changed = file.to_vec();
            changed[at] ^= 0x10;
            if let Ok(source) = read(&[&changed]) {
                assert_eq!(source.bytes(), rows(), "byte {at} of {file:?}");
            }
        }
    }
}

#[test]
fn trailing_bytes_are_judged_as_the_tools_judge_them() {
    for file in [GZIP, BZIP2] {
        let source = read(&[file, b"1,2\n"]).unwrap();
        assert_eq!((source.bytes(), source.warnings().len()), (&rows()[..], 1));
    }
    for parts in [[XZ, b"1,2\n"], [XZ, &[0; 3]], [ZSTD, b"1,2\n"], [ZSTD, &[0; 4]]] {
        assert_eq!(read(&parts).unwrap_err().kind(), ErrorKind::Invalid);
    }
}

#[test]
fn text_that_starts_like_a_magic_number_stays_text() {
    for text in ["BZh", "BZh9 + 1", "BZh91AY&SY is how bzip2 starts\n", "(", "P*M", "PK + 1"] {
        assert_eq!(read_silently(&[text.as_bytes()]), text.as_bytes());
    }
}

#[test]
fn a_window_counts_against_the_budget_as_it_fills() {
    for zeros in [&include_bytes!("packed/zeros.xz")[..], include_bytes!("packed/zeros.zst")] {
        assert_eq!(Source::read("t", zeros, 30 << 20).unwrap_err().kind(), ErrorKind::Limit);
        assert_eq!(Source::read("t", zeros, 60 << 20).unwrap().bytes().len(), 24_000_000);
    }
}

#[test]
fn a_failing_reader_is_not_blamed_on_the_data() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    for file in ALL {
        let long = file.repeat((1 << 17) / file.len());
        let error = Source::read("t", long.chain(Broken), 1 << 24).unwrap_err();
        assert_eq!((error.kind(), error.to_string()), (ErrorKind::Io, "t: unplugged".into()));
    }
}

#[test]
fn a_container_is_named_and_not_read_as_a_table() {
    let tar = [&b"1,2\n"[..], &[0; 253], b"ustar\x0000", &[0; 247], &rows()].concat();
    let files: [(&[u8], &str); 3] =
        [(&tar, "tar"), (b"PK\x03\x04\n1,2\n", "unzip"), (b"\x1f\x9d\x90\n1,2\n", "`compress`")];
    for (file, name) in files {
        let error = TableReader::new().read(&read(&[file]).unwrap()).unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
    }
}
