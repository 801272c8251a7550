use std::collections::HashSet;

use rand::RngExt;

use super::encoding::Encoding;
use crate::run::{Run, Stop};
use crate::verify::certificate::{Certifier, Placed};

/// Assignments under which every polynomial of a text is a singleton at least once.
#[derive(Clone, Debug)]
pub struct SingletonTable {
    encoding: Encoding,
    /// Distinct, increasing and not empty.
    text: Vec<u64>,
    rounds: Vec<Round>,
}

#[derive(Clone, Debug)]
struct Round {
    assignment: u64,
    /// The polynomials that are singletons here and in no earlier round.
    owned: Vec<u32>,
}

/// A table under construction. It holds one row at a time, so its memory is linear in the text.
struct Cover {
    table: SingletonTable,
    unowned: Vec<u32>,
    loads: Vec<u8>,
}

impl Cover {
    fn new(text: Vec<u64>, xor: bool, run: &Run<'_>) -> Result<Self, Stop> {
        let encoding = Encoding::new(xor, text.len(), text[text.len() - 1])?;
        let polynomials =
            u32::try_from(text.len() << encoding.variant_bits()).map_err(|_| Stop::TooLarge)?;
        run.afford(encoding.cells() as f64 + 20.0 * f64::from(polynomials))?;
        let loads = vec![0; encoding.cells()];
        let table = SingletonTable { encoding, text, rounds: Vec::new() };
        Ok(Self { table, unowned: (0..polynomials).collect(), loads })
    }

    /// Adds the assignment as a round if it would own at least `least` polynomials.
    fn offer(&mut self, assignment: u64, least: usize) -> bool {
        let cells = self.table.encoding.place_variants(&self.table.text, assignment);
        for &cell in &cells {
            self.loads[cell as usize] = self.loads[cell as usize].saturating_add(1);
        }
        let is_singleton = |polynomial: &u32| self.loads[cells[*polynomial as usize] as usize] == 1;
        let (owned, unowned): (Vec<u32>, Vec<u32>) =
            self.unowned.iter().copied().partition(is_singleton);
        self.loads.fill(0);
        let accepted = owned.len() >= least;
        if accepted {
            self.unowned = unowned;
            self.table.rounds.push(Round { assignment, owned });
        }
        accepted
    }
}

impl SingletonTable {
    /// By drawing assignments without replacement, which bounds the worst case.
    pub fn las_vegas(text: Vec<u64>, xor: bool, run: &mut Run<'_>) -> Result<Self, Stop> {
        let (mut cover, mut drawn) = (Cover::new(text, xor, run)?, HashSet::new());
        while !cover.unowned.is_empty() {
            run.report(0.0)?;
            let assignment = run.rng.random_range(0..cover.loads.len() as u64);
            if drawn.insert(assignment) {
                cover.offer(assignment, 1);
            }
        }
        Ok(cover.table)
    }

    /// By keeping each row that owns half of what is left, as some row always does.
    pub fn deterministic(text: Vec<u64>, xor: bool, run: &Run<'_>) -> Result<Self, Stop> {
        let mut cover = Cover::new(text, xor, run)?;
        let (cells, total) = (cover.loads.len() as u64, cover.unowned.len() as f64);
        // Small assignments are poor on regular texts. This step is coprime to a prime or a power
        // of two, so it still visits them all.
        let (step, mut assignment) = ((cells * 618 / 1000) | 1, 0);
        while !cover.unowned.is_empty() {
            run.report(1.0 - (cover.unowned.len() as f64).ln() / (total + 1.0).ln())?;
            assignment = (assignment + step) % cells;
            cover.offer(assignment, cover.unowned.len().div_ceil(2));
        }
        Ok(cover.table)
    }

    /// From what [`SingletonTable::deterministic`] chose. `None` if that is no such table.
    pub fn replay(
        text: Vec<u64>,
        xor: bool,
        assignments: &[u64],
        run: &Run<'_>,
    ) -> Result<Option<Self>, Stop> {
        let mut cover = Cover::new(text, xor, run)?;
        let halves = assignments.iter().all(|&assignment| {
            assignment < cover.loads.len() as u64
                && cover.offer(assignment, cover.unowned.len().div_ceil(2).max(1))
        });
        Ok((halves && cover.unowned.is_empty()).then_some(cover.table))
    }

    /// The polynomials' field and degree.
    pub fn encoding(&self) -> &Encoding {
        &self.encoding
    }

    /// The assignment of each round.
    pub fn assignments(&self) -> impl ExactSizeIterator<Item = u64> {
        self.rounds.iter().map(|round| round.assignment)
    }

    /// The text points s for which s ∘ p is in the text for every p of a pattern that holds 0.
    /// The pattern's keys are distinct.
    pub fn matches(&self, pattern: &[u64], run: &mut Run<'_>) -> Result<Vec<u64>, Stop> {
        let verdicts = self.verdicts(pattern, run)?;
        Ok(verdicts
            .into_iter()
            .filter(|&(_, landed)| landed == pattern.len() as u64)
            .map(|(shift, _)| shift)
            .collect())
    }

    /// The shifts whose every landing on an owned singleton is true, with the number of landings.
    fn verdicts(&self, pattern: &[u64], run: &mut Run<'_>) -> Result<Vec<(u64, u64)>, Stop> {
        run.afford(self.encoding.forecast(self.text.len()).bytes + 16.0 * pattern.len() as f64)?;
        let (largest, reach) =
            (self.text[self.text.len() - 1], pattern.iter().copied().max().unwrap_or(0));
        // The digits have room for the text alone, which is enough for every shift that can match.
        let fits = |shift: u64| match self.encoding {
            Encoding::Prime(_) => reach <= largest - shift,
            Encoding::Binary(..) => reach.leading_zeros() >= largest.leading_zeros(),
        };
        let mut shifts: Vec<u64> = self.text.iter().copied().filter(|&shift| fits(shift)).collect();
        let mut landings = vec![0; shifts.len()];
        let mut certifier = Certifier::new(&self.encoding, largest, pattern.len(), run.cpu);
        for (number, Round { assignment, owned }) in self.rounds.iter().enumerate() {
            if shifts.is_empty() {
                break;
            }
            run.report(number as f64 / self.rounds.len() as f64)?;
            run.rounds += 1;
            let cells = self.encoding.place_variants(&self.text, *assignment);
            let point =
                |&polynomial: &u32| self.text[polynomial as usize >> self.encoding.variant_bits()];
            let keys: Vec<u64> = owned.iter().map(point).collect();
            let singletons =
                Placed { keys: &keys, cells: owned.iter().map(|&at| cells[at as usize]).collect() };
            let [pattern, placed] = [pattern, &shifts]
                .map(|keys| Placed { keys, cells: self.encoding.place(keys, *assignment) });
            let counts = certifier.true_landings(&singletons, &pattern, &placed, run);
            let survivors = counts.into_iter().zip(shifts.iter().zip(&landings));
            (shifts, landings) =
                survivors.filter_map(|(count, (&shift, sum))| Some((shift, sum + count?))).unzip();
        }
        Ok(shifts.into_iter().zip(landings).collect())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// Counts landings on owned singletons, true or not, with no transform.
    fn landings(table: &SingletonTable, xor: bool, pattern: &[u64], shift: u64) -> usize {
        let in_round = |round: &Round| {
            let cells = table.encoding.place_variants(&table.text, round.assignment);
            let owned: BTreeSet<u32> = round.owned.iter().map(|&at| cells[at as usize]).collect();
            let start = table.encoding.place(&[shift], round.assignment)[0];
            let land = |cell: u32| {
                if xor { start ^ cell } else { (start + cell) % table.encoding.cells() as u32 }
            };
            table
                .encoding
                .place(pattern, round.assignment)
                .into_iter()
                .filter(|&cell| owned.contains(&land(cell)))
                .count()
        };
        table.rounds.iter().map(in_round).sum()
    }

    /// Near-matches whose missing point lands on a text point fool the count alone, and those
    /// whose missing point lands nowhere fool the agreement alone.
    #[test]
    fn each_half_of_the_certificate_is_needed() {
        for xor in [false, true] {
            let (mut run, mut fooled_count, mut fooled_agreement) = (Run::for_tests(), 0, 0);
            for _ in 0..150 {
                let text: BTreeSet<u64> = (0..12).map(|_| run.rng.random_range(0..4000)).collect();
                let text: Vec<u64> = text.into_iter().collect();
                let offset = |key: u64| if xor { key ^ text[0] } else { key - text[0] };
                let missing =
                    (text[0]..).skip(run.rng.random_range(0..900)).find(|key| !text.contains(key));
                let pattern = [0, offset(text[1]), offset(missing.unwrap())];
                let table = SingletonTable::deterministic(text.clone(), xor, &run).unwrap();
                fooled_count +=
                    usize::from(landings(&table, xor, &pattern, text[0]) == pattern.len());
                let agreeing = table.verdicts(&pattern, &mut run).unwrap();
                fooled_agreement +=
                    usize::from(agreeing.iter().any(|&(shift, _)| shift == text[0]));
                assert!(!table.matches(&pattern, &mut run).unwrap().contains(&text[0]));
            }
            assert!(fooled_count > 0 && fooled_agreement > 0, "{fooled_count}, {fooled_agreement}");
        }
    }

    #[test]
    fn deterministic_tables_are_logarithmic_and_replay() {
        let run = Run::for_tests();
        let grid: Vec<u64> =
            (0..40).flat_map(|row| (0..40).map(move |column| row << 30 | column)).collect();
        for xor in [false, true] {
            let table = SingletonTable::deterministic(grid.clone(), xor, &run).unwrap();
            let assignments: Vec<u64> = table.assignments().collect();
            assert!(
                assignments.len() as u32 <= grid.len().ilog2() + table.encoding.variant_bits() + 1
            );
            let replays = |assignments| {
                SingletonTable::replay(grid.clone(), xor, assignments, &run).unwrap().is_some()
            };
            assert!(replays(&assignments) && !replays(&assignments[..assignments.len() - 1]));
        }
    }
}
