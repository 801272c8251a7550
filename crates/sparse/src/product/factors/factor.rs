//! What vectors and sets have in common as factors.

use lacunary_transform::IntVec;

use crate::error::Result;
use crate::job::Context;
use crate::product::algebra::Algebra;
use crate::product::delivery::Delivery;
use crate::product::operand::{Operand, Terms};
use crate::storage::{PointSet, SparseVec};
use crate::value::{Presence, ValueList};

/// A streamed result may pass the memory budget, but one that also passes this is hopeless.
const MAX_STREAMED_BYTES: f64 = (1_u64 << 40) as f64;

pub(in crate::product) trait Factor: Clone {
    type List: ValueList;

    fn points(&self) -> &PointSet;
    /// A set has none.
    fn integers(&self) -> Option<&IntVec>;
    fn from_vector(vector: SparseVec) -> Self;
    fn into_terms(self) -> Terms<Self::List>;
    fn product(
        algebra: &Algebra,
        factors: [&Self; 2],
        context: &mut Context<'_>,
        delivery: Delivery<'_, Self::List>,
    ) -> Result<Self>;

    fn held_bytes(&self) -> f64 {
        let points = self.points();
        let layout_bytes = size_of_val(&points.layout.columns[..]);
        points.bytes() as f64 + (layout_bytes + self.integers().map_or(0, ValueList::bytes)) as f64
    }

    /// Delivers a result that is finished already.
    fn hand_over(self, delivery: Delivery<'_, Self::List>) -> Result<Self> {
        match delivery {
            Delivery::Pieces(consume) if !self.points().is_empty() => {
                let dims = self.points().dims();
                consume(self.into_terms())?;
                Ok(Self::from_vector(SparseVec::empty(dims)))
            }
            _ => Ok(self),
        }
    }
}

impl Factor for SparseVec {
    type List = IntVec;

    fn points(&self) -> &PointSet {
        &self.support
    }

    fn integers(&self) -> Option<&IntVec> {
        Some(&self.values)
    }

    fn from_vector(vector: SparseVec) -> Self {
        vector
    }

    fn into_terms(self) -> Terms<IntVec> {
        Terms { support: self.support, values: self.values }
    }

    fn product(
        algebra: &Algebra,
        [a, b]: [&Self; 2],
        context: &mut Context<'_>,
        delivery: Delivery<'_, IntVec>,
    ) -> Result<Self> {
        algebra.deliver(a, b, context, delivery)
    }
}

impl Factor for PointSet {
    type List = ();

    fn points(&self) -> &PointSet {
        self
    }

    fn integers(&self) -> Option<&IntVec> {
        None
    }

    fn from_vector(vector: SparseVec) -> Self {
        vector.support
    }

    fn into_terms(self) -> Terms<()> {
        Terms { support: self, values: () }
    }

    fn product(
        algebra: &Algebra,
        [a, b]: [&Self; 2],
        context: &mut Context<'_>,
        delivery: Delivery<'_, ()>,
    ) -> Result<Self> {
        let sets = [a, if a == b { a } else { b }];
        let operands = sets.map(|support| Operand { support, values: &() });
        Ok(algebra.rule.multiply(&Presence, operands, &algebra.region, context, delivery)?.support)
    }
}

/// 1 at the origin.
pub(in crate::product) fn identity(dims: usize) -> SparseVec {
    SparseVec::from_rows(vec![IntVec::from([0]); dims], [1].into())
}

/// Refuses a result of at least this many bytes, if it cannot be delivered.
pub(in crate::product) fn afford_result<L>(
    bytes: f64,
    context: &Context<'_>,
    delivery: &Delivery<'_, L>,
) -> Result<()> {
    match delivery {
        Delivery::Whole => context.afford(bytes),
        Delivery::Pieces(_) => afford_stream(bytes, context),
    }
}

/// Refuses a job that must make at least this many bytes, though it need not hold them.
pub(in crate::product) fn afford_stream(bytes: f64, context: &Context<'_>) -> Result<()> {
    if bytes <= MAX_STREAMED_BYTES { Ok(()) } else { context.afford(bytes) }
}
