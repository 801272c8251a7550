//! Rectangles of pairs that hold every wanted pair and few others, for the direct engine.
//!
//! With the columns sorted by a test's grade, each row meets one run of them. The columns are cut
//! into bins, and each bin with the rows that meet it is a rectangle. The next test cuts each of
//! those again. In the end a rectangle's rows and columns are put back in order of key.

use std::ops::Range;

use super::grading::{Grading, run_of};
use crate::group::Rectangle;

/// A row in one more rectangle costs about as much as this many pairs.
const ROW_PAIRS: f64 = 16.0;
/// Where that gives too many rows, they are priced this many times higher, and again.
const COARSENING: f64 = 8.0;

/// A grading, and the share of all pairs that pass it.
#[derive(Clone, Debug)]
pub(crate) struct Sifter {
    pub(crate) grading: Grading,
    pub(crate) share: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Cover {
    /// The position in its factor of each row and each column. A row may come many times.
    pub(crate) positions: [Vec<u32>; 2],
    /// Ranges of those lists. No pair is in two.
    pub(crate) rectangles: Vec<Rectangle>,
}

impl Cover {
    /// With at most `max_rows` rows, which is no less than the factor `row_side` has. Only
    /// `later_share` of the pairs will be visited in any case.
    pub(crate) fn new(
        sifters: &[Sifter],
        row_side: usize,
        later_share: f64,
        max_rows: usize,
    ) -> Self {
        let grades = &sifters[0].grading.grades;
        let all = |side: usize| (0..grades[side].len() as u32).collect();
        let mut row_pairs = ROW_PAIRS / later_share;
        loop {
            let mut cutter = Cutter { cover: Self::default(), row_side, row_pairs, max_rows };
            if cutter.cut(sifters, all(row_side), all(1 - row_side)).is_some() {
                return cutter.cover;
            }
            row_pairs *= COARSENING;
        }
    }
}

struct Cutter {
    cover: Cover,
    row_side: usize,
    row_pairs: f64,
    max_rows: usize,
}

impl Cutter {
    /// Adds rectangles for these pairs, or gives `None` once there are too many rows. The rows
    /// increase.
    fn cut(&mut self, sifters: &[Sifter], rows: Vec<u32>, mut columns: Vec<u32>) -> Option<()> {
        let Some((Sifter { grading, .. }, later)) = sifters.split_first() else {
            columns.sort_unstable();
            return self.add([rows, columns]);
        };
        let row_grades = &grading.grades[self.row_side];
        let column_grades = &grading.grades[1 - self.row_side];
        let mut sorted: Vec<(i64, u32)> =
            columns.into_iter().map(|at| (column_grades[at as usize], at)).collect();
        sorted.sort_unstable();
        let (grades, columns): (Vec<i64>, Vec<u32>) = sorted.into_iter().unzip();
        let mut runs = Vec::with_capacity(rows.len());
        for row in rows {
            let own =
                grading.partners(row_grades[row as usize]).map(|wanted| run_of(&grades, wanted));
            runs.extend(own.filter(|run| !run.is_empty()).map(|run| (row, run)));
        }
        // A pair that a later test removes is not wasted.
        let row_pairs = self.row_pairs / later.iter().map(|sifter| sifter.share).product::<f64>();
        let starts = bin_starts(&runs, columns.len(), row_pairs);
        let bins = self.rows_by_bin(runs, &starts)?;
        for (rows, ends) in bins.into_iter().zip(starts.windows(2)) {
            if !rows.is_empty() {
                self.cut(later, rows, columns[ends[0]..ends[1]].to_vec())?;
            }
        }
        Some(())
    }

    fn rows_by_bin(
        &self,
        runs: Vec<(u32, Range<usize>)>,
        starts: &[usize],
    ) -> Option<Vec<Vec<u32>>> {
        let mut bins = vec![Vec::new(); starts.len() - 1];
        let mut room = self.max_rows;
        for (row, run) in runs {
            let first = starts.partition_point(|&start| start <= run.start) - 1;
            let met = bins[first..].iter_mut().zip(&starts[first..]);
            for (bin, _) in met.take_while(|&(_, &start)| start < run.end) {
                if bin.last() != Some(&row) {
                    room = room.checked_sub(1)?;
                    bin.push(row);
                }
            }
        }
        Some(bins)
    }

    fn add(&mut self, terms: [Vec<u32>; 2]) -> Option<()> {
        let Cover { positions, rectangles } = &mut self.cover;
        rectangles.push([0, 1].map(|side| {
            let start = positions[side].len();
            positions[side].extend(&terms[side]);
            start..positions[side].len()
        }));
        (positions[0].len() <= self.max_rows).then_some(())
    }
}

/// Where each bin starts among `len` columns, and where the last ends.
///
/// A run that starts or ends inside a bin wastes pairs, and a cut costs `row_pairs` for each run
/// across it. A bin ends before it wastes more than that cut would cost.
fn bin_starts(runs: &[(u32, Range<usize>)], len: usize, row_pairs: f64) -> Vec<usize> {
    let mut starting = vec![0_u32; len + 1];
    let mut ending = vec![0_u32; len + 1];
    for (_, run) in runs {
        starting[run.start] += 1;
        ending[run.end] += 1;
    }
    let events: Vec<usize> = (0..=len).filter(|&at| starting[at] > 0 || ending[at] > 0).collect();
    let mut starts = vec![events.first().copied().unwrap_or(0)];
    let mut open = 0.0;
    let mut ended = 0.0;
    let mut waste = 0.0;
    for (&at, &next) in events.iter().zip(events.iter().skip(1)) {
        let into_the_bin = at - starts[starts.len() - 1];
        open -= f64::from(ending[at]);
        ended += f64::from(ending[at]);
        waste += ended * (next - at) as f64 + f64::from(starting[at]) * into_the_bin as f64;
        if waste > row_pairs * (open + 1.0) {
            starts.push(at);
            ended = 0.0;
            waste = 0.0;
        }
        open += f64::from(starting[at]);
    }
    starts.push(events.last().copied().unwrap_or(0));
    starts
}

#[cfg(test)]
mod tests {
    use lacunary_reduce::Cpu;
    use lacunary_reduce::key::Keys;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::group::{CellLaw, Support};
    use crate::part::measure::Measure;
    use crate::part::selection::KeyTest;
    use crate::storage::{Axis, Layout};

    #[test]
    fn a_box_is_covered_by_a_few_times_the_pairs_that_it_holds() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let layout = Layout::new([16, 16].map(Axis::plain));
        let keys: Vec<u64> = (0..3000).map(|_| rng.random::<u64>() & 0x7fff_7fff).collect();
        let support = Support { keys: [Keys::from_limbs(1, &keys); 2], columns: &layout.columns };
        let tests = layout.columns.iter().map(|column| KeyTest {
            measure: Measure::of_field(column),
            least: 30_000.into(),
            most: 36_000.into(),
        });
        let tests: Vec<KeyTest> = tests.collect();
        let sifters = tests.iter().map(|test| {
            let grading = Grading::of_test(CellLaw::Sum, support, test, Cpu::default());
            Sifter { share: grading.pairs(Cpu::default()) / support.pairs(), grading }
        });
        let sifters: Vec<Sifter> = sifters.collect();
        let is_wanted = |a: u64, b: u64| tests.iter().all(|test| test.holds(&[a + b]));
        let wanted: usize =
            keys.iter().map(|&a| keys.iter().filter(|&&b| is_wanted(a, b)).count()).sum();
        for (max_rows, most_waste) in [(100_000, 4), (3000, 40)] {
            let Cover { positions, rectangles } = Cover::new(&sifters, 0, 1.0, max_rows);
            let mut covered = Vec::new();
            for [rows, columns] in rectangles {
                for &row in &positions[0][rows] {
                    covered
                        .extend(positions[1][columns.clone()].iter().map(|&column| [row, column]));
                }
            }
            assert!(positions[0].len() <= max_rows && covered.len() < most_waste * wanted);
            covered.retain(|&[a, b]| is_wanted(keys[a as usize], keys[b as usize]));
            assert_eq!(covered.len(), wanted);
        }
    }
}
