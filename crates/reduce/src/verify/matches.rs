//! The papers' test of matches, completed by a certificate. docs/algorithms.md has the proof.

use super::certificate::{Certifier, Placed};
use crate::error::Error;
use crate::run::Run;
use crate::singleton::SingletonTable;
use crate::singleton::encoding::Encoding;

/// For each shift s, whether s ∘ d is in the table's text for every offset d of a pattern.
///
/// The offsets are counted from the pattern's first point, so they start at 0 and increase. To find
/// every match, pass the text's own points as the shifts. The answer is certain. For a text of n
/// points it takes O(n log² n) time, however many offsets and shifts there are up to n.
///
/// # Errors
///
/// [`Error::NoOrigin`] or [`Error::NotIncreasing`] for the offsets; [`Error::MemoryLimit`] or
/// [`Error::Cancelled`].
///
/// ```
/// use lacunary_reduce::group::Addition;
/// use lacunary_reduce::singleton::SingletonTable;
/// use lacunary_reduce::{Run, verify};
///
/// let mut run = Run::new();
/// let table = SingletonTable::las_vegas(Addition, vec![1, 4, 7, 9], &mut run)?;
/// assert_eq!(verify::are_matches(&table, &[0, 3], &[1, 4, 6], &mut run)?, [true, true, false]);
/// # Ok::<(), lacunary_reduce::Error>(())
/// ```
pub fn are_matches(
    table: &SingletonTable,
    offsets: &[u64],
    shifts: &[u64],
    run: &mut Run<'_>,
) -> Result<Vec<bool>, Error> {
    if offsets.first() != Some(&0) {
        return Err(Error::NoOrigin);
    }
    if !offsets.is_sorted_by(|a, b| a < b) {
        return Err(Error::NotIncreasing);
    }
    let mut are_matches = vec![false; shifts.len()];
    for survivor in survivors(table, offsets, shifts, run)? {
        are_matches[survivor.position] = survivor.landings == offsets.len() as u64;
    }
    Ok(are_matches)
}

/// A shift whose every landing on an owned singleton is true.
struct Survivor {
    /// Among the shifts.
    position: usize,
    landings: u64,
}

fn survivors(
    table: &SingletonTable,
    offsets: &[u64],
    shifts: &[u64],
    run: &mut Run<'_>,
) -> Result<Vec<Survivor>, Error> {
    let text = table.text();
    let encoding = &table.encoding;
    let listed_bytes = 16 * offsets.len() + 48 * shifts.len();
    run.afford(encoding.forecast(text.len()).bytes + listed_bytes as f64)?;
    let largest = text[text.len() - 1];
    let reach = offsets[offsets.len() - 1];
    // A longer pattern cannot match, and its counts might not fit the certificate's primes.
    let may_fit = offsets.len() <= text.len();
    // The digits have room for the text alone, which is enough for every shift that can match.
    let fitting = (0..shifts.len()).filter(|&at| match encoding {
        Encoding::Prime(_) => shifts[at].checked_add(reach).is_some_and(|end| end <= largest),
        Encoding::Binary(..) => (shifts[at] | reach).leading_zeros() >= largest.leading_zeros(),
    });
    let fitting = fitting.take_while(|_| may_fit);
    let mut survivors: Vec<_> =
        fitting.map(|position| Survivor { position, landings: 0 }).collect();
    let mut certifier = Certifier::new(encoding, largest, offsets.len(), run.cpu);
    for (number, round) in table.rounds.iter().enumerate() {
        if survivors.is_empty() {
            break;
        }
        run.report(number as f64 / table.rounds.len() as f64)?;
        run.rounds += 1;
        let cells = encoding.place_variants(text, round.assignment);
        let owned = round.owned.iter().map(|&polynomial| polynomial as usize);
        let points: Vec<u64> =
            owned.clone().map(|at| text[at >> encoding.variant_bits()]).collect();
        let singletons = Placed { keys: &points, cells: owned.map(|at| cells[at]).collect() };
        let alive: Vec<u64> = survivors.iter().map(|survivor| shifts[survivor.position]).collect();
        let [pattern, alive] = [offsets, &alive]
            .map(|keys| Placed { keys, cells: encoding.place(keys, round.assignment) });
        let mut counts = certifier.true_landings(&singletons, &pattern, &alive, run).into_iter();
        survivors.retain_mut(|survivor| {
            counts.next().flatten().map(|count| survivor.landings += count).is_some()
        });
    }
    Ok(survivors)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::RngExt;

    use super::*;
    use crate::group::{Addition, Xor};
    use crate::singleton::Encodable;

    /// Counts landings on owned singletons, true or not, with no transform.
    fn landings(
        group: impl Encodable,
        table: &SingletonTable,
        offsets: &[u64],
        shift: u64,
    ) -> usize {
        let mut count = 0;
        for round in &table.rounds {
            let cells = table.encoding.place_variants(table.text(), round.assignment);
            let owned: BTreeSet<u64> =
                round.owned.iter().map(|&at| cells[at as usize].into()).collect();
            let start = table.encoding.place(&[shift], round.assignment)[0];
            for cell in table.encoding.place(offsets, round.assignment) {
                let landing = group.combine_words(start.into(), cell.into()) % table.cells() as u64;
                count += usize::from(owned.contains(&landing));
            }
        }
        count
    }

    fn check_both_halves(group: impl Encodable, difference: fn(u64, u64) -> u64) {
        let mut run = Run::seeded(1.into());
        let mut fooled_count = 0;
        let mut fooled_agreement = 0;
        for _ in 0..150 {
            let text: BTreeSet<u64> = (0..12).map(|_| run.rng.random_range(0..4000)).collect();
            let text: Vec<u64> = text.into_iter().collect();
            let shift = text[0];
            let missing =
                (shift..).skip(run.rng.random_range(0..900)).find(|key| !text.contains(key));
            let mut offsets = [shift, text[1], missing.unwrap()].map(|key| difference(key, shift));
            offsets.sort_unstable();
            let table = SingletonTable::deterministic(group, text, &run).unwrap();
            fooled_count += usize::from(landings(group, &table, &offsets, shift) == offsets.len());
            fooled_agreement += survivors(&table, &offsets, &[shift], &mut run).unwrap().len();
            assert_eq!(are_matches(&table, &offsets, &[shift], &mut run).unwrap(), [false]);
        }
        assert!(fooled_count > 0 && fooled_agreement > 0, "{fooled_count}, {fooled_agreement}");
    }

    /// Near-matches whose missing point lands on a text point fool the count alone, and those
    /// whose missing point lands nowhere fool the agreement alone.
    #[test]
    fn each_half_of_the_certificate_is_needed() {
        check_both_halves(Addition, |key, shift| key - shift);
        check_both_halves(Xor, |key, shift| key ^ shift);
    }
}
