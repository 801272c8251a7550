//! One test of the wanted keys, as a word for each term of the factors.

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, Keys};
use lacunary_transform::Int;

use super::measure::{Measure, WORD_BITS, word_range};
use super::selection::{KeyRange, KeyTest};
use crate::group::{CellLaw, Support};

/// Pairs are counted from histograms where each factor's grades take at most this many values.
const MAX_HISTOGRAM: i64 = 1 << 10;

/// The least and the greatest of some grades.
pub(crate) type Grades = [i64; 2];

/// A pair can pass the test only if its two grades combine to one that is in a target. Measures
/// that are too long for a word are rounded, and the targets are widened to match.
#[derive(Clone, Debug)]
pub(crate) struct Grading {
    pub(crate) grades: [Vec<i64>; 2],
    /// One under addition, and up to two otherwise. Under XOR, each is all the words with a prefix.
    pub(crate) targets: Vec<Grades>,
    law: CellLaw,
}

impl Grading {
    /// Unless the law is addition, the test is of one column.
    pub(crate) fn of_test(law: CellLaw, support: Support<'_>, test: &KeyTest, cpu: Cpu) -> Self {
        let mut targets = vec![[test.least.clone(), test.most.clone()]];
        if let (CellLaw::Torus, [(column, _)]) = (law, test.measure.terms()) {
            let period = &column.axis.extent + &Int::ONE;
            targets.push([&test.least + &period, &test.most + &period]);
        }
        if let [Some(ours), Some(theirs)] = support.keys.map(|keys| test.measure.words(keys, cpu)) {
            return Self::new(law, [ours, theirs], &targets, 0);
        }
        let mut measures = support
            .keys
            .map(|keys| keys.iter().map(|key| test.measure.of(key)).collect::<Vec<_>>());
        if law != CellLaw::Xor {
            // What the terms have in common need not be rounded.
            for measures in &mut measures {
                let least = measures.iter().min().cloned().unwrap_or_default();
                measures.iter_mut().for_each(|measure| *measure -= &least);
                targets.iter_mut().flatten().for_each(|end| *end -= &least);
            }
        }
        let bits = measures.iter().flatten().map(Int::bits).max().unwrap_or(0);
        let dropped = bits.saturating_sub(WORD_BITS);
        let grades = measures.map(|measures| {
            measures.into_iter().map(|measure| clamped(measure >> dropped)).collect()
        });
        Self::new(law, grades, &targets, dropped)
    }

    /// By the top bits of the keys, or in a cyclic group by their top field.
    pub(crate) fn of_range(
        law: CellLaw,
        support: Support<'_>,
        range: KeyRange<'_>,
        cpu: Cpu,
    ) -> Self {
        let top = support.columns.iter().find(|column| column.bits > 0);
        if let (CellLaw::Torus, Some(top)) = (law, top) {
            let measure = Measure::of_field(top);
            let test =
                KeyTest { measure, least: top.field(range.least), most: top.field(range.most) };
            return Self::of_test(law, support, &test, cpu);
        }
        let dropped = support.input_bits().saturating_sub(WORD_BITS);
        let top_bits =
            |keys: Keys<'_>| keys.iter().map(|key| key::window(key, dropped) as i64).collect();
        let target = [range.least, range.most].map(|key| Int::from_limbs(&[key, &[0]].concat()));
        Self::new(law, support.keys.map(top_bits), &[target], dropped)
    }

    /// The grades have lost `dropped` low bits, which the targets still have.
    fn new(law: CellLaw, grades: [Vec<i64>; 2], targets: &[[Int; 2]], dropped: u64) -> Self {
        let is_xor = law == CellLaw::Xor;
        let lost_carry = i64::from(dropped > 0 && !is_xor);
        let targets = targets.iter().map(|target| {
            let [least, most] = target.clone().map(|end| clamped(end >> dropped));
            [least - lost_carry, most]
        });
        let targets = if is_xor { targets.flat_map(prefixes).collect() } else { targets.collect() };
        Self { grades, targets, law }
    }

    /// The grades in the other factor that a term of this grade may meet.
    #[inline]
    pub(crate) fn partners(&self, grade: i64) -> impl Iterator<Item = Grades> {
        self.targets.iter().map(move |&[least, most]| {
            if self.law == CellLaw::Xor {
                let free = least ^ most;
                [(least ^ grade) & !free, (least ^ grade) | free]
            } else {
                [least - grade, most - grade]
            }
        })
    }

    /// About how many pairs can pass. It is exact but for the rounding.
    pub(crate) fn pairs(&self, cpu: Cpu) -> f64 {
        let ranges = self.grades.each_ref().map(|grades| word_range(grades, cpu));
        let mut pairs = 0.0;
        if ranges.iter().all(|[least, most]| most - least < MAX_HISTOGRAM) {
            let [ours, theirs] = [0, 1].map(|side| counts_below(&self.grades[side], ranges[side]));
            let below = |grade: i64| {
                theirs[(grade - ranges[1][0]).clamp(0, theirs.len() as i64 - 1) as usize]
            };
            for (grade, counts) in (ranges[0][0]..).zip(ours.windows(2)) {
                let partners =
                    self.partners(grade).map(|[least, most]| below(most + 1) - below(least));
                pairs += (counts[1] - counts[0]) as f64 * partners.sum::<usize>() as f64;
            }
            return pairs;
        }
        let mut theirs = self.grades[1].clone();
        theirs.sort_unstable();
        for &grade in &self.grades[0] {
            pairs += self.partners(grade).map(|grades| run_of(&theirs, grades).len()).sum::<usize>()
                as f64;
        }
        pairs
    }

    /// Under addition, the least and the greatest grade of a pair.
    pub(crate) fn reach(&self, cpu: Cpu) -> Grades {
        let [ours, theirs] = self.grades.each_ref().map(|grades| word_range(grades, cpu));
        [ours[0] + theirs[0], ours[1] + theirs[1]]
    }

    /// Whether grades add, and no pair's is too low.
    pub(crate) fn is_bound_from_above(&self, cpu: Cpu) -> bool {
        self.law == CellLaw::Sum && self.targets[0][0] <= self.reach(cpu)[0]
    }

    /// Under addition, clears the flag of each term that is too high or too low for every partner.
    pub(crate) fn mark_hopeless(&self, flags: &mut [Vec<bool>; 2], cpu: Cpu) {
        let [least, most] = self.targets[0];
        for (side, flags) in flags.iter_mut().enumerate() {
            let [lowest, highest] = word_range(&self.grades[1 - side], cpu);
            for (flag, grade) in flags.iter_mut().zip(&self.grades[side]) {
                *flag &= (grade + highest >= least) & (grade + lowest <= most);
            }
        }
    }
}

/// The positions of some grades in a sorted list.
#[inline]
pub(super) fn run_of(sorted: &[i64], [least, most]: Grades) -> std::ops::Range<usize> {
    let start = sorted.partition_point(|&grade| grade < least);
    start..start + sorted[start..].partition_point(|&grade| grade <= most)
}

/// As a word. Past the sum of any two grades, all numbers are alike.
fn clamped(number: Int) -> i64 {
    const FAR: i64 = 4 << WORD_BITS;
    i64::try_from(&number).unwrap_or(if number.is_negative() { -FAR } else { FAR }).clamp(-FAR, FAR)
}

/// At most two prefixes whose words hold the range, and are at most twice as many.
fn prefixes([least, most]: Grades) -> Vec<Grades> {
    let ones_through = |bits: i64| (u64::MAX.unbounded_shr(bits.leading_zeros())) as i64;
    if least == most {
        return vec![[least, most]];
    }
    let middle = most & !(ones_through(least ^ most) >> 1);
    let below = [(middle - 1) & !ones_through(middle - 1 - least), middle - 1];
    vec![below, [middle, middle | ones_through(most - middle)]]
}

/// For each grade in the range, and one more, how many are below it.
fn counts_below(grades: &[i64], [least, most]: Grades) -> Vec<usize> {
    let mut counts = vec![0; (most - least) as usize + 2];
    grades.iter().for_each(|grade| counts[(grade - least) as usize + 1] += 1);
    (1..counts.len()).for_each(|at| counts[at] += counts[at - 1]);
    counts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_prefixes_hold_any_range_with_little_to_spare() {
        for most in 0..70 {
            for least in 0..=most {
                let prefixes = prefixes([least, most]);
                let held: Vec<i64> = prefixes.iter().flat_map(|&[from, to]| from..=to).collect();
                assert!((least..=most).all(|word| held.contains(&word)));
                assert!(held.len() as i64 <= 2 * (most - least + 1));
                assert!(prefixes.iter().all(|[from, to]| to - from == from ^ to));
            }
        }
    }

    #[test]
    fn pairs_are_counted_by_histograms_and_by_sorting() {
        for (law, step) in
            [(CellLaw::Sum, 1), (CellLaw::Sum, 1 << 20), (CellLaw::Xor, 1), (CellLaw::Xor, 1 << 20)]
        {
            let grades =
                [40, 25].map(|len| (0..len).map(|at| at * at % 31 * step).collect::<Vec<_>>());
            let target = [8 * step, 24 * step - 1];
            let combine = |a: i64, b: i64| if law == CellLaw::Xor { a ^ b } else { a + b };
            let pairs =
                grades[0].iter().flat_map(|&a| grades[1].iter().map(move |&b| combine(a, b)));
            let expected = pairs.filter(|grade| (target[0]..=target[1]).contains(grade)).count();
            let grading = Grading::new(law, grades, &[target.map(Int::from)], 0);
            assert_eq!(grading.pairs(Cpu::default()), expected as f64);
        }
    }
}
