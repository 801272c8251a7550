//! The matching job.

use lacunary_transform::IntVec;

use super::frame::{Frame, Framed};
use super::index::TextIndex;
use super::query::{Query, ShiftRule};
use super::shortening::Shortened;
use super::{full, partial};
use crate::error::{Error, Result};
use crate::group::{Addition, Xor};
use crate::job::{Context, Options, Stats};
use crate::method::Method;
use crate::storage::{PointSet, SparseVec};

/// A search for the shifts s that put pattern points p on text points s + p, ready to run.
///
/// The result has each such shift as an index, and the number of points that it matches as the
/// value. Full matches take O(n) time on scattered data, and near O(n log n) on lattices and other
/// repetitive data, where testing every candidate would take nm.
///
/// ```
/// use lacunary_sparse::{Matching, Options, PointSet};
///
/// let notes: PointSet = [[0, 60], [1, 64], [4, 62], [5, 66], [8, 60]].into_iter().collect();
/// let motif: PointSet = [[0, 60], [1, 64]].into_iter().collect();
/// let (anywhere, _) = Matching::new(&notes, &motif).run(&Options::new())?;
/// assert_eq!(format!("{anywhere:?}"), "{(0,0): 2, (4,2): 2}");
/// let (in_key, _) = Matching::new(&notes, &motif).fixed([1]).min_matches(1).run(&Options::new())?;
/// assert_eq!(format!("{in_key:?}"), "{(0,0): 2, (8,0): 1}");
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Matching<'a> {
    text: &'a PointSet,
    pattern: &'a PointSet,
    index: Option<&'a TextIndex>,
    rule: ShiftRule,
    min_matches: Option<usize>,
    fixed: Vec<usize>,
}

impl<'a> Matching<'a> {
    /// For the shifts that match every point of a non-empty pattern.
    pub fn new(text: &'a PointSet, pattern: &'a PointSet) -> Self {
        Self {
            text,
            pattern,
            index: None,
            rule: ShiftRule::Sum,
            min_matches: None,
            fixed: Vec::new(),
        }
    }

    /// As [`Matching::new`] on an indexed text, under the group that it was indexed for.
    pub fn indexed(index: &'a TextIndex, pattern: &'a PointSet) -> Self {
        Self { index: Some(index), rule: index.rule, ..Self::new(index.text(), pattern) }
    }

    /// Shifts by exclusive or, column by column. No coordinate may be negative.
    pub fn xor(self) -> Self {
        Self { rule: ShiftRule::Xor, ..self }
    }

    /// Accepts a shift that matches at least `count` points, which must be positive.
    pub fn min_matches(self, count: usize) -> Self {
        Self { min_matches: Some(count), ..self }
    }

    /// Allows no shift in these columns, counted from 0: for labels, or pitch without transposition.
    pub fn fixed(self, columns: impl IntoIterator<Item = usize>) -> Self {
        Self { fixed: columns.into_iter().collect(), ..self }
    }

    /// Finds the shifts.
    ///
    /// # Errors
    ///
    /// If the settings do not suit the inputs, or the job passes a limit or is cancelled.
    pub fn run(&self, options: &Options) -> Result<(SparseVec, Stats)> {
        options.execute(|context| match self.rule {
            ShiftRule::Sum => self.compute(Addition, context),
            ShiftRule::Xor => self.compute(Xor, context),
        })
    }

    fn compute<G: Framed + Shortened>(
        &self,
        group: G,
        context: &mut Context<'_>,
    ) -> Result<SparseVec> {
        let dims = self.validate()?;
        // The group may refuse the coordinates.
        group.text_layout(self.text).and(group.text_layout(self.pattern))?;
        let points = self.pattern.len();
        let needed = self.min_matches.unwrap_or(points);
        if needed < points {
            context.require_product_method()?;
        }
        if needed > points || self.text.is_empty() {
            return Ok(SparseVec::empty(dims));
        }
        let query = Query { text: self.text, pattern: self.pattern, fixed: &self.fixed };
        if needed < points || context.method == Method::Dense {
            return partial::count_matches(group, query, needed, context);
        }
        let frame = Frame::new(group, query)?;
        context.holding(frame.bytes(), |context| {
            let text = frame.text_keys(context.cpu());
            let Some((offsets, candidates)) = frame.place(text.view(), context.cpu()) else {
                return Ok(SparseVec::empty(dims));
            };
            let matched =
                full::filter(group, text.view(), offsets.view(), candidates, self.index, context)?;
            let support = frame.shifts(matched, context)?;
            Ok(SparseVec {
                values: IntVec::from_limbs(1, vec![points as u64; support.len()]),
                support,
            })
        })
    }

    fn validate(&self) -> Result<usize> {
        let dims = self.text.common_dims(self.pattern)?;
        if self.pattern.is_empty() {
            return Err(Error::EmptyPattern);
        }
        if self.min_matches == Some(0) {
            return Err(Error::NotPositive("least number of matches"));
        }
        if let Some(&column) = self.fixed.iter().find(|&&column| column >= dims) {
            return Err(Error::NoSuchColumn(column));
        }
        if self.index.is_some_and(|index| index.rule != self.rule) {
            return Err(Error::Incompatible("the index was made for addition, not XOR"));
        }
        Ok(dims)
    }
}
