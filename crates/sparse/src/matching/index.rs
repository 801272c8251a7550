use std::sync::OnceLock;

use lacunary_reduce::internal::SingletonTable;

use super::frame::text_layout;
use super::papers::Shortening;
use crate::error::Result;
use crate::job::context::Context;
use crate::storage::{Stored, with_key};
use crate::{Error, Int, Method, Options, PointSet, Stats};

/// A text, preprocessed so that [`Method::Deterministic`] answers any pattern in O(n log² n) time
/// with no randomness. Every other method works on it too.
///
/// Building it takes O(n log n) time in practice and O(n² log n) at worst, in O(n) memory.
///
/// ```
/// use lacunary_sparse::{Matching, Method, Options, PointSet, TextIndex};
///
/// let (index, _) = TextIndex::build(&PointSet::from_points([1, 4, 7, 9]), &Options::new())?;
/// let index = TextIndex::from_bytes(&index.to_bytes())?;
/// let pattern = PointSet::from_points([-3, 0]);
/// let (found, _) = Matching::indexed(&index, &pattern).run(&Options::new().method(Method::Deterministic))?;
/// assert_eq!(found.support(), &PointSet::from_points([4, 7]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TextIndex {
    /// In the layout in which it is searched.
    pub(super) text: PointSet,
    pub(super) xor: bool,
    pub(super) separator: u64,
    pub(super) assignments: Vec<u64>,
    pub(super) annotation: Vec<u8>,
    /// Follows from the rest, and is rebuilt when a loaded index first needs it.
    pub(super) table: OnceLock<SingletonTable>,
}

impl TextIndex {
    /// Indexes a text for matching under addition.
    ///
    /// # Errors
    ///
    /// If another method is forced, or the job passes a limit or is cancelled.
    pub fn build(text: &PointSet, options: &Options) -> Result<(Self, Stats)> {
        options.execute(|context| Self::compute(text, false, context))
    }

    /// Indexes a text with no negative coordinate for matching under XOR.
    ///
    /// # Errors
    ///
    /// As [`TextIndex::build`], or [`Error::NegativeIndex`].
    pub fn build_xor(text: &PointSet, options: &Options) -> Result<(Self, Stats)> {
        options.execute(|context| Self::compute(text, true, context))
    }

    /// The text.
    pub fn text(&self) -> &PointSet {
        &self.text
    }

    /// Whether the index is for matching under XOR.
    pub fn is_xor(&self) -> bool {
        self.xor
    }

    /// The caller's own bytes, which are saved with the index. At first there are none.
    pub fn annotation(&self) -> &[u8] {
        &self.annotation
    }

    /// Replaces the [`annotation`](TextIndex::annotation).
    #[must_use]
    pub fn with_annotation(self, annotation: Vec<u8>) -> Self {
        Self { annotation, ..self }
    }

    /// The index of the text after [`PointSet::scaled`], with its preprocessing kept.
    ///
    /// # Errors
    ///
    /// As that method, or [`Error::Incompatible`] if an XOR index would change.
    pub fn scaled(self, factors: &[Int]) -> Result<Self> {
        if self.xor && factors.iter().any(|factor| *factor != Int::ONE) {
            return Err(Error::Incompatible("an index for XOR cannot be scaled"));
        }
        Ok(Self { text: self.text.scaled(factors)?, ..self })
    }

    fn compute(text: &PointSet, xor: bool, context: &mut Context<'_>) -> Result<Self> {
        if !matches!(context.method, Method::Auto | Method::Deterministic) {
            return Err(Error::MethodDoesNotApply {
                method: context.method,
                reason: "does not build an index",
            });
        }
        (context.method, context.ran) = (Method::Deterministic, Method::Deterministic);
        text.common_dims(text)?;
        // The tightest layout depends on the points alone, and so do the saved bytes.
        let tight = PointSet::from_columns(text.columns())?;
        let layout = text_layout(&tight, xor)?;
        let (keys, separator, table) = with_key!(layout.bits(), |K| {
            let keys = tight.repack::<K>(&layout, false).into_owned();
            let prepare = || {
                let separator = Shortening::separator(&keys, xor)?;
                let short = Shortening::new(&keys, xor, separator).text(&keys);
                Ok((
                    separator,
                    OnceLock::from(SingletonTable::deterministic(short, xor, &context.run)?),
                ))
            };
            let prepared = if keys.is_empty() { Ok(Default::default()) } else { prepare() };
            let (separator, table) = prepared.map_err(|stop| context.explain(stop))?;
            (K::wrap(keys), separator, table)
        });
        let assignments: Vec<u64> =
            table.get().into_iter().flat_map(SingletonTable::assignments).collect();
        context.run.rounds = assignments.len() as u32;
        Ok(Self {
            text: PointSet { layout, keys },
            xor,
            separator,
            assignments,
            annotation: Vec::new(),
            table,
        })
    }

    pub(super) fn table(
        &self,
        short_text: impl FnOnce() -> Vec<u64>,
        context: &Context<'_>,
    ) -> Result<&SingletonTable> {
        if let Some(table) = self.table.get() {
            return Ok(table);
        }
        let replayed =
            SingletonTable::replay(short_text(), self.xor, &self.assignments, &context.run);
        let table = replayed.map_err(|stop| context.explain(stop))?;
        let table = table.ok_or(Error::DamagedIndex("its assignments do not cover the text"))?;
        Ok(self.table.get_or_init(|| table))
    }
}
