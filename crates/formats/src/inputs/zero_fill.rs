//! From the terms of a product of lists back to a list.

use std::ops::Range;

use lacunary_sparse::{Int, IntVec, PointSet, SparseVec};

use crate::error::{Error, Result};

pub(super) const MAX_LIST_LEN: i64 = 1 << 32;
/// A run ends at this many values, or once its values have this many limbs.
const RUN_VALUES: usize = 1 << 17;
const RUN_LIMBS: usize = 1 << 18;

/// Puts back the zeros that a sparse product leaves out, a short run at a time.
///
/// ```
/// use lacunary_formats::{Contents, Inputs, Source, TableReader};
/// use lacunary_sparse::{IntVec, Options};
///
/// let mut inputs = Inputs::new(Contents::List, &Options::new(), |_| {});
/// for list in ["0 1 1", "1 -1"] {
///     inputs.add(Source::from_bytes("list", list.into())?, &TableReader::new())?;
/// }
/// let factors = inputs.into_factors()?;
/// let product = lacunary_sparse::convolve(&factors.vectors()[0], &factors.vectors()[1])?;
/// let mut fill = factors.convolution_fill().unwrap();
/// let mut runs: Vec<IntVec> = fill.runs(&product).collect();
/// runs.extend(fill.finish());
/// assert_eq!(runs, [IntVec::from([0, 1, 0, -1])]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ZeroFill {
    /// The indices that are still to come.
    rest: Range<i64>,
}

impl ZeroFill {
    /// The list's values up to the last term of this piece. Pieces must come in increasing order,
    /// as `Product::stream` gives them. An empty piece gives no runs.
    ///
    /// # Panics
    ///
    /// If a piece comes out of order, or is not from the product that this fill was made for.
    pub fn runs<'a>(&'a mut self, piece: &'a SparseVec) -> impl Iterator<Item = IntVec> + 'a {
        self.runs_of(piece.support(), piece.values())
    }

    /// The zeros after the last term.
    pub fn finish(self) -> impl Iterator<Item = IntVec> {
        let end = self.rest.end;
        self.rest.step_by(RUN_VALUES).map(move |start| {
            IntVec::from_limbs(1, vec![0; (end - start).min(RUN_VALUES as i64) as usize])
        })
    }

    /// `None` if an index does not fit 64 bits.
    pub(super) fn new(indices: &Range<Int>) -> Option<Self> {
        let start = i64::try_from(&indices.start).ok()?;
        Some(Self { rest: start..i64::try_from(&indices.end).ok()? })
    }

    /// For a list that may be far longer than its inputs.
    pub(super) fn bounded(indices: &Range<Int>) -> Result<Self> {
        if indices.is_empty() {
            return Ok(Self { rest: 0..0 });
        }
        let error = if &indices.end - &indices.start > Int::from(MAX_LIST_LEN) {
            Error::limit("the result would be a list of more than 2^32 values")
        } else if let Some(fill) = Self::new(indices) {
            return Ok(fill);
        } else {
            Error::limit("the positions in the list would pass 2^63")
        };
        Err(error.suggesting("for its terms alone leave out {}", ["dense"]))
    }

    /// As [`ZeroFill::runs`], for the two halves of a piece.
    pub(super) fn runs_of<'a>(
        &'a mut self,
        support: &'a PointSet,
        values: &'a IntVec,
    ) -> impl Iterator<Item = IntVec> + 'a {
        let mut term = 0;
        std::iter::from_fn(move || {
            (term < values.len()).then(|| self.run(support, values, &mut term))
        })
    }

    /// The values of some terms, if they are words and come next, with no zero among them.
    fn without_gaps(
        &mut self,
        support: &PointSet,
        values: &IntVec,
        terms: Range<usize>,
    ) -> Option<IntVec> {
        let Some((1, words)) = values.fixed() else { return None };
        let ends = [terms.start, terms.end - 1].map(|at| support.iter().nth(at)?.get(0));
        let end = self.rest.start + terms.len() as i64;
        if end > self.rest.end || ends != [self.rest.start, end - 1].map(|index| Some(index.into()))
        {
            return None;
        }
        self.rest.start = end;
        Some(IntVec::from_limbs(1, words[terms].to_vec()))
    }

    /// The next values, starting with the zeros before `term`, which it advances.
    fn run(&mut self, support: &PointSet, values: &IntVec, term: &mut usize) -> IntVec {
        const FOREIGN: &str = "the piece is out of order, or belongs to another product";
        assert_eq!(support.dims(), 1, "{FOREIGN}");
        let terms = *term..values.len().min(*term + RUN_VALUES);
        if let Some(run) = self.without_gaps(support, values, terms.clone()) {
            *term = terms.end;
            return run;
        }
        let indices = support.column_rows(0, terms);
        let mut run = IntVec::new();
        for index in &indices {
            let index = i64::try_from(index).ok().filter(|index| self.rest.contains(index));
            let index = index.expect(FOREIGN);
            while self.rest.start <= index {
                if run.len() == RUN_VALUES || run.limb_count() >= RUN_LIMBS {
                    return run;
                }
                let is_term = self.rest.start == index;
                run.push_limbs(if is_term { values.limbs(*term) } else { &[0] });
                self.rest.start += 1;
            }
            *term += 1;
        }
        run
    }
}
