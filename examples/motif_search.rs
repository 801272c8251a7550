//! Finds a three-note motif in a tune, in any key.

use lacunary::{Error, PointSet};

/// As (beat, semitones above the motif).
fn entries() -> Result<PointSet, Error> {
    let pitches = [60, 62, 64, 60, 67, 69, 71, 65, 64, 55, 57, 59];
    let tune: PointSet = (0..).zip(pitches).map(|(beat, pitch)| [beat, pitch]).collect();
    let motif: PointSet = [[0, 60], [1, 62], [2, 64]].into_iter().collect();
    lacunary::find_matches(&tune, &motif)
}

fn main() -> Result<(), Error> {
    entries()?.iter().for_each(|shift| println!("beat and transposition: {shift}"));
    Ok(())
}

#[test]
fn the_motif_enters_three_times() {
    assert_eq!(entries().unwrap(), [[0, 0], [4, 7], [9, -5]].into_iter().collect());
}
