//! Finds where a probe with an unknown base binds, and then a pair of degenerate primers.

use lacunary::Options;
use lacunary::formats::{self, Patterns, SearchText, Source, TextSearch, TextStream};
use lacunary::strings::{Error, Search};

fn sites() -> Result<Vec<String>, Box<dyn std::error::Error>> {
    let options = Options::new();
    let file = include_bytes!("data/reads.fasta");
    let reads = SearchText::read("reads.fasta", &file[..], options.memory_budget())?;
    let probe = Search::new(b"GATNACA").wildcard(b'N').max_mismatches(1);
    let mut sites = Vec::new();
    probe.stream_with(reads.parts(), &options, |id, hits| {
        let id = id.unwrap_or("the file");
        for hit in hits {
            sites.push(format!("{id} at {}, with {} wrong", hit.offset, hit.mismatches));
        }
        Ok::<(), Error>(())
    })?;
    Ok(sites)
}

/// The file is searched as it is read, so it could be a whole genome.
fn primer_sites() -> Result<Vec<String>, formats::Error> {
    let options = Options::new();
    let file = include_bytes!("data/isolates.fasta");
    let isolates = TextStream::open("isolates.fasta", &file[..], options.memory_budget())?;
    let list = Source::from_bytes("primers.fasta", include_bytes!("data/primers.fasta").to_vec())?;
    let primers = Patterns::read(&isolates, &list)?;
    let names: Vec<&str> = primers.iter().map(|(name, _)| name).collect();

    let search =
        TextSearch::new(&primers).iupac(true).both_strands(true).max_mismatches(1).exact_end(3);
    let mut sites = Vec::new();
    search.run(
        isolates,
        &options,
        |warning| eprintln!("warning: {warning}"),
        |found| {
            let id = found.id().unwrap_or("the file");
            for site in found.sites() {
                let strand = if site.is_reverse { '-' } else { '+' };
                sites.push(format!("{} on {id} at {}{strand}", names[site.pattern], site.offset));
            }
            Ok::<(), formats::Error>(())
        },
    )?;
    Ok(sites)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{}", sites()?.join("\n"));
    println!("{}", primer_sites()?.join("\n"));
    Ok(())
}

#[test]
fn the_probe_binds_in_both_reads() {
    assert_eq!(sites().unwrap(), ["first at 4, with 0 wrong", "second at 2, with 1 wrong"]);
}

#[test]
fn the_right_primer_fails_on_the_second_isolate() {
    let expected = ["left on north at 4+", "right on north at 44-", "left on south at 2+"];
    assert_eq!(primer_sites().unwrap(), expected);
}
