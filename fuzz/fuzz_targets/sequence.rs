//! Any bytes give records, themselves or an error, and records that are written read back the same.
//! A search that streams them finds what one of the held records does.
#![no_main]

use lacunary::Options;
use lacunary::formats::{
    Error, Patterns, SearchPattern, SearchText, Source, TextSearch, TextStream, is_fasta,
    read_fasta,
};

const BUDGET: u64 = 1 << 20;

/// As FASTQ whose qualities look like headers.
fn written(text: &SearchText) -> Vec<u8> {
    // The comment keeps an id of zero bytes from being taken for UTF-16.
    let mut file = format!("{}\n", "#".repeat(512)).into_bytes();
    for (id, letters) in text.parts() {
        // The blank keeps an id such as `@` from looking like a patch.
        let header = format!("@ {}\n", id.unwrap());
        file.extend(
            [header.as_bytes(), letters, b"\n+\n", &vec![b'@'; letters.len()], b"\n"].concat(),
        );
    }
    file
}

/// Each site's record and offset.
fn sites(search: TextSearch<'_>, text: TextStream<'_>) -> Result<Vec<(usize, usize)>, Error> {
    let mut all = Vec::new();
    let options = Options::new().threads(1).max_memory(BUDGET);
    search.run(
        text,
        &options,
        |_| (),
        |found| {
            all.extend(found.sites().iter().map(|site| (found.record(), site.offset)));
            options.afford(all.len() as u64)?;
            found.write(&mut std::io::sink()).unwrap();
            Ok::<(), Error>(())
        },
    )?;
    Ok(all)
}

fn check_streaming(bytes: &[u8], source: &Source, held: &SearchText) {
    let open = || TextStream::open("sequence", bytes, u64::MAX).unwrap();
    if let Ok(list) = Patterns::read(&open(), source) {
        let search = TextSearch::new(&list).iupac(true).both_strands(true).max_mismatches(1);
        let _ = sites(search.exact_end(1).bed(bytes.len().is_multiple_of(2)), open());
    }
    let mut expected = Vec::new();
    for (record, (_, letters)) in held.parts().enumerate() {
        let offsets = letters.windows(2).enumerate().filter(|(_, pair)| pair == b"AC");
        expected.extend(offsets.map(|(offset, _)| (record, offset)));
    }
    match sites(TextSearch::new(&Patterns::one(&open(), b"AC")), open()) {
        Ok(found) => assert_eq!(found, expected),
        Err(error) => assert_eq!(error.kind(), lacunary::formats::ErrorKind::Limit),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::read("sequence", bytes, BUDGET) else { return };
    let fasta = read_fasta(&source);
    let Ok(text) = SearchText::read("sequence", bytes, BUDGET) else { return };
    if let Ok(pattern) = SearchPattern::read(&text, &source, Some(b'n')) {
        let _ = pattern.check(1);
    }
    check_streaming(bytes, &source, &text);
    if text.parts().any(|(id, _)| id.is_none()) {
        assert!(!is_fasta(&source) && text.parts().eq([(None, source.bytes())]));
        return;
    }
    let mut letters = text.parts().flat_map(|(_, letters)| letters);
    assert!(letters.all(|letter| letter.is_ascii_uppercase() || b"*-.?".contains(letter)));
    if let Ok(records) = fasta
        && source.bytes().is_ascii()
    {
        assert!(text.parts().eq(records.iter().map(|one| (Some(&one.id[..]), &one.sequence[..]))));
    }
    // A first record that is longer than the head of a file is told only by its letters.
    if text.held_bytes() < 1 << 16 {
        let again = SearchText::read("again", &written(&text)[..], u64::MAX).unwrap();
        assert!(again.parts().eq(text.parts()));
    }
});
