//! The exact distribution of the total won by 60 lottery tickets, whose prizes are widely spaced.

use lacunary::{Error, Int, SparseVec};

/// The ways to win each total, out of 1000^60.
fn totals() -> Result<SparseVec, Error> {
    // Each prize, and how many tickets in a thousand win it.
    let ticket = SparseVec::from_terms([(0, 900), (7, 90), (10_000, 9), (2_500_000_000, 1)]);
    ticket.pow(60)
}

fn main() -> Result<(), Error> {
    let totals = totals()?;
    let rich = totals.terms().filter(|(total, _)| total.get(0) >= Some(1_000_000.into()));
    let ways: Int = rich.map(|(_, ways)| ways).sum();
    println!(
        "{} totals are possible, and the chance of a million or more is\n{ways} / 10^180",
        totals.len()
    );
    Ok(())
}

#[test]
fn the_chances_add_up_to_one() {
    let totals = totals().unwrap();
    assert_eq!(totals.len(), 63 * 62 * 61 / 6);
    assert_eq!(totals.values().iter().sum::<Int>().to_string(), format!("1{}", "0".repeat(180)));
}
