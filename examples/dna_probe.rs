//! Finds where a probe with an unknown base binds, allowing one mismatch.

use lacunary::formats::{Source, read_fasta};
use lacunary::strings::Search;

fn sites() -> Result<Vec<String>, Box<dyn std::error::Error>> {
    let source = Source::from_bytes("reads.fasta", include_bytes!("data/reads.fasta").to_vec())?;
    let probe = Search::new(b"GATNACA").wildcard(b'N').max_mismatches(1);
    let mut sites = Vec::new();
    for record in read_fasta(&source)? {
        let hits = probe.find(&record.sequence)?;
        sites.extend(
            hits.iter().map(|hit| {
                format!("{} at {}, with {} wrong", record.id, hit.offset, hit.mismatches)
            }),
        );
    }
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
