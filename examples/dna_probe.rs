//! Finds where a probe with an unknown base binds, allowing one mismatch.

use lacunary::Options;
use lacunary::formats::SearchText;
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

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{}", sites()?.join("\n"));
    Ok(())
}

#[test]
fn the_probe_binds_in_both_reads() {
    assert_eq!(sites().unwrap(), ["first at 4, with 0 wrong", "second at 2, with 1 wrong"]);
}
