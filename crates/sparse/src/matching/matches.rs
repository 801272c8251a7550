//! Matches in the order to report them, and the points of each.

use std::cmp::Reverse;
use std::ops::Range;

use lacunary_transform::{Int, IntVec};

use super::query::ShiftRule;
use crate::storage::{Point, PointSet, SparseVec};

/// What [`Matching::list`](crate::Matching::list) finds. The matches come in order of shift, or
/// after [`Matching::top`](crate::Matching::top) best first, with ties in order of shift.
///
/// ```
/// use lacunary_sparse::{Matching, Options, PointSet};
///
/// let text = PointSet::from_points([0, 1, 10, 11, 13]);
/// let pattern = PointSet::from_points([0, 1, 3]);
/// let (best, _) = Matching::new(&text, &pattern).top(2).list(&Options::new())?;
/// assert_eq!(best.columns(0..2), [[10, 0].into(), [3, 2].into()]);
/// // The second match lacks the point that lands on 3.
/// assert_eq!(best.point_columns(3..6), [[0, 0, 0].into(), [0, 1, 3].into(), [1, 1, 0].into()]);
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Matches<'a> {
    text: &'a PointSet,
    pattern: &'a PointSet,
    rule: ShiftRule,
    found: SparseVec,
    /// The position in `found` of each match, unless they are reported in its order.
    order: Option<Vec<usize>>,
}

impl<'a> Matches<'a> {
    /// The number of matches.
    pub fn len(&self) -> usize {
        self.found.len()
    }

    /// Whether there are no matches.
    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// The same matches in order of shift, as [`Matching::run`](crate::Matching::run) gives them.
    pub fn found(&self) -> &SparseVec {
        &self.found
    }

    /// Each match's shift, and the number of points that it matches.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Point<'_>, usize)> {
        (0..self.len()).map(|row| self.get(row))
    }

    /// Some rows of the table of matches: a column for each of the shift's, and then the counts.
    /// Rows past the last are left out.
    pub fn columns(&self, rows: Range<usize>) -> Vec<IntVec> {
        let rows = clipped(rows, self.len());
        let mut columns = Vec::new();
        for column in 0..self.found.dims() {
            columns.push(match self.order {
                Some(_) => rows.clone().filter_map(|row| self.get(row).0.get(column)).collect(),
                None => self.found.support.column_rows(column, rows.clone()),
            });
        }
        columns.push(self.found.values.gather(rows.map(|row| self.position(row))));
        columns
    }

    /// The number of rows in the table of points: one for each pattern point of each match.
    pub fn point_rows(&self) -> usize {
        self.len().saturating_mul(self.pattern.len())
    }

    /// Some rows of the table of points: the shift's columns, those of where the point lands, and
    /// then 1 if the text has that point or 0 if not. A match's points come in the pattern's
    /// increasing order. Rows past the last are left out.
    ///
    /// Each row is made on demand, in O(log n) time, so a long table can be taken in runs.
    pub fn point_columns(&self, rows: Range<usize>) -> Vec<IntVec> {
        let dims = self.found.dims();
        let mut columns = vec![IntVec::new(); 2 * dims + 1];
        let mut landing = Vec::with_capacity(dims);
        let mut key = vec![0; self.text.keys.width()];
        for row in clipped(rows, self.point_rows()) {
            let (shift, count) = self.get(row / self.pattern.len());
            let point = self.pattern.point(row % self.pattern.len());
            landing.clear();
            for (column, (shift, from)) in shift.coordinates().zip(point.coordinates()).enumerate()
            {
                landing.push(self.rule.apply(&from, &shift));
                columns[column].push(shift);
            }
            let is_present = count == self.pattern.len() || self.text_has(&landing, &mut key);
            columns[dims..].iter_mut().zip(landing.drain(..)).for_each(|(to, x)| to.push(x));
            columns[2 * dims].push(u8::from(is_present));
        }
        columns
    }

    /// The memory that the matches take. Front ends count it against the budget.
    #[doc(hidden)]
    pub fn bytes(&self) -> u64 {
        self.found.bytes() as u64 + size_of_val(self.order.as_deref().unwrap_or_default()) as u64
    }

    pub(super) fn new(
        [text, pattern]: [&'a PointSet; 2],
        rule: ShiftRule,
        found: SparseVec,
    ) -> Self {
        Self { text, pattern, rule, found, order: None }
    }

    pub(super) fn best_first(self) -> Self {
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_unstable_by_key(|&at| (Reverse(self.found.values.limbs(at)[0]), at));
        Self { order: Some(order), ..self }
    }

    fn position(&self, row: usize) -> usize {
        if let Some(order) = &self.order { order[row] } else { row }
    }

    fn get(&self, row: usize) -> (Point<'_>, usize) {
        let at = self.position(row);
        (self.found.support.point(at), self.found.values.limbs(at)[0] as usize)
    }

    /// As [`PointSet::contains`], with `key` as its scratch space.
    fn text_has(&self, point: &[Int], key: &mut [u64]) -> bool {
        key.fill(0);
        for (column, coordinate) in self.text.layout.columns.iter().zip(point) {
            let Some(field) = column.axis.field(coordinate) else { return false };
            column.place(&field, key);
        }
        let at = self.text.keys.view().count_below(key);
        at < self.text.len() && self.text.keys.get(at) == key
    }
}

fn clipped(rows: Range<usize>, len: usize) -> Range<usize> {
    let end = rows.end.min(len);
    rows.start.min(end)..end
}
