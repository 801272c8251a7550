//! The wanted keys of one product.

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, KeyVec, Keys};
use lacunary_transform::Int;
use num_traits::Zero;

use super::ceiling::Ceiling;
use super::measure::Measure;
use super::region::Region;
use crate::storage::{Column, Layout};
use crate::value::{Piece, ValueList};

/// The keys from one to another, both included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KeyRange<'a> {
    pub(crate) least: &'a [u64],
    pub(crate) most: &'a [u64],
}

impl KeyRange<'_> {
    pub(crate) fn holds(self, key: &[u64]) -> bool {
        key::compare(self.least, key).is_le() && key::compare(key, self.most).is_le()
    }
}

/// The keys whose measure is from `least` to `most`. Some in the product's box are not. If the
/// measure is of one column, it is that column's field.
#[derive(Clone, Debug)]
pub(crate) struct KeyTest {
    pub(crate) measure: Measure,
    pub(crate) least: Int,
    pub(crate) most: Int,
}

impl KeyTest {
    #[inline]
    pub(crate) fn holds(&self, key: &[u64]) -> bool {
        let measure = self.measure.of(key);
        self.least <= measure && measure <= self.most
    }

    /// Clears the flag of each key that fails.
    pub(super) fn mark(&self, keys: Keys<'_>, flags: &mut [bool], cpu: Cpu) {
        let ends = (i64::try_from(&self.least), i64::try_from(&self.most));
        if let (Some(measures), (Ok(least), Ok(most))) = (self.measure.words(keys, cpu), ends) {
            for (flag, measure) in flags.iter_mut().zip(measures) {
                *flag &= (least <= measure) & (measure <= most);
            }
        } else {
            flags.iter_mut().zip(keys.iter()).for_each(|(flag, key)| *flag &= self.holds(key));
        }
    }
}

/// A region in the keys of one layout.
#[derive(Debug)]
pub(crate) struct Selection {
    ends: Option<[Vec<u64>; 2]>,
    tests: Vec<KeyTest>,
    most_terms: f64,
}

impl Selection {
    /// `None` if the layout plainly has no wanted key.
    pub(crate) fn new(region: &Region, layout: &Layout) -> Option<Self> {
        if region.is_whole() {
            return Some(Self { ends: None, tests: Vec::new(), most_terms: f64::INFINITY });
        }
        let mut tests: Vec<KeyTest> = Vec::new();
        for bound in &region.bounds {
            let (measure, constant) = Measure::of_coordinates(&bound.weights, layout);
            let [least, greatest] = measure.box_range();
            let most = &bound.most - &constant;
            if most < least {
                return None;
            }
            match measure.terms() {
                _ if greatest <= most => {}
                [(column, weight)] => narrow(&mut tests, column, weight, &most),
                _ => tests.push(KeyTest { measure, least, most }),
            }
        }
        narrow_by_degrees(&mut tests);
        if tests.iter().any(|test| test.least > test.most) {
            return None;
        }
        let ends = key_ends(region, layout, &mut tests)?;
        let is_every_key = ends[0].is_zero() && ends[1] == last_key(layout);
        let most_terms = Ceiling::new(region, &layout.axes().collect::<Vec<_>>()).terms;
        let ends = (!is_every_key).then(|| ends.map(|end| limbs_of(&end, layout.width())));
        Some(Self { ends, tests, most_terms })
    }

    pub(crate) fn wanted(&self) -> Wanted<'_> {
        let range = self.ends.as_ref().map(|[least, most]| KeyRange { least, most });
        Wanted { range, tests: &self.tests, most_terms: self.most_terms }
    }
}

/// Adds weight × field ≤ most to the column's test.
fn narrow(tests: &mut Vec<KeyTest>, column: &Column, weight: &Int, most: &Int) {
    let at = test_of(tests, column).unwrap_or_else(|| {
        let most = column.axis.extent.clone();
        tests.push(KeyTest { measure: Measure::of_field(column), least: Int::ZERO, most });
        tests.len() - 1
    });
    let test = &mut tests[at];
    let steps = most.floor(&weight.abs());
    if weight.is_negative() {
        test.least = test.least.clone().max(-steps);
    } else {
        test.most = test.most.clone().min(steps);
    }
}

/// A degree limits each column by itself, once a box keeps the others from making up for it. Alone,
/// neither test would tell the engines how small such a triangle is.
fn narrow_by_degrees(tests: &mut Vec<KeyTest>) {
    for degree in tests.clone().iter().filter(|test| test.measure.terms().len() > 1) {
        let least_of = |(column, weight): &(Column, Int)| match test_of(tests, column) {
            Some(at) => {
                weight * if weight.is_negative() { &tests[at].most } else { &tests[at].least }
            }
            None => (weight * &column.axis.extent).min(Int::ZERO),
        };
        let leasts: Vec<Int> = degree.measure.terms().iter().map(least_of).collect();
        let least: Int = leasts.iter().cloned().sum();
        if least > degree.least {
            for ((column, weight), own) in degree.measure.terms().iter().zip(leasts) {
                narrow(tests, column, weight, &(&degree.most - &least + own));
            }
        }
    }
}

fn test_of(tests: &[KeyTest], column: &Column) -> Option<usize> {
    tests.iter().position(|test| matches!(test.measure.terms(), [(own, _)] if own == column))
}

/// The least and the greatest key that the region's ends and the top field's test allow, unless
/// there is none. That test is then no longer needed.
fn key_ends(region: &Region, layout: &Layout, tests: &mut Vec<KeyTest>) -> Option<[Int; 2]> {
    let mut least = region.from.as_ref().map_or(Int::ZERO, |from| key_from(from, layout));
    let mut most = last_key(layout);
    if let Some(until) = &region.until {
        most = most.min(key_from(until, layout) - Int::ONE);
    }
    if let Some(top) = layout.columns.iter().find(|column| column.bits > 0)
        && let Some(at) = test_of(tests, top)
    {
        let test = tests.remove(at);
        least = least.max(test.least << top.shift);
        most = most.min(((test.most + Int::ONE) << top.shift) - Int::ONE);
    }
    (least <= most).then_some([least, most])
}

fn last_key(layout: &Layout) -> Int {
    layout.columns.iter().map(|column| column.axis.extent.clone() << column.shift).sum()
}

/// A number that is above the keys of the points before `point`, and above no other key.
fn key_from(point: &[Int], layout: &Layout) -> Int {
    let mut key = Int::ZERO;
    for (coordinate, column) in point.iter().zip(&layout.columns) {
        let axis = &column.axis;
        let rounded_up = -(&axis.offset - coordinate).floor(&axis.stride);
        let field = rounded_up.clamp(Int::ZERO, &axis.extent + &Int::ONE);
        let is_on_axis = field <= axis.extent && axis.coordinate(&field) == *coordinate;
        key += &(field << column.shift);
        if !is_on_axis {
            break;
        }
    }
    key
}

/// A number that is not negative, as a key.
fn limbs_of(number: &Int, width: usize) -> Vec<u64> {
    let mut limbs = number.with_limbs(<[u64]>::to_vec);
    limbs.resize(width, 0);
    limbs
}

/// The keys of a product that the caller wants: those in a range that pass every test.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wanted<'a> {
    pub(crate) range: Option<KeyRange<'a>>,
    pub(crate) tests: &'a [KeyTest],
    /// No more keys than this are wanted.
    pub(crate) most_terms: f64,
}

impl<'a> Wanted<'a> {
    pub(crate) const WHOLE: Self = Self { range: None, tests: &[], most_terms: f64::INFINITY };

    /// From the first of some keys to the last.
    pub(crate) fn spanning(keys: Keys<'a>) -> Self {
        let range = keys.last().map(|most| KeyRange { least: keys.get(0), most });
        Self { range, ..Self::WHOLE }
    }

    pub(crate) fn is_whole(self) -> bool {
        self.range.is_none() && self.tests.is_empty()
    }

    #[inline]
    pub(crate) fn holds(self, key: &[u64]) -> bool {
        self.range.is_none_or(|range| range.holds(key))
            && self.tests.iter().all(|test| test.holds(key))
    }

    /// Drops the terms that are not wanted.
    pub(crate) fn cut<L: ValueList>(self, piece: &mut Piece<L>, cpu: Cpu) {
        if let Some(KeyRange { least, most }) = self.range {
            let keys = piece.keys.view();
            let end = keys.partition_point(|key| key::compare(key, most).is_le());
            let kept = keys.count_below(least).min(end)..end;
            if kept.len() < keys.len() {
                *piece = piece.slice(kept);
            }
        }
        if self.tests.is_empty() {
            return;
        }
        let mut flags = vec![true; piece.keys.len()];
        self.tests.iter().for_each(|test| test.mark(piece.keys.view(), &mut flags, cpu));
        if flags.contains(&false) {
            piece.keys.retain(&flags, true);
            piece.values = piece.values.gather(&positions_of(&flags));
        }
    }
}

/// The positions of the flags that are set.
pub(crate) fn positions_of(flags: &[bool]) -> Vec<u32> {
    (0..).zip(flags).filter(|&(_, &flag)| flag).map(|(at, _)| at).collect()
}

impl<L: ValueList> Piece<L> {
    /// Copies of some terms of a factor.
    pub(crate) fn gathered(keys: Keys<'_>, values: &L, positions: &[u32]) -> Self {
        let limbs = match keys.words() {
            Some(words) => positions.iter().map(|&at| words[at as usize]).collect(),
            None => positions.iter().flat_map(|&at| keys.get(at as usize)).copied().collect(),
        };
        Self { keys: KeyVec::from_limbs(keys.width(), limbs), values: values.gather(positions) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::part::request::{Interval, Part};
    use crate::storage::Axis;

    #[test]
    fn a_triangle_implies_its_box() {
        let part = Part::whole().within([Interval::from(500..)]).max_degree(1010);
        let region = Region::new(part.bounds(Some(2)).unwrap(), [None, None], true);
        let selection = Selection::new(&region, &Layout::new([10, 10].map(Axis::plain))).unwrap();
        assert_eq!(selection.ends, Some([vec![500 << 10], vec![(511 << 10) - 1]]));
        assert!(
            selection
                .tests
                .iter()
                .any(|test| [&test.least, &test.most] == [&500.into(), &510.into()])
        );
    }
}
