//! Choosing the assignments.

use std::collections::HashSet;

use rand::RngExt;

use super::encoding::{Encodable, Encoding};
use crate::error::Error;
use crate::run::{Forecast, Run};

/// What a table under construction holds for each polynomial: its cell, and its place in the lists.
const BYTES_PER_POLYNOMIAL: f64 = 20.0;

/// Assignments under which every polynomial of a text is a singleton at least once.
///
/// A text is a list of distinct keys of one word, in increasing order. For n of them, a table takes
/// O(n) memory and has O(log n) assignments.
#[derive(Clone, Debug)]
pub struct SingletonTable {
    pub(crate) encoding: Encoding,
    text: Vec<u64>,
    pub(crate) rounds: Vec<Round>,
}

#[derive(Clone, Debug)]
pub(crate) struct Round {
    pub(crate) assignment: u64,
    /// The polynomials that are singletons here and in no earlier round.
    pub(crate) owned: Vec<u32>,
}

/// A table under construction. It holds one row at a time, so its memory is linear in the text.
struct Cover {
    table: SingletonTable,
    unowned: Vec<u32>,
    loads: Vec<u8>,
}

impl Cover {
    fn new<G: Encodable>(text: Vec<u64>, run: &Run<'_>) -> Result<Self, Error> {
        let &largest = text.last().ok_or(Error::EmptyText)?;
        if !text.is_sorted_by(|a, b| a < b) {
            return Err(Error::NotIncreasing);
        }
        let encoding = Encoding::new::<G>(text.len(), largest)?;
        let polynomials =
            u32::try_from(text.len() << encoding.variant_bits()).map_err(|_| Error::TooLarge)?;
        run.afford(encoding.cells() as f64 + BYTES_PER_POLYNOMIAL * f64::from(polynomials))?;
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
        let unowned = self.unowned.iter().copied();
        let (owned, unowned): (Vec<u32>, Vec<u32>) =
            unowned.partition(|&polynomial| self.loads[cells[polynomial as usize] as usize] == 1);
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
    /// Draws assignments at random, without replacement, which bounds the worst case.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyText`] or [`Error::NotIncreasing`]; [`Error::TooLarge`] if the field would
    /// pass 2^31 elements; [`Error::MemoryLimit`] or [`Error::Cancelled`].
    pub fn las_vegas<G: Encodable>(
        _group: G,
        text: Vec<u64>,
        run: &mut Run<'_>,
    ) -> Result<Self, Error> {
        let mut cover = Cover::new::<G>(text, run)?;
        let mut drawn = HashSet::new();
        while !cover.unowned.is_empty() {
            run.report(0.0)?;
            let assignment = run.rng.random_range(0..cover.loads.len() as u64);
            if drawn.insert(assignment) {
                cover.offer(assignment, 1);
            }
        }
        Ok(cover.table)
    }

    /// Tries the assignments in a fixed order, and keeps each that makes singletons of half of the
    /// polynomials that are left, as some assignment always does.
    ///
    /// # Errors
    ///
    /// As [`SingletonTable::las_vegas`].
    pub fn deterministic<G: Encodable>(
        _group: G,
        text: Vec<u64>,
        run: &Run<'_>,
    ) -> Result<Self, Error> {
        let mut cover = Cover::new::<G>(text, run)?;
        let cells = cover.loads.len() as u64;
        let total = cover.unowned.len() as f64;
        // Small assignments are poor on regular texts, so the step is the golden section of the
        // field. It is coprime to a prime or a power of two, so it still visits them all.
        let step = (cells * 618 / 1000) | 1;
        let mut assignment = 0;
        while !cover.unowned.is_empty() {
            run.report(1.0 - (cover.unowned.len() as f64).ln() / (total + 1.0).ln())?;
            assignment = (assignment + step) % cells;
            cover.offer(assignment, cover.unowned.len().div_ceil(2));
        }
        Ok(cover.table)
    }

    /// Rebuilds a deterministic table from its [`assignments`](SingletonTable::assignments).
    ///
    /// # Errors
    ///
    /// As [`SingletonTable::las_vegas`], or [`Error::BadAssignments`].
    pub fn replay<G: Encodable>(
        _group: G,
        text: Vec<u64>,
        assignments: &[u64],
        run: &Run<'_>,
    ) -> Result<Self, Error> {
        let mut cover = Cover::new::<G>(text, run)?;
        for (done, &assignment) in assignments.iter().enumerate() {
            run.report(done as f64 / assignments.len() as f64)?;
            let half = cover.unowned.len().div_ceil(2).max(1);
            if assignment >= cover.loads.len() as u64 || !cover.offer(assignment, half) {
                return Err(Error::BadAssignments);
            }
        }
        if cover.unowned.is_empty() { Ok(cover.table) } else { Err(Error::BadAssignments) }
    }

    /// What one test of matches would take on a text of this many points, or `None` if no table
    /// can hold it.
    pub fn forecast<G: Encodable>(_group: G, points: usize, largest_key: u64) -> Option<Forecast> {
        Some(Encoding::new::<G>(points.max(1), largest_key).ok()?.forecast(points.max(1)))
    }

    /// The text.
    pub fn text(&self) -> &[u64] {
        &self.text
    }

    /// The size of the field, which is the length of the short vectors.
    pub fn cells(&self) -> usize {
        self.encoding.cells()
    }

    /// The point of the field at which each round evaluates the polynomials.
    pub fn assignments(&self) -> impl ExactSizeIterator<Item = u64> {
        self.rounds.iter().map(|round| round.assignment)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::group::{Addition, Xor};

    fn check(group: impl Encodable) {
        let run = Run::seeded(1.into());
        let grid: Vec<u64> =
            (0..40).flat_map(|row| (0..40).map(move |column| row << 30 | column)).collect();
        let table = SingletonTable::deterministic(group, grid.clone(), &run).unwrap();
        let all: Vec<u64> = table.assignments().collect();
        assert!(all.len() as u32 <= grid.len().ilog2() + table.encoding.variant_bits() + 1);
        assert!(SingletonTable::replay(group, grid.clone(), &all, &run).is_ok());
        let cut = SingletonTable::replay(group, grid, &all[..all.len() - 1], &run);
        assert_eq!(cut.unwrap_err(), Error::BadAssignments);
    }

    #[test]
    fn deterministic_tables_are_logarithmic_and_replay() {
        check(Addition);
        check(Xor);
    }
}
