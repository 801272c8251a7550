//! A few large blocks of pairs that hold every wanted pair, for the transform engines.

use lacunary_reduce::Cpu;

use super::grading::Grading;
use crate::group::Rectangle;

/// Each factor's terms in order of grade, under addition.
#[derive(Clone, Debug)]
pub(crate) struct Ranking {
    pub(crate) orders: [Vec<u32>; 2],
    /// In that order, and counted from each factor's least.
    grades: [Vec<u64>; 2],
    target: [u64; 2],
}

impl Ranking {
    /// `None` if no pair reaches the target.
    pub(crate) fn new(grading: &Grading, cpu: Cpu) -> Option<Self> {
        let sorted = grading.grades.each_ref().map(|grades| {
            let mut sorted: Vec<(i64, u32)> = grades.iter().copied().zip(0..).collect();
            sorted.sort_unstable();
            sorted
        });
        let [origin, highest] = grading.reach(cpu);
        let least = grading.targets[0][0].max(origin);
        let most = grading.targets[0][1].min(highest);
        (least <= most).then(|| Self {
            orders: sorted.each_ref().map(|terms| terms.iter().map(|term| term.1).collect()),
            grades: sorted
                .each_ref()
                .map(|terms| terms.iter().map(|term| term.0.abs_diff(terms[0].0)).collect()),
            target: [least, most].map(|end| end.abs_diff(origin)),
        })
    }

    /// Blocks whose steps are this many times as wide as the target.
    pub(crate) fn staircase(&self, relative_step: f64) -> Vec<Rectangle> {
        let width = (self.target[1] - self.target[0] + 1) as f64;
        let step = ((width * relative_step) as u64).max(1);
        staircase([&self.grades[0], &self.grades[1]], self.target, step)
    }
}

/// Cuts the second of two sorted lists into runs that span less than `step`. Each is paired with
/// the run of the first list that can bring it into the target, if that is not empty.
pub(crate) fn staircase(
    [ours, theirs]: [&[u64]; 2],
    [least, most]: [u64; 2],
    step: u64,
) -> Vec<Rectangle> {
    let mut blocks = Vec::new();
    let mut start = 0;
    while let Some(&lowest) = theirs.get(start).filter(|&&lowest| lowest <= most) {
        let end = start + theirs[start..].partition_point(|&grade| grade - lowest < step);
        let highest = theirs[end - 1];
        let partners = ours.partition_point(|&grade| grade + highest < least)
            ..ours.partition_point(|&grade| grade + lowest <= most);
        if !partners.is_empty() {
            blocks.push([partners, start..end]);
        }
        start = end;
    }
    blocks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_step_meets_the_partners_of_both_its_ends() {
        let grades = [0, 1, 2, 3, 4, 5, 50];
        assert_eq!(staircase([&grades; 2], [4, 5], 2), [[3..6, 0..2], [1..4, 2..4], [0..2, 4..6]]);
    }
}
