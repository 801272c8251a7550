//! Searches of records as they are read: sites, rows, pattern files and warnings.

use std::io::Read;
use std::sync::{Arc, Mutex};

use lacunary_formats::{Error, ErrorKind, Patterns, Source, TextSearch, TextStream};
use lacunary_sparse::{CancelToken, Method, Options};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Under this budget a batch has its fewest letters, which are this many.
const TIGHT: u64 = 1 << 20;
const BATCH: usize = 1 << 16;

type Setup = fn(TextSearch<'_>) -> TextSearch<'_>;

fn open(file: &[u8]) -> TextStream<'_> {
    TextStream::open("t", file, TIGHT).unwrap()
}

fn list(text: &TextStream<'_>, file: impl AsRef<[u8]>) -> Result<Patterns, Error> {
    Patterns::read(text, &Source::from_bytes("p", file.as_ref().to_vec())?)
}

/// The rows and the warnings.
fn run(
    search: TextSearch<'_>,
    text: TextStream<'_>,
    options: &Options,
) -> Result<(String, Vec<String>), Error> {
    let mut rows = Vec::new();
    let mut warnings = Vec::new();
    search.run(
        text,
        options,
        |warning| warnings.push(warning.to_string()),
        |found| {
            found.write(&mut rows).unwrap();
            Ok::<(), Error>(())
        },
    )?;
    Ok((String::from_utf8(rows).unwrap(), warnings))
}

fn run_one(file: &str, typed: &str, setup: Setup) -> Result<(String, Vec<String>), Error> {
    let text = open(file.as_bytes());
    let pattern = Patterns::one(&text, typed.as_bytes());
    run(setup(TextSearch::new(&pattern)), text, &Options::new())
}

fn as_file(records: &[(String, Vec<u8>)], is_fastq: bool, width: usize, line_end: &str) -> String {
    let mut lines = Vec::new();
    for (id, letters) in records {
        lines.push(format!("{}{id} a note", if is_fastq { '@' } else { '>' }));
        lines.extend(letters.chunks(width).map(|line| String::from_utf8_lossy(line).into_owned()));
        if is_fastq {
            lines.push("+".to_owned());
            lines.extend(letters.chunks(width).map(|line| "@".repeat(line.len())));
        }
    }
    lines.join(line_end)
}

/// The rows of patterns that may have one mismatch.
fn by_definition(records: &[(String, Vec<u8>)], patterns: &[(&str, Vec<u8>)]) -> String {
    let mut rows = String::new();
    for (id, letters) in records {
        for offset in 0..letters.len() {
            for (name, pattern) in patterns {
                let Some(window) = letters.get(offset..offset + pattern.len()) else { continue };
                let wrong = window.iter().zip(pattern).filter(|(a, b)| !a.eq_ignore_ascii_case(b));
                if let count @ ..=1 = wrong.take(2).count() {
                    rows += &format!("{id},{offset},{count},{name}\n");
                }
            }
        }
    }
    rows
}

#[test]
fn sites_do_not_depend_on_where_batches_end() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let tiny = [0, 3, 6, 1, 12, 0].repeat(4000);
    let shapes: [&[usize]; 6] = [
        &[3 * BATCH + 5],
        &[BATCH, BATCH + 1, 0, 4],
        &[BATCH - 1, 50, BATCH],
        &[BATCH - 30, 40, 9, 2 * BATCH],
        &[41; 4000],
        &tiny,
    ];
    for (round, lens) in shapes.into_iter().enumerate() {
        let records: Vec<(String, Vec<u8>)> = (lens.iter().enumerate())
            .map(|(number, &len)| {
                let letters = (0..len).map(|_| b"AAAAAAAAaaaaaaaC"[rng.random_range(0..16)]);
                (format!("r𝔞{number}"), letters.collect())
            })
            .collect();
        let patterns = [("long", vec![b'A'; 40]), ("short", b"caacaa".to_vec())];
        let expected = by_definition(&records, &patterns);
        let width = [60, usize::MAX, 7][round % 3];
        let fasta = as_file(&records, false, width, "\n");
        let fastq = as_file(&records, true, width, "\r\n");
        let wide: Vec<u8> = fasta.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let listed = TextStream::of_records(records.iter().map(|(id, seq)| (&id[..], &seq[..])));
        let cases = [
            (open(fasta.as_bytes()), Method::Auto, 0),
            (open(fastq.as_bytes()), Method::Direct, 3),
            (open(&wide), Method::Auto, 1),
            (listed, Method::Dense, 0),
        ];
        for (text, method, threads) in cases {
            let named = Patterns::named(&text, patterns.clone());
            let options = Options::new().method(method).threads(threads).max_memory(TIGHT);
            let (rows, warnings) =
                run(TextSearch::new(&named).max_mismatches(1), text, &options).unwrap();
            assert!(rows == expected && warnings.is_empty(), "{round}: {options:?}");
        }
    }
}

#[test]
fn a_record_far_past_the_budget_is_searched_on_one_line() {
    let len = 20 * TIGHT;
    let file = b">first\n>huge\n".chain(std::io::repeat(b'c').take(len)).chain(&b"gattaca"[..]);
    let shares = Arc::new(Mutex::new(Vec::new()));
    let log = shares.clone();
    let options = Options::new().max_memory(TIGHT).threads(1);
    let options = options.progress(move |done| log.lock().unwrap().push(done));
    let text = TextStream::open("t", file, TIGHT).unwrap().file_len(len);
    let pattern = Patterns::one(&text, b"GATTACA");
    let mut sites = Vec::new();
    let outcome = TextSearch::new(&pattern).run(
        text,
        &options,
        |_| panic!(),
        |found| {
            sites.extend(found.sites().iter().map(|site| (found.record(), site.offset as u64)));
            Ok::<(), Error>(())
        },
    );
    assert_eq!((outcome, sites), (Ok(Method::Direct), vec![(1, len)]));
    let shares = shares.lock().unwrap();
    assert!(shares.is_sorted() && shares.last() == Some(&1.0));
    assert!(shares.iter().any(|done| (0.4..0.6).contains(done)));
}

#[test]
fn a_late_fault_names_its_line_and_an_endless_text_can_be_cancelled() {
    let file = format!(">r\n{}AC1T\n", "ACGTACGTAC\n".repeat(30_000));
    let text = open(file.as_bytes());
    let pattern = Patterns::one(&text, b"GG");
    let search = TextSearch::new(&pattern);
    let fault = run(search, text, &Options::new().max_memory(TIGHT)).unwrap_err();
    assert_eq!((fault.file(), fault.line()), (Some("t"), Some(30_002)));

    let token = CancelToken::new();
    let options = Options::new().cancel_token(token.clone()).max_memory(TIGHT);
    let endless = TextStream::open("t", b">r\nGG".chain(std::io::repeat(b'A')), TIGHT).unwrap();
    let outcome = search.run(
        endless,
        &options,
        |_| panic!(),
        |_| {
            token.cancel();
            Ok::<(), Error>(())
        },
    );
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);

    let listed = TextStream::of_records([("r", &b"AC\n G1"[..])]);
    assert!(run(search, listed, &Options::new()).unwrap_err().to_string().starts_with("`1` in"));
    assert!(run(search, TextStream::of_bytes(b"GG"), &Options::new()).is_err());
}

#[test]
fn a_list_is_records_or_lines() {
    let dna = open(b">r\nACGT\n");
    let wide: Vec<u8> =
        "\u{feff}gat\r\nTACA\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [(&[u8], [&str; 2]); 6] = [
        (b"# primers\n>f one\nga\nt\n\n>r\nTACA", ["f", "r"]),
        (b"@f\ngat\n+\nIII\n@r\nTACA\n+\nIIII\n", ["f", "r"]),
        (b">\ngat\n>r\nTACA\n", ["gat", "r"]),
        (b"\xef\xbb\xbf; primers\n gat \r\n\r\nTAC A\r\n", ["gat", "TACA"]),
        (b"gat\rTACA", ["gat", "TACA"]),
        (&wide, ["gat", "TACA"]),
    ];
    for (file, names) in files {
        let expected = names.into_iter().zip([&b"GAT"[..], b"TACA"]);
        assert!(list(&dna, file).unwrap().iter().eq(expected), "{names:?}");
    }
    for file in ["A\ngag ACGT", "A\nforward ACGT", "A\nACG\tACG", "A\nf,ACGT", "Mine\n>f\nACGT"] {
        assert_eq!(list(&dna, file).unwrap_err().line(), Some(2), "{file:?}");
    }
    for file in ["\x1b[32m>f\x1b[0m\nAC\n", ">f\nA\x1b[32mC\n"] {
        assert!(list(&dna, file).unwrap_err().to_string().contains("colour code"), "{file:?}");
    }
    assert!(list(&dna, "\n# none\n").is_err());
    assert!(list(&dna, ">f\nAC1\n").unwrap_err().hint().is_none());

    let bytes = TextStream::of_bytes(b"");
    let lines = list(&bytes, "\u{feff}# a, b\r\n\n c\n").unwrap();
    assert!(lines.iter().eq([("# a, b", &b"# a, b"[..]), (" c", b" c")]));
    assert!(list(&bytes, ">f\nGa\nt\n").unwrap().iter().eq([("f", &b"Gat"[..])]));
    assert!(list(&bytes, &wide).unwrap().iter().eq([("gat", &b"gat"[..]), ("TACA", b"TACA")]));
}

#[test]
fn ids_and_names_stay_text_in_both_kinds_of_row() {
    let records = [("=1", &b"AAC"[..]), ("#x\ty", b"GTT"), ("", b"AAC")];
    let patterns = Patterns::named(&TextStream::of_records(records), [("@a,b", "aac")]);
    let search = TextSearch::new(&patterns).both_strands(true);
    let rows = |search| run(search, TextStream::of_records(records), &Options::new()).unwrap().0;
    assert_eq!(
        rows(search),
        "\"'=1\",0,0,+,\"'@a,b\"\n\"#x\ty\",0,0,-,\"'@a,b\"\n,0,0,+,\"'@a,b\"\n"
    );
    assert_eq!(
        rows(search.bed(true)),
        "'=1\t0\t3\t'@a,b\t0\t+\n'#x_y\t0\t3\t'@a,b\t0\t-\n.\t0\t3\t'@a,b\t0\t+\n"
    );
    let lone = run_one(">r\nCGAT\n", "ga a", |search| search.bed(true).max_mismatches(1));
    assert_eq!(lone.unwrap().0, "r\t1\t4\tgaa\t1\t+\n");
    assert!(run_one("GAT", "GAT", |search| search.bed(true)).is_err());
    assert_eq!(run_one("", "GAT", |search| search.bed(true)).unwrap().0, "");
    let headers = run_one(">Track1\nA\n>chrom\nA\n>chrom1\nA\n", "A", |search| search.bed(true));
    let rows = headers.unwrap().0;
    let ids = rows.lines().filter_map(|row| row.split('\t').next());
    assert!(ids.eq(["'Track1", "'chrom", "chrom1"]), "{rows}");
}

#[test]
fn codes_that_are_taken_as_letters_get_one_warning() {
    const DNA: &str = ">r\nGATTACANNCC\n";
    const RNA: &str = ">r\ngauuaca\n";
    const PROTEIN: &str = ">p\nMKVLEQRSTWUFP\n";
    let plain: Setup = |search| search;
    let iupac: Setup = |search| search.iupac(true);
    let both: Setup = |search| search.both_strands(true);
    let cases: [(&str, &str, Setup, &str); 20] = [
        (DNA, "GAYT", plain, "`Y`, which is matched as a letter"),
        (DNA, "gant", both, "`N`, which is matched as a letter"),
        ("GATTACA\n", "GAYT", plain, "`Y`"),
        (DNA, "GAUU", plain, "has U and the text has T"),
        (RNA, "GATT", plain, "has T and the text has U"),
        (RNA, "AACG", both, "the reverse complement of the pattern has T"),
        (DNA, "GAIT", plain, "`I`, which is no nucleotide code"),
        (DNA, "GAIT", |search| search.iupac(true).max_mismatches(1), "`I`"),
        (DNA, "GA.T", iupac, "`.`, which no record holds"),
        (PROTEIN, "MKV", iupac, "does not look like nucleotides"),
        (DNA, "GANT", |search| search.wildcard(b'n'), ""),
        (DNA, "GAXT", |search| search.wildcard(b'X').iupac(true), ""),
        (DNA, "GAYU", iupac, ""),
        (DNA, "GATT", both, ""),
        (RNA, "GATT", iupac, ""),
        (RNA, "AACG", plain, ""),
        (RNA, "UAAU", both, ""),
        (PROTEIN, "RST", plain, ""),
        (PROTEIN, "LEQ", plain, ""),
        ("banana", "an", plain, ""),
    ];
    for (file, typed, setup, expected) in cases {
        let warnings = run_one(file, typed, setup).unwrap().1;
        assert_eq!(warnings.len(), usize::from(!expected.is_empty()), "{typed}: {warnings:?}");
        assert!(warnings.concat().contains(expected), "{typed}: {warnings:?}");
    }
    for (typed, setup) in [("GAIT", iupac), ("GAIT", both), ("GA[CT]", iupac), (" ", plain)] {
        assert_eq!(run_one(DNA, typed, setup).unwrap_err().kind(), ErrorKind::Invalid);
    }
}

#[test]
fn a_list_is_doubted_by_name_and_a_late_record_counts() {
    let file = format!(">dna\n{}\n>rna\nACGU-\n", "ACGT".repeat(BATCH));
    let text = open(file.as_bytes());
    let patterns = list(&text, ">p 1\nTTTT\n>p 2\nCCRC\n>q\nC-CY\n").unwrap();
    let options = Options::new().max_memory(TIGHT);
    let warnings = run(TextSearch::new(&patterns), text, &options).unwrap().1;
    let starts =
        ["p: different patterns are named `p`", "the pattern `p` has `R`", "the pattern `p` has T"];
    assert_eq!(warnings.len(), starts.len(), "{warnings:?}");
    assert!(
        warnings.iter().zip(starts).all(|(told, start)| told.starts_with(start)),
        "{warnings:?}"
    );

    let text = open(b">r\nA\n");
    let patterns = list(&text, ">full\nA\n>hollow\n").unwrap();
    let fault = run(TextSearch::new(&patterns), text, &options).unwrap_err();
    assert_eq!(fault.to_string(), "p: the pattern `hollow` is empty");
}
